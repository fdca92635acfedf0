#![allow(unsafe_code, reason = "calls into the host through the ABI")]

use std::ffi::CStr;
use std::path::Path;
use std::time::Duration;

use kiban_abi::strings::{List, read, read_list, to_c};
use kiban_abi::{self as abi, composition, evaluator, go_analysis, go_estimate, rules};

use crate::{
    Batch, Board, Composition, Evaluations, GoDetails, GoEstimate, GoQuery, Position, Report,
    Result, Score,
};

/// The clock of one call. The host has already taken off its safety margin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    /// Since the request.
    pub elapsed: Duration,
    /// What this move deserves.
    pub target: Option<Duration>,
    /// When [`Task::should_stop`] turns true.
    pub limit: Option<Duration>,
}

/// The host's side of one call. Any thread may use it.
#[derive(Clone, Copy)]
pub struct Task<'a>(&'a abi::Task);

impl Task<'_> {
    /// # Safety
    /// `table` is a task that stays valid for as long as the result is used.
    pub(crate) unsafe fn new(table: *const abi::Task) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { &*table })
    }

    /// The host's extension with this id, if it has one.
    ///
    /// # Safety
    /// `T` is the table that the header gives `id`, and the header lets it be used during `'t`.
    unsafe fn extension<'t, T>(&self, id: &CStr) -> Option<&'t T> {
        // SAFETY: the task is valid, by `new`, and the rest is the caller's promise.
        unsafe { (self.0.extension)(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// Whether to return now. It is cheap: poll it at least every millisecond.
    #[inline]
    pub fn should_stop(&self) -> bool {
        // SAFETY: the task is valid, by `new`.
        unsafe { (self.0.should_stop)(self.0) }
    }

    /// The clock. Its limits change when pondering turns into thinking, so read it afresh.
    pub fn time(&self) -> Time {
        let mut time = abi::Time::default();
        // SAFETY: the task is valid, and `time` outlives the call.
        unsafe { (self.0.time)(self.0, &mut time) };
        let bound = |micros| (micros != abi::NO_LIMIT).then(|| Duration::from_micros(micros));
        let elapsed = Duration::from_micros(time.elapsed);
        Time { elapsed, target: bound(time.target), limit: bound(time.limit) }
    }

    /// A board at `position` under the host's rules. A host from before they were lent refuses.
    pub fn board(&self, position: &Position) -> Result<Board> {
        // SAFETY: the table with this id lives as long as the process.
        let rules = unsafe { self.extension(rules::ID) };
        Board::open(rules.ok_or("this Kiban lends no rules: update it")?, position)
    }

    /// Asks the evaluator that a search [borrows](crate::Play::BORROWS). The error has no text of
    /// its own: pass it on, and the host gives the cause.
    pub fn evaluate(&self, batch: &Batch) -> Result<Evaluations> {
        let mut found = batch.blank_evaluations();
        let (priors, values) = (found.priors.as_mut_ptr(), found.values.as_mut_ptr());
        // SAFETY: the task and the table are valid, and the arrays have the batch's sizes.
        let is_done = unsafe {
            let table = self.extension::<evaluator::Evaluator>(evaluator::ID);
            let table = table.ok_or("this Kiban lends no evaluators: update it")?;
            (table.evaluate)(self.0, &batch.table(), priors, values)
        };
        if is_done { Ok(found) } else { Err("".into()) }
    }

    /// Shows the state of a search.
    pub fn report(&self, report: &Report) {
        let moves: Vec<List> = report.lines.iter().map(|line| List::new(&line.moves)).collect();
        let lines = report.lines.iter().zip(&moves).map(|(line, moves)| {
            let (score_kind, score) = match line.score {
                None => (abi::SCORE_NONE, 0),
                Some(Score::Centipawns(score)) => (abi::SCORE_CP, score),
                Some(Score::Mate(plies)) => (abi::SCORE_MATE, plies),
            };
            let (win_rate, prior) = (line.win_rate.unwrap_or(-1.0), line.prior.unwrap_or(-1.0));
            let (moves, visits) = (moves.as_ptr(), line.visits);
            abi::Line { moves, visits, win_rate, prior, score_kind, score }
        });
        let lines: Vec<abi::Line> = lines.collect();
        let table = abi::Report {
            size: abi::size::<abi::Report>(),
            depth: report.depth,
            selective_depth: report.selective_depth,
            memory_permille: report.memory_permille,
            nodes: report.nodes,
            lines: lines.as_ptr(),
            line_count: lines.len() as u32,
        };
        // SAFETY: the task is valid, and all that `table` points to outlives the call.
        unsafe { (self.0.report)(self.0, &table) };
    }

    /// Adds the score to the next [`report`](Self::report) of a Go search, if the host can show it.
    pub fn estimate_go(&self, estimate: &GoEstimate) {
        let (moves, leads): (Vec<String>, Vec<f32>) = estimate.leads.iter().cloned().unzip();
        let (moves, owners) = (List::new(&moves), &estimate.owners);
        // SAFETY: the task is valid, the table with this id lives as long as the process, and the
        // lists outlive the call.
        unsafe {
            if let Some(table) = self.extension::<go_estimate::GoEstimate>(go_estimate::ID) {
                let count = owners.len() as u32;
                (table.estimate)(self.0, moves.as_ptr(), leads.as_ptr(), owners.as_ptr(), count);
            }
        }
    }

    fn go_analysis(&self) -> Option<&go_analysis::GoAnalysis> {
        // SAFETY: the table is valid during the call.
        unsafe { self.extension(go_analysis::ID) }
    }

    pub(crate) fn go_query(&self) -> Option<GoQuery> {
        // SAFETY: the table's string is valid during the call.
        serde_json::from_str(&unsafe { read(self.go_analysis()?.query) }).ok()
    }

    /// Adds `details` to the next [`report`](Self::report) of a search that came with a
    /// [`GoQuery`].
    pub fn detail_go(&self, details: &GoDetails) {
        if let (Some(table), Ok(json)) = (self.go_analysis(), serde_json::to_string(details)) {
            // SAFETY: the task is valid, and the string outlives the call.
            unsafe { (table.details)(self.0, to_c(&json).as_ptr()) };
        }
    }

    /// Shows the state of other long work.
    pub fn progress(&self, stage: &str, done: u64, total: Option<u64>) {
        // SAFETY: the task is valid, and the string outlives the call.
        unsafe { (self.0.progress)(self.0, to_c(stage).as_ptr(), done, total.unwrap_or(0)) };
    }

    /// A line for the GUI's message pane.
    pub fn info(&self, message: &str) {
        self.log(abi::LOG_INFO, message);
    }

    /// Something that the user should put right.
    pub fn warn(&self, message: &str) {
        self.log(abi::LOG_WARNING, message);
    }

    /// In [`configure`](crate::Instance::configure): names a file that steers play although no
    /// option names it, such as lessons in the data folder. It need not exist yet. A match records
    /// its checksum.
    pub fn uses_file(&self, path: &Path) {
        let absolute = std::path::absolute(path);
        self.answer("file", &absolute.as_deref().unwrap_or(path).to_string_lossy());
    }

    /// What the host knows of the problem that is being solved.
    pub(crate) fn composition(&self) -> Composition {
        // SAFETY: the task is valid, and so are the table and its strings during the call.
        unsafe {
            let table = self.extension::<composition::Composition>(composition::ID);
            table.map_or_else(Composition::default, |table| Composition {
                condition: read(table.condition),
                line: read_list(table.line),
                line_error: read(table.line_error),
            })
        }
    }

    pub(crate) fn log(&self, level: u32, message: &str) {
        // SAFETY: the task is valid, and the string outlives the call.
        unsafe { (self.0.log)(self.0, level, to_c(message).as_ptr()) };
    }

    pub(crate) fn answer(&self, key: &str, value: &str) {
        // SAFETY: the task is valid, and the strings outlive the call.
        unsafe { (self.0.answer)(self.0, to_c(key).as_ptr(), to_c(value).as_ptr()) };
    }
}
