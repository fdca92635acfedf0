//! The process that runs a library for the host. It lends the library its own copy of the rules, so
//! they cost no message.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use crossbeam_channel::{Receiver, unbounded};
use kiban_abi::{NO_LIMIT, Time};
use kiban_base::places;
use kiban_game::threads::locked;
use kiban_sdk::{Batch, Evaluations, GoEstimate, OptionSpec, Report};

use super::calls::Call;
use super::hello::Hello;
use super::replies::Reply;
use crate::plugins::declaration::{Algorithm, Plugin};
use crate::plugins::instance::{Condition, Instance, NOT_OFFERED, Outcome};
use crate::plugins::linked;
use crate::plugins::observer::{Answers, LogLevel, Observer};

/// The host, as the library's process sees it.
struct Host {
    out: Mutex<File>,
    started: Instant,
    /// What turns the microseconds since `started` into those since the host's request, by a
    /// subtraction that may wrap.
    offset: AtomicU64,
    target: AtomicU64,
    limit: AtomicU64,
    /// What the borrowed evaluator answers. Whoever asks it holds the lock until then.
    evaluations: Mutex<Receiver<Result<Evaluations, String>>>,
}

/// Serves the library at `path` until standard input ends. Messages go to `out`.
pub fn serve_library(path: &Path, out: File) -> std::io::Result<()> {
    let [offset, target, limit] = [0, NO_LIMIT, NO_LIMIT].map(AtomicU64::new);
    let ((sender, calls), (evaluated, evaluations)) = (unbounded(), unbounded());
    let (out, evaluations) = (Mutex::new(out), Mutex::new(evaluations));
    let host = &Host { out, started: Instant::now(), offset, target, limit, evaluations };
    std::thread::scope(|scope| {
        let worker =
            std::thread::Builder::new().name("worker".into()).stack_size(linked::stack_bytes());
        worker.spawn_scoped(scope, move || match linked::open(path) {
            Ok(plugin) => work(&plugin, calls, host),
            Err(cause) => host.send(&Reply::Failed { cause, broken: true }),
        })?;
        for line in std::io::stdin().lines().map_while(Result::ok) {
            match serde_json::from_str(&line) {
                Ok(Call::Time { elapsed_us, target_us, limit_us }) => {
                    host.offset.store(host.now().wrapping_sub(elapsed_us), Relaxed);
                    host.target.store(target_us.unwrap_or(NO_LIMIT), Relaxed);
                    host.limit.store(limit_us.unwrap_or(NO_LIMIT), Relaxed);
                }
                Ok(Call::Evaluated(found)) => drop(evaluated.send(Ok(found))),
                Ok(Call::Unevaluated { cause }) => drop(evaluated.send(Err(cause))),
                call => drop(sender.send(call)),
            }
        }
        host.limit.store(0, Relaxed);
        drop((sender, evaluated));
        Ok(())
    })
}

fn work(plugin: &Plugin, calls: Receiver<serde_json::Result<Call>>, host: &Host) {
    host.send(&Reply::Hello(Hello::of(plugin.clone())));
    let mut created = None;
    for call in calls {
        let call = call.map_err(|error| error.to_string());
        let outcome = call.and_then(|call| answer(plugin, &mut created, call, host));
        let broken = created.as_ref().is_none_or(|(_, it)| it.condition() != Condition::Usable);
        host.send(&outcome.map_or_else(|cause| Reply::Failed { cause, broken }, Reply::done));
    }
}

fn answer(
    plugin: &Plugin,
    created: &mut Option<(&'static Algorithm, Box<dyn Instance>)>,
    call: Call,
    host: &Host,
) -> Outcome {
    if let Call::Create { algorithm, game, data_dir } = call {
        let found = plugin.algorithms.iter().find(|it| it.name == algorithm);
        let algorithm = *found.ok_or("its library has changed: start Kiban again")?;
        places::keep_storage_in(data_dir);
        *created = Some((algorithm, algorithm.factory.create(&game, host)?));
        return Ok(Answers::default());
    }
    let (algorithm, instance) = created.as_mut().ok_or("no instance has been created")?;
    if let Call::Configure { mut options } = call {
        let value = |it: &OptionSpec| options.remove(&it.name).unwrap_or(it.default.clone());
        return instance.configure(&Vec::from_iter(algorithm.options.iter().map(value)), host);
    }
    let (position, work) = call.into_work().ok_or(NOT_OFFERED)?;
    instance.run(&position, &work, host)
}

impl Host {
    fn now(&self) -> u64 {
        self.started.elapsed().as_micros() as u64
    }

    fn send(&self, reply: &Reply) {
        // On Windows the library prints to the same pipe, perhaps without ending its line.
        let lead = if cfg!(windows) { "\n" } else { "" };
        let line = format!("{lead}{}\n", serde_json::to_string(reply).unwrap_or_default());
        let _ = locked(&self.out).write_all(line.as_bytes());
    }
}

impl Observer for Host {
    fn should_stop(&self) -> bool {
        self.limit.load(Relaxed) != NO_LIMIT && {
            let Time { elapsed, limit, .. } = self.time();
            elapsed >= limit
        }
    }

    fn time(&self) -> Time {
        // The offset is read first, so that it is never later than the time.
        let (limit, offset) = (self.limit.load(Relaxed), self.offset.load(Relaxed));
        let elapsed = self.now().wrapping_sub(offset);
        Time { elapsed, target: self.target.load(Relaxed).min(limit), limit }
    }

    fn report(&self, report: Report) {
        self.send(&Reply::Report(report));
    }

    fn details(&self, details: kiban_sdk::GoDetails) {
        self.send(&Reply::Details(details.into()));
    }

    fn estimate(&self, mut estimate: GoEstimate) {
        // JSON has no numbers but the finite ones.
        if !estimate.owners.iter().all(|owner| owner.is_finite()) {
            estimate.owners.clear();
        }
        self.send(&Reply::Estimate(estimate));
    }

    fn evaluate(&self, batch: Batch) -> Result<Evaluations, String> {
        let evaluations = locked(&self.evaluations);
        self.send(&Reply::Evaluate(batch));
        evaluations.recv().map_err(|_| "the host has gone")?
    }

    fn progress(&self, stage: String, done: u64, total: Option<u64>) {
        self.send(&Reply::Progress { stage, done, total });
    }

    fn message(&self, level: LogLevel, text: String) {
        self.send(&match level {
            LogLevel::Info => Reply::Info { text },
            LogLevel::Warning => Reply::Warning { text },
        });
    }
}
