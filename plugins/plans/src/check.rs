//! Tries plans against every defence.
//!
//! The attacker's moves are the actions of matching plans, and the block of a four. A defence that
//! a plan did not expect is met as in a game, by matching again. So it finds no win that the
//! knowledge does not hold.

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::{Field, Mode, Threat, completed, refutations};
use rustc_hash::FxHashMap;

use crate::plan::LONGEST;
use crate::{Course, Knowledge, Matcher, PlanId, Wanted};

/// The most threats before the closing run of fours.
const MOST_THREATS: usize = 8;
/// The actions that are allowed for that run, in a plan with other threats.
const CLOSING_ACTIONS: usize = 3;

/// A win that holds against every defence.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The plan that it starts with.
    pub plan: PlanId,
    /// That plan on this board.
    pub course: Course,
    /// Both sides' moves against the longest defence, up to the five.
    pub line: Vec<Point>,
}

/// Checks the plans of one attacker.
pub struct Checker<'a> {
    knowledge: &'a Knowledge,
    matcher: Matcher<'a>,
    attacker: Player,
    /// By position with the attacker to move: the win, or the threats within which there is none.
    settled: FxHashMap<u64, Result<Proof, usize>>,
}

impl<'a> Checker<'a> {
    /// One that gives up once `should_stop`, given the work so far, says so.
    pub fn new(
        knowledge: &'a Knowledge,
        attacker: Player,
        should_stop: &'a dyn Fn(u64) -> bool,
    ) -> Self {
        Self {
            knowledge,
            matcher: Matcher::new(should_stop),
            attacker,
            settled: FxHashMap::default(),
        }
    }

    /// The sub-plans that it has tried.
    pub fn work(&self) -> u64 {
        self.matcher.work()
    }

    /// A win for the attacker, who is to move.
    pub fn prove(&mut self, field: &mut Field, mode: Mode) -> Option<Proof> {
        let most = if mode == Mode::Vcf { 0 } else { MOST_THREATS };
        (0..=most).find_map(|threats| self.attack(field, threats))
    }

    fn by_fours(&mut self, field: &mut Field) -> Option<(PlanId, Course)> {
        let attacker = self.attacker;
        self.matcher.find(
            self.knowledge,
            field,
            attacker,
            Wanted::FOURS,
            &mut |field, _, course| course.wins(field, attacker),
        )
    }

    fn attack(&mut self, field: &mut Field, threats: usize) -> Option<Proof> {
        let proof = match self.settled.get(&field.key()) {
            _ if self.matcher.is_stopped() => return None,
            Some(Ok(proof)) => return Some(proof.clone()),
            Some(&Err(tried)) if tried >= threats => return None,
            Some(Err(_)) => None,
            None => self.by_fours(field).map(|(plan, course)| Proof {
                plan,
                line: completed(field.board(), self.attacker, course.approach()),
                course,
            }),
        };
        let proof = proof.or_else(|| self.by_threats(field, threats));
        self.settled.insert(field.key(), proof.clone().ok_or(threats));
        proof
    }

    fn by_threats(&mut self, field: &mut Field, threats: usize) -> Option<Proof> {
        let attacker = self.attacker;
        if let Some(block) = field.points(attacker.opponent(), Threat::Five).iter().next() {
            // At the root a plan is needed, and further on the threat that stood is enough.
            let is_allowed =
                field.allows(attacker, block) && (threats > 0 || !field.changes().is_empty());
            return is_allowed.then(|| self.press(field, block, threats))?;
        }
        let mut firsts: Vec<(PlanId, Course)> = Vec::new();
        let wanted = Wanted {
            lengths: 3..=(threats.checked_sub(1)? + 1 + CLOSING_ACTIONS).min(LONGEST),
            by_fours: false,
        };
        self.matcher.find(self.knowledge, field, attacker, wanted, &mut |field, plan, course| {
            if firsts.iter().all(|(_, known)| known.flow[0] != course.flow[0])
                && course.is_playable(field, attacker)
            {
                firsts.push((plan, course.clone()));
            }
            false
        });
        firsts.into_iter().find_map(|(plan, course)| {
            Some(Proof { line: self.press(field, course.flow[0], threats - 1)?.line, plan, course })
        })
    }

    /// The win after `action`, against the defence that lasts longest.
    fn press(&mut self, field: &mut Field, action: Point, threats: usize) -> Option<Proof> {
        let defender = self.attacker.opponent();
        field.place(self.attacker, action);
        let longest = self.defences(field).and_then(|replies| {
            let mut longest: Option<Proof> = None;
            for reply in replies {
                field.place(defender, reply);
                let proof = self.attack(field, threats);
                field.undo();
                let mut proof = proof?;
                proof.line.splice(..0, [action, reply]);
                longest = longest
                    .filter(|longest| longest.line.len() >= proof.line.len())
                    .or(Some(proof));
            }
            longest
        });
        field.undo();
        longest
    }

    /// The moves that stop the attacker's threat, or any one move if none does. `None` if there is
    /// no threat, or the defender wins first.
    fn defences(&mut self, field: &mut Field) -> Option<Vec<Point>> {
        let defender = self.attacker.opponent();
        if !field.points(defender, Threat::Five).is_empty() {
            return None;
        }
        let (_, threat) = self.by_fours(field)?;
        let mut replies = match threat.approach() {
            [] => {
                threat.flow.iter().copied().filter(|&block| field.allows(defender, block)).collect()
            }
            fours => refutations(field, self.attacker, fours)?,
        };
        if replies.is_empty() {
            let legal = field.board().empties().filter(|&point| field.allows(defender, point));
            replies.extend(legal.min_by_key(|point| point.distance(threat.flow[0])));
        }
        Some(replies)
    }
}
