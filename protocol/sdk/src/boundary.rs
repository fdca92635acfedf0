//! The functions that the host calls. Each turns C arguments into Rust ones and stops panics.
//!
//! All of them rely on the host's side of `kiban.h`: every pointer is valid during the call, and
//! an instance came from `create::<T>` and is in one call at a time.
#![allow(unsafe_code, reason = "the plugin's side of the ABI")]

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use kiban_abi::extension::{self, SEARCH_ANALYSE, SEARCH_PONDER};
use kiban_abi::strings::{read, read_list};
use kiban_abi::{self as abi, Status, Str, StrList};

use crate::declaration::Declaration;
use crate::{
    Batch, Choice, Commands, Context, Evaluate, Instance, Mode, Options, Ownership, Play, Position,
    Problem, Result, Search, Solve, Task, Train, Training,
};

/// What an instance handle points to.
struct Handle<T: 'static> {
    state: T,
    algorithm: &'static Declaration<T>,
}

fn guard(task: Task, work: impl FnOnce() -> Result<()>) -> Status {
    let attempt = AssertUnwindSafe(|| work().map_err(|error| error.to_string()));
    let (status, cause) = match catch_unwind(attempt) {
        Ok(Ok(())) => return abi::OK,
        Ok(Err(cause)) => (abi::FAILED, cause),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            (abi::BROKEN, format!("panicked: {text}"))
        }
    };
    // The host has the cause of its own failure already.
    if !cause.is_empty() {
        task.log(abi::LOG_ERROR, &cause);
    }
    status
}

unsafe fn call<T: Instance>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    work: impl FnOnce(&mut T, &Task) -> Result<()>,
) -> Status {
    // SAFETY: the module's rule.
    let (handle, task) = unsafe { (&mut *instance.cast::<Handle<T>>(), Task::new(task)) };
    guard(task, || work(&mut handle.state, &task))
}

unsafe fn call_at<T: Instance>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    position: *const abi::Position,
    work: impl FnOnce(&mut T, &Position, &Task) -> Result<()>,
) -> Status {
    // SAFETY: the module's rule.
    unsafe {
        let position = Position::of_table(&*position);
        call(instance, task, |state, task| work(state, &position, task))
    }
}

unsafe fn declaration<T>(table: *const abi::Algorithm) -> &'static Declaration<T> {
    // SAFETY: `Algorithm::<T>::into_table` leaked the declaration into the table.
    unsafe { &*(*table).plugin_data.cast() }
}

pub unsafe extern "C" fn extension<T: Instance>(
    table: *const abi::Algorithm,
    id: Str,
) -> *const abi::Void {
    // SAFETY: the module's rule.
    let (algorithm, id) = unsafe { (declaration::<T>(table), CStr::from_ptr(id)) };
    let found = algorithm.extensions.iter().find(|(offered, _)| *offered == id);
    found.map_or(std::ptr::null(), |(_, table)| *table)
}

pub unsafe extern "C" fn create<T: Instance>(
    table: *const abi::Algorithm,
    host: *const abi::Host,
    task: *const abi::Task,
    game: Str,
) -> *mut abi::Instance {
    // SAFETY: the module's rule.
    let (algorithm, task, game, data_dir) =
        unsafe { (declaration::<T>(table), Task::new(task), read(game), read((*host).data_dir)) };
    let mut handle = std::ptr::null_mut();
    guard(task, || {
        let state = (algorithm.create)(&Context { game, data_dir: data_dir.into() })?;
        handle = Box::into_raw(Box::new(Handle { state, algorithm }));
        Ok(())
    });
    handle.cast()
}

pub unsafe extern "C" fn destroy<T: Instance>(instance: *mut abi::Instance) {
    // SAFETY: the module's rule; the host does not use the instance again.
    let handle = unsafe { Box::from_raw(instance.cast::<Handle<T>>()) };
    // There is no task to tell, and the panic hook has printed the message.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(handle)));
}

pub unsafe extern "C" fn configure<T: Instance>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    values: StrList,
) -> Status {
    // SAFETY: the module's rule.
    unsafe {
        let declared = &(*instance.cast::<Handle<T>>()).algorithm.options;
        let names = declared.iter().map(|option| option.name.clone());
        let options = Options(names.zip(read_list(values)).collect());
        call(instance, task, |state: &mut T, task| state.configure(&options, task))
    }
}

pub unsafe extern "C" fn search<T: Play>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    position: *const abi::Position,
    request: *const extension::Search,
) -> Status {
    // SAFETY: the module's rule.
    let (request, excluded) = unsafe { (&*request, read_list((*request).excluded)) };
    let request = Search {
        mode: match request.mode {
            SEARCH_PONDER => Mode::Ponder,
            SEARCH_ANALYSE => Mode::Analyse,
            _ => Mode::Play,
        },
        may_resign: request.flags & extension::SEARCH_NO_RESIGN == 0,
        cleanup: request.flags & extension::SEARCH_CLEANUP != 0,
        lines: request.lines,
        report_every: Duration::from_millis(request.report_ms.into()),
        depth: Some(request.depth).filter(|&depth| depth > 0),
        nodes: Some(request.nodes).filter(|&nodes| nodes > 0),
        excluded,
        go: None,
    };
    let work = |state: &mut T, position: &Position, task: &Task| {
        match state.search(position, &Search { go: task.go_query(), ..request }, task)? {
            Choice::Move { text, ponder } => {
                task.answer("move", &text);
                ponder.inspect(|reply| task.answer("ponder", reply));
            }
            Choice::Resign => task.answer("move", "resign"),
            Choice::Decline => {}
        }
        Ok(())
    };
    // SAFETY: the module's rule.
    unsafe { call_at(instance, task, position, work) }
}

pub unsafe extern "C" fn new_game<T: Play>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
) -> Status {
    // SAFETY: the module's rule.
    unsafe { call(instance, task, T::new_game) }
}

pub unsafe extern "C" fn game_over<T: Play>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    position: *const abi::Position,
    reward: f64,
) -> Status {
    let reward = (reward >= 0.0).then_some(reward);
    // SAFETY: the module's rule.
    unsafe {
        call_at(instance, task, position, |state: &mut T, game, task| {
            state.game_over(game, reward, task)
        })
    }
}

pub unsafe extern "C" fn solve<T: Solve>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    position: *const abi::Position,
    problem: *const extension::Problem,
) -> Status {
    // SAFETY: the module's rule.
    let (flags, name) = unsafe { ((*problem).flags, read((*problem).name)) };
    let mut problem = Problem {
        name,
        details: flags & extension::SOLVE_DETAILS != 0,
        text: flags & extension::SOLVE_TEXT != 0,
        html: flags & extension::SOLVE_HTML != 0,
        alternatives: flags & extension::SOLVE_ALTERNATIVES != 0,
        either_side: flags & extension::SOLVE_EITHER_SIDE != 0,
        in_game: flags & extension::SOLVE_IN_GAME != 0,
        ..Problem::default()
    };
    let work = |state: &mut T, position: &Position, task: &Task| {
        problem.composition = task.composition();
        let solution = state.solve(position, &problem, task)?;
        task.answer("result", solution.verdict.name());
        solution.line.iter().for_each(|mv| task.answer("line", mv));
        task.answer("optimal", &solution.optimal.to_string());
        task.answer("nodes", &solution.nodes.to_string());
        for (key, value) in [
            ("length", solution.length.map(|plies| plies.to_string())),
            ("ran_out", solution.ran_out),
            ("details", solution.details),
            ("text", solution.text),
            ("html", solution.html),
        ] {
            value.inspect(|value| task.answer(key, value));
        }
        Ok(())
    };
    // SAFETY: the module's rule.
    unsafe { call_at(instance, task, position, work) }
}

pub unsafe extern "C" fn train<T: Train>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    start: *const abi::Position,
    training: *const extension::Training,
) -> Status {
    // SAFETY: the module's rule.
    let (inputs, output) = unsafe { (read_list((*training).inputs), read((*training).output)) };
    let inputs = inputs.into_iter().map(Into::into).collect();
    let training = Training { inputs, output: output.into() };
    let work = |state: &mut T, start: &Position, task: &Task| {
        state.train(start, &training, task).map(|summary| task.answer("text", &summary))
    };
    // SAFETY: the module's rule.
    unsafe { call_at(instance, task, start, work) }
}

pub unsafe extern "C" fn run<T: Commands>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    position: *const abi::Position,
    name: Str,
    arguments: StrList,
) -> Status {
    // SAFETY: the module's rule.
    let (name, arguments) = unsafe { (read(name), read_list(arguments)) };
    let work = |state: &mut T, position: &Position, task: &Task| {
        state.run(position, &name, &arguments, task).map(|text| task.answer("text", &text))
    };
    // SAFETY: the module's rule.
    unsafe { call_at(instance, task, position, work) }
}

pub unsafe extern "C" fn estimate<T: Ownership>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    position: *const abi::Position,
    owners: *mut f32,
    count: u32,
) -> Status {
    // SAFETY: the module's rule; the host lends `count` initialised floats for the call.
    unsafe {
        let owners = std::slice::from_raw_parts_mut(owners, count as usize);
        call_at(instance, task, position, |state: &mut T, at, task| {
            state.estimate(at, owners, task)
        })
    }
}

pub unsafe extern "C" fn evaluate<T: Evaluate>(
    instance: *mut abi::Instance,
    task: *const abi::Task,
    batch: *const extension::Batch,
    priors: *mut f32,
    values: *mut f32,
) -> Status {
    // SAFETY: the module's rule; the host lends arrays of the sizes that the batch gives.
    unsafe {
        let batch = Batch::of_table(&*batch);
        call(instance, task, |state: &mut T, task| {
            Ok(state.evaluate(&batch, task)?.write(&batch, priors, values)?)
        })
    }
}
