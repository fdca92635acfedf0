//! Follows a search for the host: reports on it, and ends it when the move has had its time.

use std::time::Duration;

use kiban_game::Game;
use kiban_go::Point;
use kiban_sdk::{GoCandidate, GoDetails, GoEstimate, GoValues, Line, Mode, Report, Task};

use crate::evaluator::Evaluation;
use crate::search::{Search, SearchState};
use crate::tree::{Edge, Node, Root};
use crate::value::Value;

const MAX_LINES: usize = 64;
const MAX_LINE_MOVES: usize = 15;
/// A search that meets only finished games ends here, before its counts overflow.
const MAX_VISITS: u32 = 1 << 24;

pub struct Monitor<'a> {
    pub search: &'a Search<'a>,
    pub request: &'a kiban_sdk::Search,
    pub task: &'a Task<'a>,
    /// The root's visits at which to stop.
    pub visits: u32,
    pub tree_bytes: usize,
    /// What the network that imitates people says of the root.
    pub human: Option<&'a Evaluation>,
}

/// What a monitor has seen so far.
#[derive(Default)]
pub struct Progress {
    reported: Duration,
    last_visit: Option<Duration>,
}

impl Monitor<'_> {
    /// Whether to make another visit.
    pub fn go_on(&self, progress: &mut Progress) -> bool {
        let time = self.task.time();
        if time.elapsed >= progress.reported + self.request.report_every {
            progress.reported = time.elapsed;
            self.report();
        }
        // An evaluation cannot be interrupted, so none starts that would end too late.
        let last = progress.last_visit.replace(time.elapsed).unwrap_or(time.elapsed);
        let shared = self.search.shared();
        let is_spent = time.target.is_some_and(|target| {
            let spare = time.limit.unwrap_or(target).saturating_sub(target);
            let allowed = match self.closeness(&shared) {
                // Where time is spare, it can be saved too.
                Closeness::Clear if !spare.is_zero() => target / 2,
                Closeness::Clear | Closeness::Open => target,
                Closeness::Close => target + (spare / 2).min(target),
            };
            time.elapsed + (time.elapsed - last) >= allowed
        });
        let is_full = shared.tree.bytes() >= self.tree_bytes;
        !(self.task.should_stop()
            || is_spent && self.request.mode != Mode::Analyse
            || is_full
            || shared.tree.root().visits >= self.visits.min(MAX_VISITS))
    }

    fn closeness(&self, shared: &SearchState) -> Closeness {
        let Search { at_root: Root { allowed, .. }, utility, tuning, .. } = self.search;
        match shared.tree.ranked(allowed, *utility, tuning)[..] {
            [(_, best), (_, second), ..] if 4 * second.visits > 3 * best.visits => Closeness::Close,
            [(_, best), ..] if 10 * best.visits > 8 * shared.tree.root().visits => Closeness::Clear,
            _ => Closeness::Open,
        }
    }

    fn line_length(&self) -> usize {
        let asked = self.request.go.as_ref().and_then(|query| query.line_length);
        asked.unwrap_or(MAX_LINE_MOVES).max(1)
    }

    fn details(&self, shared: &SearchState, ranked: &[(&Edge, &Node)]) -> GoDetails {
        let (Search { root, utility, tuning, .. }, tree) = (self.search, &shared.tree);
        let values = |value: Value| GoValues {
            win_rate: (1.0 + value.result) / 2.0,
            lead: value.lead,
            score_stdev: value.deviation,
            utility: utility.of(value),
        };
        let candidate = |&(edge, child): &(&Edge, &Node)| {
            let line = tree.line(edge).take(self.line_length()).filter_map(|it| tree.child(it));
            let owners = shared.move_owners.as_ref().and_then(|all| all.get(&edge.point));
            GoCandidate {
                values: values(child.mean.for_opponent()),
                utility_radius: tuning.lcb_stdevs * child.standard_error(),
                line_visits: line.map(|node| node.visits.into()).collect(),
                owners: owners.map(|it| it.means.clone()).unwrap_or_default(),
            }
        };
        let policy = |priors: &mut dyn Iterator<Item = (Point, f32)>| {
            let mut all = [-1.0; Point::LIMIT];
            priors.for_each(|(point, prior)| all[point.index()] = prior);
            root.game.grid().points().chain([Point::PASS]).map(|it| all[it.index()]).collect()
        };
        GoDetails {
            root: values(tree.root().mean),
            raw: values(tree.root().own),
            candidates: ranked.iter().map(candidate).collect(),
            policy: policy(&mut tree.root().edges.iter().map(|edge| (edge.point, edge.prior))),
            human: self.human.map(|it| values(Value::of(it))),
            human_policy: self
                .human
                .map_or(Vec::new(), |it| policy(&mut it.priors.iter().copied())),
            owners_stdev: shared.owners.stdevs(),
        }
    }

    pub fn report(&self) {
        let (Search { root, at_root: Root { allowed, .. }, utility, tuning, .. }, shared) =
            (self.search, self.search.shared());
        let mut ranked = shared.tree.ranked(allowed, *utility, tuning);
        match &self.request.go {
            Some(_) => self.task.detail_go(&self.details(&shared, &ranked)),
            None => ranked.truncate(MAX_LINES.max(self.request.lines as usize)),
        }
        let text = |edge: &Edge| root.game.move_text(edge.point);
        let line = |&(edge, child): &(&Edge, &Node)| Line {
            moves: shared.tree.line(edge).take(self.line_length()).map(text).collect(),
            visits: child.visits.into(),
            win_rate: Some(f64::from(1.0 - child.mean.result) / 2.0),
            prior: Some(edge.prior.into()),
            score: None,
        };
        let mut leads = Vec::from_iter(ranked.iter().map(|it| (text(it.0), -it.1.mean.lead)));
        let mut lines: Vec<Line> = ranked.iter().map(line).collect();
        if lines.is_empty() {
            // Before any move has a visit, the network's own choice has the position's value.
            let Node { edges, mean, .. } = shared.tree.root();
            let first = edges.iter().find(|edge| allowed[edge.point.index()]);
            leads.extend(first.map(|edge| (text(edge), mean.lead)));
            lines.extend(first.map(|edge| Line {
                moves: vec![text(edge)],
                win_rate: Some(f64::from(1.0 + mean.result) / 2.0),
                prior: Some(edge.prior.into()),
                ..Line::default()
            }));
        }
        self.task.estimate_go(&GoEstimate { leads, owners: shared.owners.means.clone() });
        self.task.report(&Report {
            nodes: shared.tree.root().visits.into(),
            memory_permille: (1000 * shared.tree.bytes() / self.tree_bytes).min(1000) as u32,
            lines,
            ..Report::default()
        });
    }
}

/// How close the choice of the move is.
enum Closeness {
    Clear,
    Open,
    Close,
}
