//! Finds where learned plans lie on a board.

mod lines;

use std::ops::{Range, RangeInclusive};

use arrayvec::ArrayVec;
use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::ThreatBoard;
use rustc_hash::FxHashMap;

use self::lines::{Contents, FREE, Fit, Line, LineIndex};
use crate::plan::{MAX_ACTIONS, MAX_ON_A_LINE, MAX_VARIABLES};
use crate::trie::{Edge, Test};
use crate::{BasicPlan, Knowledge, PlanId, PlanInstance};

/// The fits that are kept before the store is emptied.
const MAX_FITS: usize = 1 << 20;
/// The work between two questions whether to stop.
const POLL_WORK: u64 = 1024;

/// The plans to look for.
#[derive(Clone, Debug)]
pub struct PlanFilter {
    /// The numbers of actions; shorter plans come first.
    pub lengths: RangeInclusive<usize>,
    /// Whether only plans by fours count.
    pub by_fours: bool,
}

impl PlanFilter {
    /// Those by fours, of any length.
    pub const FOURS: Self = Self { lengths: 1..=MAX_ACTIONS, by_fours: true };
    /// All of them.
    pub const ANY: Self = Self { lengths: 1..=MAX_ACTIONS, by_fours: false };
}

/// A kind of sub-plan, what is on a line, and the places of the variables that are already bound.
type FitKey = (u32, Contents, [u8; MAX_ON_A_LINE]);

/// Matches plans. How a sub-plan fits a line is worked out once, for all plans and positions.
pub struct Matcher<'a> {
    known: FxHashMap<FitKey, Range<u32>>,
    fits: Vec<Fit>,
    work: u64,
    should_stop: &'a dyn Fn(u64) -> bool,
    is_stopped: bool,
}

impl<'a> Matcher<'a> {
    /// One that finds nothing more once `should_stop`, given the work so far, has said so.
    pub fn new(should_stop: &'a dyn Fn(u64) -> bool) -> Self {
        Self {
            known: FxHashMap::default(),
            fits: Vec::new(),
            work: 0,
            should_stop,
            is_stopped: false,
        }
    }

    /// The sub-plans that it has tried.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether it has been told to stop.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Counts the work afresh, and goes on if it had stopped.
    pub fn restart(&mut self) {
        (self.work, self.is_stopped) = (0, false);
    }

    /// Gives `accept` the instances of `player` until it takes one. It must leave the threat board
    /// as it was.
    pub fn find(
        &mut self,
        knowledge: &Knowledge,
        threat_board: &mut ThreatBoard,
        player: Player,
        filter: PlanFilter,
        accept: &mut dyn FnMut(&mut ThreatBoard, PlanId, &PlanInstance) -> bool,
    ) -> Option<(PlanId, PlanInstance)> {
        if self.fits.len().max(self.known.len()) > MAX_FITS {
            self.known.clear();
            self.fits.clear();
        }
        let index = &LineIndex::new(threat_board.board(), player);
        let (points, path, by_fours) = (ArrayVec::new(), Vec::new(), filter.by_fours);
        let mut walk = TrieWalk {
            matcher: self,
            knowledge,
            index,
            threat_board,
            accept,
            length: 0,
            by_fours,
            points,
            path,
        };
        filter.lengths.into_iter().find_map(|length| {
            walk.length = length;
            walk.descend(0)
        })
    }

    fn fits(
        &mut self,
        knowledge: &Knowledge,
        key @ (kind, contents, places): FitKey,
    ) -> Range<u32> {
        let (trie, found) = (knowledge.trie(), &mut self.fits);
        let mut work_out = || {
            let start = found.len() as u32;
            lines::fits(&trie.kinds[kind as usize], contents, places, found);
            start..found.len() as u32
        };
        if trie.shares {
            self.known.entry(key).or_insert_with(work_out).clone()
        } else {
            work_out()
        }
    }
}

/// A walk down the tree of sub-plans, towards the plans of one length.
struct TrieWalk<'a, 'b> {
    matcher: &'a mut Matcher<'b>,
    knowledge: &'a Knowledge,
    index: &'a LineIndex,
    threat_board: &'a mut ThreatBoard,
    accept: &'a mut dyn FnMut(&mut ThreatBoard, PlanId, &PlanInstance) -> bool,
    length: usize,
    by_fours: bool,
    /// By slot.
    points: ArrayVec<Point, MAX_VARIABLES>,
    path: Vec<(&'a Line, Fit)>,
}

impl<'a> TrieWalk<'a, '_> {
    fn descend(&mut self, node: u32) -> Option<(PlanId, PlanInstance)> {
        let (node, index) = (&self.knowledge.trie().nodes[node as usize], self.index);
        for (id, slots) in &node.ends {
            if slots.len() == self.length
                && (!self.by_fours || self.knowledge[*id].plan.is_by_fours())
            {
                let instance = self.instance(*id, slots);
                if (self.accept)(self.threat_board, *id, &instance) {
                    return Some((*id, instance));
                }
            }
        }
        let (kind, length) = (usize::from(self.by_fours), self.length);
        node.edges.iter().filter(|edge| edge.lengths[kind] >> length & 1 == 1).find_map(|edge| {
            self.matcher.work += 1;
            self.matcher.is_stopped |= self.matcher.work.is_multiple_of(POLL_WORK)
                && (self.matcher.should_stop)(self.matcher.work);
            let point_of = |&slot: &u8| self.points.get(usize::from(slot)).copied();
            let linked = edge.test.slots.iter().find_map(point_of);
            match linked {
                _ if self.matcher.is_stopped => None,
                Some(point) => index
                    .through(point)
                    .into_iter()
                    .filter(|it| it.1 & edge.depths != 0)
                    .find_map(|(line, _)| self.follow(edge, &index.lines[usize::from(line)])),
                None => index.lines.iter().find_map(|line| self.follow(edge, line)),
            }
        })
    }

    /// Tries every fit of the edge's sub-plan on `line` that agrees with the points so far.
    fn follow(&mut self, edge: &Edge, line: &'a Line) -> Option<(PlanId, PlanInstance)> {
        if line.depths & edge.depths != edge.depths {
            return None;
        }
        // Basic plans on one line are one sub-plan, so a link leads to another line.
        let Test { kind, slots } = &edge.test;
        let is_linked = slots.iter().any(|&slot| usize::from(slot) < self.points.len());
        if is_linked && self.path.iter().any(|&(used, _)| std::ptr::eq(used, line)) {
            return None;
        }
        let mut places = [FREE; MAX_ON_A_LINE];
        for (place, &slot) in places.iter_mut().zip(slots) {
            if let Some(&point) = self.points.get(usize::from(slot)) {
                *place = line.place(point)?;
            }
        }
        let (bound, kept) = (self.points.len(), self.matcher.fits.len());
        let mut fits = self.matcher.fits(self.knowledge, (*kind, line.contents, places));
        let found = fits.find_map(|place| {
            let fit = self.matcher.fits[place as usize];
            let mut fresh = slots.iter().zip(fit.places).filter(|it| usize::from(*it.0) >= bound);
            let agrees = fresh.all(|(_, place)| {
                !self.points.contains(&line.point(place))
                    && self.points.try_push(line.point(place)).is_ok()
            });
            self.path.push((line, fit));
            let found = if agrees { self.descend(edge.child) } else { None };
            self.path.pop();
            self.points.truncate(bound);
            found
        });
        if !self.knowledge.trie().shares {
            self.matcher.fits.truncate(kept);
        }
        found
    }

    fn instance(&self, id: PlanId, slots: &[u8]) -> PlanInstance {
        let plan = &self.knowledge[id].plan;
        let basics = plan.parts.iter().zip(&self.path).flat_map(|(part, &(line, fit))| {
            part.steps.iter().zip(fit.starts).map(move |(&step, start)| {
                let empties = (line.contents.actions(start).unwrap_or(0) >> start) as u8;
                BasicPlan { start: line.point(start), direction: line.direction, empties, step }
            })
        });
        PlanInstance {
            flow: slots.iter().map(|&slot| self.points[usize::from(slot)]).collect(),
            threats: plan.threats.clone(),
            basics: basics.collect(),
            ends_in_foul: plan.ends_in_foul,
        }
    }
}
