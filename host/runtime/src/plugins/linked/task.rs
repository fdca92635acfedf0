//! The host's side of one call: the functions that a plugin calls back.
//!
//! They rely on the plugin's side of `kiban.h`: it passes the task that it was given, during the
//! call that gave it, with valid pointers.
#![allow(unsafe_code, reason = "callbacks through the ABI")]

use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use kiban_abi::strings::{array, read, read_list};
use kiban_abi::{self as abi, Str, StrList, composition, evaluator, go_analysis, go_estimate};
use kiban_sdk::{Batch, GoEstimate, Line, Report, Score};

use crate::plugins::observer::{Answers, LogLevel, Observer};

/// What a plugin said during a call.
#[derive(Default)]
pub struct CallOutput {
    pub answers: Answers,
    pub error: Option<String>,
}

struct Call<'a> {
    observer: &'a dyn Observer,
    output: Mutex<CallOutput>,
    /// Null unless the call solves a problem.
    composition: AtomicPtr<composition::Composition>,
    /// Null unless the call is a search that came with a query.
    go_analysis: AtomicPtr<go_analysis::GoAnalysis>,
}

impl Call<'_> {
    fn note(&self, change: impl FnOnce(&mut CallOutput)) {
        change(&mut self.output.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

/// Runs `body` with a task that speaks to `observer`.
pub fn with<R>(observer: &dyn Observer, body: impl FnOnce(&abi::Task) -> R) -> (R, CallOutput) {
    let (output, composition, go_analysis) = Default::default();
    let call = Call { observer, output, composition, go_analysis };
    let result = body(&abi::Task {
        size: abi::size::<abi::Task>(),
        host_data: std::ptr::from_ref(&call).cast_mut().cast(),
        should_stop,
        time,
        report,
        progress,
        log,
        answer,
        extension,
    });
    (result, call.output.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// Offers `table` as an extension of `task`.
///
/// # Safety
/// [`with`] made `task`, and `table` outlives the plugin's use of it.
pub unsafe fn offer_composition(task: &abi::Task, table: &composition::Composition) {
    // SAFETY: the caller's promise.
    unsafe { call(task) }.composition.store(std::ptr::from_ref(table).cast_mut(), Relaxed);
}

/// The table that offers `query`, which is JSON.
pub fn go_analysis_table(query: &std::ffi::CStr) -> go_analysis::GoAnalysis {
    let size = abi::size::<go_analysis::GoAnalysis>();
    go_analysis::GoAnalysis { size, query: query.as_ptr(), details }
}

/// # Safety
/// As for [`offer_composition`].
pub unsafe fn offer_go_analysis(task: &abi::Task, table: &go_analysis::GoAnalysis) {
    // SAFETY: the caller's promise.
    unsafe { call(task) }.go_analysis.store(std::ptr::from_ref(table).cast_mut(), Relaxed);
}

unsafe extern "C" fn details(task: *const abi::Task, json: Str) {
    // SAFETY: the module's rule.
    let (call, json) = unsafe { (call(task), read(json)) };
    serde_json::from_str(&json).into_iter().for_each(|details| call.observer.details(details));
}

unsafe fn call<'a>(task: *const abi::Task) -> &'a Call<'a> {
    // SAFETY: the module's rule; `with` put a `Call` there.
    unsafe { &*(*task).host_data.cast() }
}

unsafe extern "C" fn should_stop(task: *const abi::Task) -> bool {
    // SAFETY: the module's rule.
    unsafe { call(task) }.observer.should_stop()
}

unsafe extern "C" fn time(task: *const abi::Task, out: *mut abi::Time) {
    // SAFETY: the module's rule.
    unsafe { out.write(call(task).observer.time()) }
}

unsafe extern "C" fn report(task: *const abi::Task, report: *const abi::Report) {
    let known = |rate: f64| (rate >= 0.0).then_some(rate.min(1.0));
    // SAFETY: the module's rule.
    unsafe {
        let Some(report) = report.as_ref() else { return };
        let lines = array(report.lines, report.line_count).iter().map(|line| Line {
            moves: read_list(line.moves),
            visits: line.visits,
            win_rate: known(line.win_rate),
            prior: known(line.prior),
            score: match line.score_kind {
                abi::SCORE_CP => Some(Score::Centipawns(line.score)),
                abi::SCORE_MATE => Some(Score::Mate(line.score)),
                _ => None,
            },
        });
        let abi::Report { depth, selective_depth, memory_permille, nodes, .. } = *report;
        let lines = lines.collect();
        call(task).observer.report(Report {
            depth,
            selective_depth,
            memory_permille,
            nodes,
            lines,
        });
    }
}

unsafe extern "C" fn progress(task: *const abi::Task, stage: Str, done: u64, total: u64) {
    // SAFETY: the module's rule.
    unsafe { call(task).observer.progress(read(stage), done, (total > 0).then_some(total)) }
}

unsafe extern "C" fn log(task: *const abi::Task, level: u32, message: Str) {
    // SAFETY: the module's rule.
    let (call, message) = unsafe { (call(task), read(message)) };
    match level {
        abi::LOG_ERROR => call.note(|output| output.error = Some(message)),
        abi::LOG_WARNING => call.observer.message(LogLevel::Warning, message),
        _ => call.observer.message(LogLevel::Info, message),
    }
}

unsafe extern "C" fn answer(task: *const abi::Task, key: Str, value: Str) {
    // SAFETY: the module's rule.
    let (call, key, value) = unsafe { (call(task), read(key), read(value)) };
    call.note(|output| output.answers.add(&key, value));
}

unsafe extern "C" fn extension(task: *const abi::Task, id: Str) -> *const abi::Void {
    static GO_ESTIMATE: go_estimate::GoEstimate =
        go_estimate::GoEstimate { size: abi::size::<go_estimate::GoEstimate>(), estimate };
    static EVALUATOR: evaluator::Evaluator =
        evaluator::Evaluator { size: abi::size::<evaluator::Evaluator>(), evaluate };
    // SAFETY: the module's rule.
    unsafe {
        if read(id).as_bytes() == go_estimate::ID.to_bytes() {
            std::ptr::from_ref(&GO_ESTIMATE).cast()
        } else if read(id).as_bytes() == evaluator::ID.to_bytes() {
            std::ptr::from_ref(&EVALUATOR).cast()
        } else if read(id).as_bytes() == composition::ID.to_bytes() {
            call(task).composition.load(Relaxed).cast()
        } else if read(id).as_bytes() == go_analysis::ID.to_bytes() {
            call(task).go_analysis.load(Relaxed).cast()
        } else {
            super::rules::extension(id)
        }
    }
}

unsafe extern "C" fn estimate(
    task: *const abi::Task,
    moves: StrList,
    leads: *const f32,
    owners: *const f32,
    owner_count: u32,
) {
    // SAFETY: the module's rule.
    unsafe {
        let moves = read_list(moves);
        let leads = array(leads, moves.len() as u32).iter().copied();
        call(task).observer.estimate(GoEstimate {
            leads: moves.into_iter().zip(leads).filter(|(_, lead)| lead.is_finite()).collect(),
            owners: array(owners, owner_count).into(),
        });
    }
}

unsafe extern "C" fn evaluate(
    task: *const abi::Task,
    batch: *const abi::extension::Batch,
    priors: *mut f32,
    values: *mut f32,
) -> bool {
    // SAFETY: the module's rule.
    unsafe {
        let (call, batch) = (call(task), Batch::of_table(&*batch));
        let written =
            call.observer.evaluate(batch.clone()).and_then(|it| it.write(&batch, priors, values));
        written.map_err(|cause| call.note(|output| output.error = Some(cause))).is_ok()
    }
}
