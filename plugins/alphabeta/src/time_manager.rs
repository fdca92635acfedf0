//! Follows a search for the host: reports on it, and ends it when the move has had its time.

use std::time::Duration;

use kiban_sdk::{Line, Mode, Report, Score, Search, Task, Time};

use crate::search::score::{is_decisive, plies_to_end};
use crate::search::{Monitor, SearchInfo, SearchPosition, Variation};

/// Iterations that end sooner than this after the last report get none of their own.
const MIN_REPORT_GAP: Duration = Duration::from_millis(50);

pub struct TimeManager<'a, A> {
    root: A,
    task: &'a Task<'a>,
    request: &'a Search,
    /// Whether there is just one move, which then needs no more than a score and a reply.
    is_only_move: bool,
    /// Whether scores are worked out afresh, since those of the search are mostly noise.
    pub reports_plain_scores: bool,
    /// From 0 for a move that has long been best, to 1 for one that is in doubt.
    instability: f32,
    /// The time and the nodes of the last report.
    reported: Option<(Duration, u64)>,
}

impl<'a, A: SearchPosition> TimeManager<'a, A> {
    pub fn new(root: A, task: &'a Task, request: &'a Search, is_only_move: bool) -> Self {
        Self {
            root,
            task,
            request,
            is_only_move,
            reports_plain_scores: false,
            instability: 0.5,
            reported: None,
        }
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
        let is_open = !self.root.is_forced() && self.root.terminal().is_none();
        let sign = if variation.moves.len().is_multiple_of(2) { 1 } else { -1 };
        let score = is_open.then(|| sign * self.root.evaluate());
        variation.moves.iter().for_each(|_| self.root.unmake());
        score
    }

    /// The score of `variation` as the user sees it.
    pub fn shown_score(&mut self, variation: &Variation) -> Option<i32> {
        let is_noise = self.reports_plain_scores && !is_decisive(variation.score);
        if is_noise { self.plain_score(variation) } else { Some(variation.score) }
    }

    /// Shows `info`, unless it was the last to be shown.
    pub fn report(&mut self, info: &SearchInfo) {
        let last = self.reported.replace((self.task.time().elapsed, info.nodes));
        if last.is_some_and(|(_, nodes)| nodes == info.nodes) {
            return;
        }
        let line = |variation: &Variation| {
            let score = match plies_to_end(variation.score) {
                Some(plies) => Some(Score::Mate(plies)),
                None => self.shown_score(variation).map(Score::Centipawns),
            };
            Line { moves: self.texts(variation), score, ..Line::default() }
        };
        let report = Report {
            depth: info.depth as u32,
            selective_depth: info.selective_depth as u32,
            memory_permille: info.permille,
            nodes: info.nodes,
            lines: info.lines.iter().map(line).collect(),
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

impl<A: SearchPosition> Monitor for TimeManager<'_, A> {
    fn should_stop(&mut self) -> bool {
        Self::is_past(self.task.time(), 0.15 + 0.85 * self.instability) || self.task.should_stop()
    }

    fn should_deepen(&mut self, info: &SearchInfo) -> bool {
        let time = self.task.time();
        let gap = self.request.report_every.min(MIN_REPORT_GAP);
        if self.reported.is_none_or(|(last, _)| time.elapsed >= last + gap) {
            self.report(info);
        }
        self.instability = (1.0 / (1.0 + info.stable_iterations as f32))
            .midpoint(1.0 - info.effort)
            .max(info.score_drop as f32 / 200.0)
            .min(1.0);
        let is_timed = self.request.mode != Mode::Analyse && time.target.is_some();
        !(is_timed && (self.is_only_move && info.depth >= 4 || info.is_proved)
            || Self::is_past(time, 0.4 * self.instability - 0.25))
    }
}
