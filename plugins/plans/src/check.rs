//! Tries plans against every defence.
//!
//! The attacker's moves are the actions of matching plans, and the block of a four. A defence that
//! a plan did not expect is met as in a game, by matching again. So it finds no win that the
//! knowledge does not hold.

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::{Mode, Threat, ThreatBoard, completed, refutations};
use rustc_hash::FxHashMap;

use crate::plan::MAX_ACTIONS;
use crate::{Knowledge, Matcher, PlanFilter, PlanId, PlanInstance};

/// The most threats before the closing run of fours.
const MAX_THREATS: usize = 8;
/// The actions that are allowed for that run, in a plan with other threats.
const CLOSING_ACTIONS: usize = 3;

/// A win that holds against every defence.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The plan that it starts with.
    pub plan: PlanId,
    /// That plan on this board.
    pub instance: PlanInstance,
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
        let matcher = Matcher::new(should_stop);
        Self { knowledge, matcher, attacker, settled: FxHashMap::default() }
    }

    /// The sub-plans that it has tried.
    pub fn work(&self) -> u64 {
        self.matcher.work()
    }

    /// A win for the attacker, who is to move.
    pub fn prove(&mut self, board: &mut ThreatBoard, mode: Mode) -> Option<Proof> {
        let most = if mode == Mode::Vcf { 0 } else { MAX_THREATS };
        (0..=most).find_map(|threats| self.attack(board, threats))
    }

    fn by_fours(&mut self, board: &mut ThreatBoard) -> Option<(PlanId, PlanInstance)> {
        let attacker = self.attacker;
        let mut wins = |board: &mut ThreatBoard, _, it: &PlanInstance| it.wins(board, attacker);
        self.matcher.find(self.knowledge, board, attacker, PlanFilter::FOURS, &mut wins)
    }

    fn attack(&mut self, board: &mut ThreatBoard, threats: usize) -> Option<Proof> {
        let proof = match self.settled.get(&board.key()) {
            _ if self.matcher.is_stopped() => return None,
            Some(Ok(proof)) => return Some(proof.clone()),
            Some(&Err(tried)) if tried >= threats => return None,
            Some(Err(_)) => None,
            None => self.by_fours(board).map(|(plan, instance)| Proof {
                plan,
                line: completed(board.board(), self.attacker, instance.approach()),
                instance,
            }),
        };
        let proof = proof.or_else(|| self.by_threats(board, threats));
        self.settled.insert(board.key(), proof.clone().ok_or(threats));
        proof
    }

    fn by_threats(&mut self, board: &mut ThreatBoard, threats: usize) -> Option<Proof> {
        let attacker = self.attacker;
        if let Some(block) = board.points(attacker.opponent(), Threat::Five).iter().next() {
            // At the root a plan is needed, and further on the threat that stood is enough.
            let is_allowed =
                board.allows(attacker, block) && (threats > 0 || !board.changes().is_empty());
            return is_allowed.then(|| self.after_action(board, block, threats))?;
        }
        let mut firsts: Vec<(PlanId, PlanInstance)> = Vec::new();
        let filter = PlanFilter {
            lengths: 3..=(threats.checked_sub(1)? + 1 + CLOSING_ACTIONS).min(MAX_ACTIONS),
            by_fours: false,
        };
        let mut collect = |board: &mut ThreatBoard, plan, instance: &PlanInstance| {
            if firsts.iter().all(|(_, known)| known.flow[0] != instance.flow[0])
                && instance.is_playable(board, attacker)
            {
                firsts.push((plan, instance.clone()));
            }
            false
        };
        self.matcher.find(self.knowledge, board, attacker, filter, &mut collect);
        firsts.into_iter().find_map(|(plan, instance)| {
            let line = self.after_action(board, instance.flow[0], threats - 1)?.line;
            Some(Proof { plan, instance, line })
        })
    }

    /// The win after `action`, against the defence that lasts longest.
    fn after_action(
        &mut self,
        board: &mut ThreatBoard,
        action: Point,
        threats: usize,
    ) -> Option<Proof> {
        let defender = self.attacker.opponent();
        board.place(self.attacker, action);
        let longest = self.defences(board).and_then(|replies| {
            let mut longest: Option<Proof> = None;
            for reply in replies {
                board.place(defender, reply);
                let proof = self.attack(board, threats);
                board.undo();
                let mut proof = proof?;
                proof.line.splice(..0, [action, reply]);
                longest = longest
                    .filter(|longest| longest.line.len() >= proof.line.len())
                    .or(Some(proof));
            }
            longest
        });
        board.undo();
        longest
    }

    /// The moves that stop the attacker's threat, or any one move if none does. `None` if there is
    /// no threat, or the defender wins first.
    fn defences(&mut self, board: &mut ThreatBoard) -> Option<Vec<Point>> {
        let defender = self.attacker.opponent();
        if !board.points(defender, Threat::Five).is_empty() {
            return None;
        }
        let (_, threat) = self.by_fours(board)?;
        let mut replies = match threat.approach() {
            [] => threat.flow.iter().copied().filter(|&it| board.allows(defender, it)).collect(),
            fours => refutations(board, self.attacker, fours)?,
        };
        if replies.is_empty() {
            let legal = board.board().empties().filter(|&point| board.allows(defender, point));
            replies.extend(legal.min_by_key(|point| point.distance(threat.flow[0])));
        }
        Some(replies)
    }
}
