//! The ranking with the taught knowledge on top.

use kiban_game::Game;
use kiban_go::{Go, Point};

use crate::knowledge::Knowledge;
use crate::ranking::Ranking;

/// What a point of taught knowledge adds to a move's odds in the order of candidates, as a power of e.
const POINT_ODDS: f32 = 1.0;

/// A legal move and what is thought of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advice {
    /// The move.
    pub point: Point,
    /// The sum of the taught patterns' scores. It decides first.
    pub taught: i32,
    /// The ranking's score, which decides among moves that are taught alike.
    pub score: f32,
}

/// Judges moves.
#[derive(Clone, Copy)]
pub struct Adviser<'a> {
    /// Without one, only the taught knowledge speaks.
    pub ranking: Option<&'a Ranking>,
    /// What has been taught.
    pub knowledge: &'a Knowledge,
}

impl Adviser<'_> {
    /// Every legal move but the pass, best first. Filling an own eye is among them only if taught.
    pub fn advise(&self, game: &Go) -> Vec<Advice> {
        let mut all = ranked(self.ranking, game);
        apply(&mut all, &self.knowledge.sum_scores(&self.knowledge.read(game)), game);
        all
    }
}

/// Every legal move but the pass, with its score alone.
pub(crate) fn ranked(ranking: Option<&Ranking>, game: &Go) -> Vec<Advice> {
    let is_legal = |&point: &Point| game.board().is_empty(point) && game.allows(point);
    let points: Vec<Point> = game.grid().points().filter(is_legal).collect();
    let mut scores = vec![0.0; points.len()];
    match ranking {
        Some(ranking) => ranking.score(game, &points, &mut scores),
        // Ties must not all go to one corner.
        None => scores.iter_mut().zip(&points).for_each(|(score, point)| {
            *score =
                (kiban_game::mix(game.board().key() ^ point.index() as u64) >> 54) as f32 * 1e-6;
        }),
    }
    let advice = |(point, score)| Advice { point, taught: 0, score };
    points.into_iter().zip(scores).map(advice).collect()
}

/// Gives the moves their `sums` of scores and puts them in order.
pub(crate) fn apply(all: &mut Vec<Advice>, sums: &[i32], game: &Go) {
    all.iter_mut().for_each(|advice| advice.taught = sums[advice.point.index()]);
    let board = game.board();
    let is_in_atari = |point| board.stone(point).is_some() && board.in_atari(point);
    let fills_eye = |point| {
        board.neighbourhood(point).is_eye_of(game.to_move())
            && !game.grid().neighbours(point).into_iter().any(is_in_atari)
    };
    all.retain(|advice| advice.taught > 0 || !fills_eye(advice.point));
    all.sort_by(|one, other| other.taught.cmp(&one.taught).then(other.score.total_cmp(&one.score)));
}

/// A share for each of the ordered moves. They add up to 1, and never rise along the order.
pub fn shares(ordered: &[Advice]) -> Vec<f32> {
    let (mut logit, mut shares) = (0.0, vec![1.0; ordered.len().min(1)]);
    for pair in ordered.windows(2) {
        let taught = POINT_ODDS * (pair[0].taught - pair[1].taught) as f32;
        logit -= (pair[0].score - pair[1].score).max(0.0) + taught.min(2.0);
        shares.push(f32::exp(logit));
    }
    let total: f32 = shares.iter().sum();
    shares.into_iter().map(|share| share / total).collect()
}
