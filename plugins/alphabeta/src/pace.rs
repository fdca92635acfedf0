//! Follows a search for the host: reports on it, and ends it when the move has had its time.

use std::time::Duration;

use kiban_sdk::{Line, Mode, Report, Score, Search, Task, Time};

use crate::search::score::plies_to_end;
use crate::search::{Arena, Finding, Variation, Watcher};

/// Iterations that end sooner than this after the last report get none of their own.
const LEAST_REPORT_GAP: Duration = Duration::from_millis(50);

pub struct Pace<'a, A> {
    root: A,
    task: &'a Task<'a>,
    request: &'a Search,
    /// Whether there is just one move, which then needs no more than a score and a reply.
    is_only_move: bool,
    /// Whether scores are worked out afresh, since those of the search are mostly blur.
    pub unblurs: bool,
    /// From 0 for a move that has long been best, to 1 for one that is in doubt.
    doubt: f32,
    /// The time and the nodes of the last report.
    reported: Option<(Duration, u64)>,
}

impl<'a, A: Arena> Pace<'a, A> {
    pub fn new(root: A, task: &'a Task, request: &'a Search, is_only_move: bool) -> Self {
        Self { root, task, request, is_only_move, unblurs: false, doubt: 0.5, reported: None }
    }

    /// The moves of `variation` as text.
    pub fn texts(&mut self, variation: &Variation) -> Vec<String> {
        let play = |&mv| {
            let text = self.root.text(mv);
            self.root.make(mv);
            text
        };
        let texts = variation.moves.iter().map(play).collect();
        variation.moves.iter().for_each(|_| self.root.unmake());
        texts
    }

    /// The plain evaluation at the end of `variation`, where there is one.
    fn plain_score(&mut self, variation: &Variation) -> Option<i32> {
        variation.moves.iter().for_each(|&mv| self.root.make(mv));
        let is_open = !self.root.is_forced() && self.root.settled().is_none();
        let sign = if variation.moves.len().is_multiple_of(2) { 1 } else { -1 };
        let score = is_open.then(|| sign * self.root.evaluate());
        variation.moves.iter().for_each(|_| self.root.unmake());
        score
    }

    /// Shows `finding`, unless it was the last to be shown.
    pub fn report(&mut self, finding: &Finding) {
        let last = self.reported.replace((self.task.time().elapsed, finding.nodes));
        if last.is_some_and(|(_, nodes)| nodes == finding.nodes) {
            return;
        }
        let line = |variation: &Variation| {
            let score = match plies_to_end(variation.score) {
                Some(plies) => Some(Score::Mate(plies)),
                None if self.unblurs => self.plain_score(variation).map(Score::Centipawns),
                None => Some(Score::Centipawns(variation.score)),
            };
            Line { moves: self.texts(variation), score, ..Line::default() }
        };
        let report = Report {
            depth: finding.depth as u32,
            selective_depth: finding.deepest as u32,
            memory_permille: finding.permille,
            nodes: finding.nodes,
            lines: finding.lines.iter().map(line).collect(),
        };
        self.task.report(&report);
    }

    /// Whether the time is past the target plus `part` of what the host allows beyond it. Byoyomi
    /// allows nothing beyond it, and cannot be saved either, so then the answer ignores `part`.
    fn is_past(time: Time, part: f32) -> bool {
        time.target.is_some_and(|target| {
            let spare = time.limit.unwrap_or(target).saturating_sub(target);
            time.elapsed.as_secs_f32() >= target.as_secs_f32() + part * spare.as_secs_f32()
        })
    }
}

impl<A: Arena> Watcher for Pace<'_, A> {
    fn should_stop(&mut self) -> bool {
        Self::is_past(self.task.time(), 0.15 + 0.85 * self.doubt) || self.task.should_stop()
    }

    fn goes_on(&mut self, finding: &Finding) -> bool {
        let time = self.task.time();
        let gap = self.request.report_every.min(LEAST_REPORT_GAP);
        if self.reported.is_none_or(|(last, _)| time.elapsed >= last + gap) {
            self.report(finding);
        }
        self.doubt =
            (1.0 / (1.0 + finding.steady_for as f32)).max(finding.fall as f32 / 200.0).min(1.0);
        let is_timed = self.request.mode != Mode::Analyse && time.target.is_some();
        !(is_timed && self.is_only_move && finding.depth >= 4
            || Self::is_past(time, 0.4 * self.doubt - 0.25))
    }
}
