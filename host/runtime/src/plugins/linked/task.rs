//! The host's side of one call: the functions that a plugin calls back.
//!
//! They rely on the plugin's side of `kiban.h`: it passes the task that it was given, during the
//! call that gave it, with valid pointers.
#![allow(unsafe_code, reason = "callbacks through the ABI")]

use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

use kiban_abi::strings::{array, read, read_list};
use kiban_abi::{self as abi, Str, StrList, evaluator, go_estimate};
use kiban_game::threads::locked;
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
    offer: Option<Offer>,
}

/// The id and the table of an extension that one call alone has. The table outlives that call.
pub type Offer = (&'static CStr, *const abi::Void);

/// Runs `body` with a task that speaks to `observer`.
pub fn with<R>(
    observer: &dyn Observer,
    offer: Option<Offer>,
    body: impl FnOnce(&abi::Task) -> R,
) -> (R, CallOutput) {
    let call = Call { observer, output: Mutex::default(), offer };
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

/// The function of `kiban.go-analysis/1`.
pub unsafe extern "C" fn details(task: *const abi::Task, json: Str) {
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
        let report = Report { depth, selective_depth, memory_permille, nodes, lines };
        call(task).observer.report(report);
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
        abi::LOG_ERROR => locked(&call.output).error = Some(message),
        abi::LOG_WARNING => call.observer.message(LogLevel::Warning, message),
        _ => call.observer.message(LogLevel::Info, message),
    }
}

unsafe extern "C" fn answer(task: *const abi::Task, key: Str, value: Str) {
    // SAFETY: the module's rule.
    let (call, key, value) = unsafe { (call(task), read(key), read(value)) };
    locked(&call.output).answers.add(&key, value);
}

unsafe extern "C" fn extension(task: *const abi::Task, id: Str) -> *const abi::Void {
    static GO_ESTIMATE: go_estimate::GoEstimate =
        go_estimate::GoEstimate { size: abi::size::<go_estimate::GoEstimate>(), estimate };
    static EVALUATOR: evaluator::Evaluator =
        evaluator::Evaluator { size: abi::size::<evaluator::Evaluator>(), evaluate };
    let always: [Offer; 2] = [
        (go_estimate::ID, std::ptr::from_ref(&GO_ESTIMATE).cast()),
        (evaluator::ID, std::ptr::from_ref(&EVALUATOR).cast()),
    ];
    // SAFETY: the module's rule.
    unsafe {
        let (mut offers, wanted) = (always.into_iter().chain(call(task).offer), read(id));
        let found = offers.find(|(offered, _)| offered.to_bytes() == wanted.as_bytes());
        found.map_or_else(|| super::rules::extension(id), |(_, table)| table)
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
        written.map_err(|cause| locked(&call.output).error = Some(cause)).is_ok()
    }
}
