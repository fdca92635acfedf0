//! Decides a turn of an opening: whether to swap, and which stones to place, offer or choose.
//!
//! A stone after which the other player may swap should leave the game even. Any other should be
//! as strong as possible.

use kiban_game::Rng;
use kiban_renju::Point;
use kiban_renju::opening::{Action, Duty, MAX_DECLARED, Opening, OpeningRule, TARAGUCHI_OFFERS};

use super::appraisal::{Appraised, Appraiser};

const EVEN: f64 = 0.5;
const BEST: f64 = 1.0;
/// A win rate that is nearer than this to even gives no reason to prefer a colour.
const TOLERANCE: f64 = 0.02;
/// White's win rate after a good fourth move. The offers of fifth moves then take Black's lead away.
const AFTER_FOURTH: f64 = 0.35;
/// The most moves that are searched for one stone.
const MAX_CANDIDATES: usize = 48;

pub struct Negotiator<'a> {
    pub appraiser: Appraiser<'a>,
    pub opening: &'a Opening,
    pub rng: Rng,
}

impl Negotiator<'_> {
    /// The turn of the player to act. It swaps only if `may_swap`.
    pub fn decide(&mut self, may_swap: bool) -> Result<Action, String> {
        let opening = self.opening;
        let (stones, duty) = (opening.stones(), opening.duty().ok_or("the opening is over")?);
        let swaps = |win_rate: f64| may_swap && win_rate < EVEN;
        Ok(match duty {
            Duty::PlaceThree => Action::Place(self.first_three()?),
            Duty::Keep | Duty::KeepOrPlaceTwo => {
                let may_add = duty == Duty::KeepOrPlaceTwo;
                let best = self.appraiser.best(stones, if may_add { 0.6 } else { 1.0 })?;
                if may_add && (best.win_rate - EVEN).abs() < TOLERANCE {
                    let four = [stones, &[best.point]].concat();
                    Action::Place(vec![best.point, self.aim(&four, EVEN, 1.0)?.point])
                } else if swaps(best.win_rate) {
                    Action::Swap
                } else {
                    Action::Place(vec![best.point])
                }
            }
            Duty::Place | Duty::Declare
                if may_swap && swaps(self.appraiser.best(stones, 0.2)?.win_rate) =>
            {
                Action::Swap
            }
            Duty::Place if stones.len() < 3 => Action::Place(vec![self.any(stones)?]),
            Duty::Place => {
                let target = if stones.len() == 3 { AFTER_FOURTH } else { EVEN };
                Action::Place(vec![self.aim(stones, target, 1.0)?.point])
            }
            Duty::Declare => self.declare()?,
            Duty::Offer(count) => {
                let offers = self.offers(opening, count, 1.0)?;
                if swaps(offers[count - 1].win_rate) { Action::Swap } else { offer(&offers) }
            }
            Duty::PlaceOrOffer => {
                let offers = self.offers(opening, TARAGUCHI_OFFERS, 0.5)?;
                if offers[TARAGUCHI_OFFERS - 1].win_rate > EVEN {
                    return Ok(offer(&offers));
                }
                // The other player would gain by a fifth move that cannot be made even.
                let fifth = self.aim(stones, EVEN, 1.0)?;
                let kept = EVEN + TOLERANCE - (fifth.win_rate - EVEN).abs();
                if swaps(kept) { Action::Swap } else { Action::Place(vec![fifth.point]) }
            }
            Duty::Choose => {
                let worst =
                    self.appraiser.nearest(stones, opening.offers().into(), 1.0 - BEST, 0.7)?;
                let sixth = self.appraiser.best(&[stones, &[worst.point]].concat(), 1.0)?;
                Action::Choose(worst.point, sixth.point)
            }
        })
    }

    /// Two stones by lot. The third is by lot too, unless no later turn could even the game out.
    fn first_three(&mut self) -> Result<Vec<Point>, String> {
        let mut stones = Vec::new();
        for placed in 0..3 {
            stones.push(match placed == 2 && self.opening.rule() == OpeningRule::Swap2 {
                true => self.aim(&stones, EVEN, 1.0)?.point,
                false => self.any(&stones)?,
            });
        }
        Ok(stones)
    }

    /// A fourth move, and the number of offers whose weakest is nearest to even.
    fn declare(&mut self) -> Result<Action, String> {
        let fourth = self.aim(self.opening.stones(), AFTER_FOURTH, 0.4)?.point;
        let mut after = self.opening.clone();
        after.apply(Action::Declare(fourth, MAX_DECLARED))?;
        let offers = self.offers(&after, MAX_DECLARED, 1.0)?;
        let miss = |place: &usize| (offers[*place].win_rate - EVEN).abs();
        let weakest = (0..MAX_DECLARED).min_by(|one, other| miss(one).total_cmp(&miss(other)));
        Ok(Action::Declare(fourth, weakest.unwrap_or(0) + 1))
    }

    /// The `count` strongest fifth moves of which no two are symmetric, the strongest first.
    fn offers(
        &mut self,
        opening: &Opening,
        count: usize,
        share: f64,
    ) -> Result<Vec<Appraised>, String> {
        let mut points: Vec<Point> = Vec::new();
        for point in self.nearest_first(opening, opening.stones()) {
            if points.len() < MAX_CANDIDATES
                && points.iter().all(|&it| !opening.are_symmetric(it, point))
            {
                points.push(point);
            }
        }
        let offers = self.appraiser.rank(opening.stones(), points, (BEST, count), share)?;
        if offers.len() == count { Ok(offers) } else { Err("there are too few fifth moves".into()) }
    }

    /// The move after `stones` whose win rate is nearest to `target`.
    fn aim(&mut self, stones: &[Point], target: f64, share: f64) -> Result<Appraised, String> {
        let points = self.candidates(stones);
        self.appraiser.nearest(stones, points, target, share)
    }

    fn any(&mut self, stones: &[Point]) -> Result<Point, String> {
        let points = self.candidates(stones);
        let nearest = &points[..points.len().min(MAX_CANDIDATES / 2)];
        Ok(self.rng.pick(nearest).ok_or("there is no move")?)
    }

    /// Points that the rule allows after `stones`. Black's lead in swap2 is so large that it often
    /// takes a distant stone to cancel it, so there half of them lie anywhere.
    fn candidates(&mut self, stones: &[Point]) -> Vec<Point> {
        let mut points = self.nearest_first(self.opening, stones);
        points.retain(|&point| self.opening.is_in_zone(stones.len(), point));
        if self.opening.rule() == OpeningRule::Swap2 && points.len() > MAX_CANDIDATES {
            self.rng.shuffle(&mut points[MAX_CANDIDATES / 2..]);
        }
        points.truncate(MAX_CANDIDATES);
        points
    }

    /// The points that are empty after `stones`, in the order of their distance from those.
    fn nearest_first(&mut self, opening: &Opening, stones: &[Point]) -> Vec<Point> {
        let empties = opening.game().board().empties();
        let mut points: Vec<Point> = empties.filter(|point| !stones.contains(point)).collect();
        self.rng.shuffle(&mut points);
        points.sort_by_key(|point| stones.iter().map(|&stone| point.distance(stone)).min());
        points
    }
}

fn offer(moves: &[Appraised]) -> Action {
    Action::Offer(moves.iter().map(|it| it.point).collect())
}
