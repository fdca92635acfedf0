//! Follows a search for the host: reports on it, and ends it when the move has had its time.

use std::time::Duration;

use kiban_game::Game;
use kiban_sdk::{GoEstimate, Line, Mode, Report, Task};

use crate::search::{Findings, Search};
use crate::tree::{Edge, Node};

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
        let findings = self.search.findings();
        let is_spent = time.target.is_some_and(|target| {
            let spare = time.limit.unwrap_or(target).saturating_sub(target);
            let allowed = match self.doubt(&findings) {
                // Where time is spare, it can be saved too.
                Doubt::None if !spare.is_zero() => target / 2,
                Doubt::None | Doubt::Some => target,
                Doubt::Much => target + (spare / 2).min(target),
            };
            time.elapsed + (time.elapsed - last) >= allowed
        });
        let is_full = findings.tree.bytes() >= self.tree_bytes;
        !(self.task.should_stop()
            || is_spent && self.request.mode != Mode::Analyse
            || is_full
            || findings.tree.root().visits >= self.visits.min(MAX_VISITS))
    }

    fn doubt(&self, findings: &Findings) -> Doubt {
        let Search { allowed, utility, tuning, .. } = self.search;
        match findings.tree.ranked(allowed, *utility, tuning)[..] {
            [(_, best), (_, second), ..] if 4 * second.visits > 3 * best.visits => Doubt::Much,
            [(_, best), ..] if 10 * best.visits > 8 * findings.tree.root().visits => Doubt::None,
            _ => Doubt::Some,
        }
    }

    pub fn report(&self) {
        let (Search { root, allowed, utility, tuning, .. }, findings) =
            (self.search, self.search.findings());
        let mut ranked = findings.tree.ranked(allowed, *utility, tuning);
        ranked.truncate(MAX_LINES.max(self.request.lines as usize));
        let line = |&(edge, child): &(&Edge, &Node)| Line {
            moves: Vec::from_iter(
                findings.tree.line(edge).take(MAX_LINE_MOVES).map(|it| root.game.move_text(it)),
            ),
            visits: child.visits.into(),
            win_rate: Some(f64::from(1.0 - child.mean.result) / 2.0),
            prior: Some(edge.prior.into()),
            score: None,
        };
        let lead =
            |(edge, child): &(&Edge, &Node)| (root.game.move_text(edge.point), -child.mean.lead);
        self.task.estimate_go(&GoEstimate {
            leads: ranked.iter().map(lead).collect(),
            owners: findings.ownership.clone(),
        });
        let mut lines: Vec<Line> = ranked.iter().map(line).collect();
        if lines.is_empty() {
            // Before any move has a visit, the network's own choice has the position's value.
            let Node { edges, mean, .. } = findings.tree.root();
            let first = edges.iter().find(|edge| allowed[edge.point.index()]);
            lines.extend(first.map(|edge| Line {
                moves: vec![root.game.move_text(edge.point)],
                win_rate: Some(f64::from(1.0 + mean.result) / 2.0),
                prior: Some(edge.prior.into()),
                ..Line::default()
            }));
        }
        self.task.report(&Report {
            nodes: findings.tree.root().visits.into(),
            memory_permille: (1000 * findings.tree.bytes() / self.tree_bytes).min(1000) as u32,
            lines,
            ..Report::default()
        });
    }
}

/// How close the choice of the move is.
enum Doubt {
    None,
    Some,
    Much,
}
