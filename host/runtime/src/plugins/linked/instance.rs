//! Safe calls into one instance of an algorithm.
//!
//! Each call keeps the host's side of `kiban.h`: the handle came from the same algorithm's
//! `create`, `&mut self` allows one call at a time, and every argument outlives the call.
#![allow(unsafe_code, reason = "calls through the ABI")]

use std::path::Path;

use kiban_abi as abi;
use kiban_abi::strings::{List, leak, to_c};
use kiban_abi::{Status, extension, go_analysis, size};
use kiban_base::places;
use kiban_sdk::{Batch, Composition, Mode, Position, Problem, Search, Training};

use super::task::{self, Offer};
use crate::plugins::instance::{Condition, Factory, Instance, NO_CAUSE, NOT_OFFERED, Outcome};
use crate::plugins::observer::{Answers, Observer};
use crate::plugins::work::Work;

/// The host's table for a new instance. It is leaked, as the header lets plugins keep it.
fn host() -> &'static abi::Host {
    Box::leak(Box::new(abi::Host {
        size: size::<abi::Host>(),
        abi_version: abi::ABI_VERSION,
        version: leak(env!("CARGO_PKG_VERSION")),
        data_dir: leak(&places::storage_dir().to_string_lossy()),
        extension: super::rules::extension,
    }))
}

/// An algorithm's tables, once they are known to be whole.
#[derive(Clone, Copy)]
pub struct Tables {
    pub core: &'static abi::Algorithm,
    pub create: abi::CreateFn,
    pub destroy: abi::DestroyFn,
    pub configure: abi::ConfigureFn,
    pub play: Option<&'static extension::Play>,
    pub solve: Option<&'static extension::Solve>,
    pub train: Option<&'static extension::Train>,
    pub commands: Option<&'static extension::Commands>,
    pub ownership: Option<&'static extension::Ownership>,
    pub evaluate: Option<&'static extension::Evaluate>,
}

struct LinkedInstance {
    tables: Tables,
    handle: *mut abi::Instance,
    broken: bool,
}

// SAFETY: `kiban.h` lets any thread call an instance, as long as one does so at a time.
unsafe impl Send for LinkedInstance {}

fn flag(is_set: bool, flag: u32) -> u32 {
    if is_set { flag } else { 0 }
}

fn cause(error: Option<String>) -> String {
    error.unwrap_or_else(|| NO_CAUSE.into())
}

fn offered<F>(function: Option<F>) -> Result<F, String> {
    function.ok_or_else(|| NOT_OFFERED.into())
}

impl Factory for Tables {
    fn create(&self, game: &str, observer: &dyn Observer) -> Result<Box<dyn Instance>, String> {
        let game = to_c(game);
        // SAFETY: the module's rule.
        let create = |task: &_| unsafe { (self.create)(self.core, host(), task, game.as_ptr()) };
        match task::with(observer, None, create) {
            (handle, output) if handle.is_null() => Err(cause(output.error)),
            (handle, _) => Ok(Box::new(LinkedInstance { tables: *self, handle, broken: false })),
        }
    }
}

impl Instance for LinkedInstance {
    fn configure(&mut self, values: &[String], observer: &dyn Observer) -> Outcome {
        let (configure, values) = (self.tables.configure, List::new(values));
        let call = Call { instance: self, observer, offer: None };
        // SAFETY: the module's rule.
        call.make(|handle, task| unsafe { configure(handle, task, values.as_ptr()) })
    }

    fn run(&mut self, position: &Position, work: &Work, observer: &dyn Observer) -> Outcome {
        let Tables { play, commands, .. } = self.tables;
        let call = Call { instance: self, observer, offer: None };
        match work {
            Work::NewGame if let Some(new_game) = play.and_then(|play| play.new_game) => {
                // SAFETY: the module's rule.
                call.make(|handle, task| unsafe { new_game(handle, task) })
            }
            Work::GameOver(reward) if let Some(game_over) = play.and_then(|it| it.game_over) => {
                let reward = reward.unwrap_or(-1.0);
                // SAFETY: the module's rule.
                call.make_at(position, |handle, task, at| unsafe {
                    game_over(handle, task, at, reward)
                })
            }
            Work::Prepare | Work::NewGame | Work::GameOver(_) => Ok(Answers::default()),
            Work::Command(name, args) => {
                let run = offered(commands.and_then(|table| table.run))?;
                let (name, args) = (to_c(name), List::new(args));
                // SAFETY: the module's rule.
                call.make_at(position, |handle, task, at| unsafe {
                    run(handle, task, at, name.as_ptr(), args.as_ptr())
                })
            }
            Work::Search(request) => call.search(position, request),
            Work::Solve(problem) => call.solve(position, problem),
            Work::Train(training) => call.train(position, training),
            Work::Ownership(count) => call.ownership(position, *count),
            Work::Evaluate(batch) => call.evaluate(batch),
        }
    }

    fn condition(&self) -> Condition {
        if self.broken { Condition::Broken } else { Condition::Usable }
    }
}

/// A call that is about to be made.
struct Call<'a> {
    instance: &'a mut LinkedInstance,
    observer: &'a dyn Observer,
    offer: Option<Offer>,
}

impl Call<'_> {
    fn make(self, body: impl FnOnce(*mut abi::Instance, &abi::Task) -> Status) -> Outcome {
        let Self { instance, observer, offer } = self;
        let (status, output) = task::with(observer, offer, |task| body(instance.handle, task));
        instance.broken |= ![abi::OK, abi::FAILED].contains(&status);
        if status == abi::OK { Ok(output.answers) } else { Err(cause(output.error)) }
    }

    fn make_at(
        self,
        position: &Position,
        body: impl FnOnce(*mut abi::Instance, &abi::Task, &abi::Position) -> Status,
    ) -> Outcome {
        position.with_table(|at| self.make(|handle, task| body(handle, task, at)))
    }

    fn search(mut self, position: &Position, request: &Search) -> Outcome {
        let search = offered(self.instance.tables.play.and_then(|play| play.search))?;
        let excluded = List::new(&request.excluded);
        let query = request.go.as_ref().and_then(|it| serde_json::to_string(it).ok());
        let query = query.as_deref().map(to_c);
        let table = query.as_deref().map(|query| go_analysis::GoAnalysis {
            size: size::<go_analysis::GoAnalysis>(),
            query: query.as_ptr(),
            details: task::details,
        });
        self.offer = table.as_ref().map(|it| (go_analysis::ID, std::ptr::from_ref(it).cast()));
        let request = extension::Search {
            size: size::<extension::Search>(),
            mode: match request.mode {
                Mode::Ponder => extension::SEARCH_PONDER,
                Mode::Analyse => extension::SEARCH_ANALYSE,
                _ => extension::SEARCH_PLAY,
            },
            flags: flag(!request.may_resign, extension::SEARCH_NO_RESIGN)
                | flag(request.cleanup, extension::SEARCH_CLEANUP),
            lines: request.lines,
            report_ms: request.report_every.as_millis().try_into().unwrap_or(u32::MAX),
            depth: request.depth.map_or(0, |depth| depth.max(1)),
            nodes: request.nodes.map_or(0, |nodes| nodes.max(1)),
            excluded: excluded.as_ptr(),
        };
        // SAFETY: the module's rule.
        self.make_at(position, |handle, task, at| unsafe { search(handle, task, at, &request) })
    }

    fn solve(mut self, position: &Position, problem: &Problem) -> Outcome {
        let solve = offered(self.instance.tables.solve.and_then(|table| table.solve))?;
        let name = to_c(&problem.name);
        let flags = flag(problem.details, extension::SOLVE_DETAILS)
            | flag(problem.text, extension::SOLVE_TEXT)
            | flag(problem.html, extension::SOLVE_HTML)
            | flag(problem.alternatives, extension::SOLVE_ALTERNATIVES)
            | flag(problem.either_side, extension::SOLVE_EITHER_SIDE)
            | flag(problem.in_game, extension::SOLVE_IN_GAME);
        let Composition { condition, line, line_error } = &problem.composition;
        let (condition, line, line_error) = (to_c(condition), List::new(line), to_c(line_error));
        let composition = abi::composition::Composition {
            size: size::<abi::composition::Composition>(),
            condition: condition.as_ptr(),
            line: line.as_ptr(),
            line_error: line_error.as_ptr(),
        };
        self.offer = Some((abi::composition::ID, std::ptr::from_ref(&composition).cast()));
        let problem =
            extension::Problem { size: size::<extension::Problem>(), flags, name: name.as_ptr() };
        // SAFETY: the module's rule.
        self.make_at(position, |handle, task, at| unsafe { solve(handle, task, at, &problem) })
    }

    fn train(self, start: &Position, training: &Training) -> Outcome {
        fn text(path: &Path) -> Result<&str, String> {
            path.to_str().ok_or_else(|| format!("the path {} is not Unicode", path.display()))
        }
        let train = offered(self.instance.tables.train.and_then(|table| table.train))?;
        let inputs =
            training.inputs.iter().map(|path| text(path)).collect::<Result<Vec<_>, _>>()?;
        let (inputs, output) = (List::new(&inputs), to_c(text(&training.output)?));
        let size = size::<extension::Training>();
        let training =
            extension::Training { size, inputs: inputs.as_ptr(), output: output.as_ptr() };
        // SAFETY: the module's rule.
        self.make_at(start, |handle, task, at| unsafe { train(handle, task, at, &training) })
    }

    fn evaluate(self, batch: &Batch) -> Outcome {
        let evaluate = offered(self.instance.tables.evaluate.and_then(|table| table.evaluate))?;
        let mut evaluations = batch.blank_evaluations();
        let (priors, values) = (evaluations.priors.as_mut_ptr(), evaluations.values.as_mut_ptr());
        // SAFETY: the module's rule, and the arrays have the sizes that the batch gives.
        let answers = self.make(|handle, task| unsafe {
            evaluate(handle, task, &batch.table(), priors, values)
        })?;
        Ok(Answers { evaluations, ..answers })
    }

    /// The estimate for each of `count` points, as one `owner` answer each.
    fn ownership(self, position: &Position, count: u32) -> Outcome {
        let estimate = offered(self.instance.tables.ownership.and_then(|table| table.estimate))?;
        let mut owners = vec![0.0; count as usize];
        // SAFETY: the module's rule, and `owners` holds `count` floats.
        self.make_at(position, |handle, task, at| unsafe {
            estimate(handle, task, at, owners.as_mut_ptr(), count)
        })?;
        let mut answers = Answers::default();
        answers.add_all("owner", owners.iter().map(f32::to_string));
        Ok(answers)
    }
}

impl Drop for LinkedInstance {
    fn drop(&mut self) {
        // SAFETY: the module's rule; the handle is not used again.
        unsafe { (self.tables.destroy)(self.handle) }
    }
}
