//! An instance in a process of its own, seen from the host.

use std::time::Duration;

use kiban_base::places;
use kiban_sdk::Position;

use super::boards::Boards;
use super::calls::Call;
use super::launch::{Launch, hello};
use super::replies::Reply;
use crate::plugins::instance::{Condition, Factory, Instance, Outcome};
use crate::plugins::link::{Link, Patience, SETUP_TIME};
use crate::plugins::observer::{Answers, LogLevel, Observer};
use crate::plugins::work::Work;

pub struct ChildFactory {
    pub launch: Launch,
    pub algorithm: String,
    /// Their names.
    pub options: Vec<String>,
}

struct ChildInstance {
    link: Link,
    /// The call that makes the instance. It waits for `configure`, whose failure can be a crash.
    creation: Option<Call>,
    options: Vec<String>,
    boards: Boards,
    is_broken: bool,
}

impl Factory for ChildFactory {
    fn create(&self, game: &str, _: &dyn Observer) -> Result<Box<dyn Instance>, String> {
        let (algorithm, game) = (self.algorithm.clone(), game.into());
        let data_dir = places::storage_dir().to_string_lossy().into_owned().into();
        Ok(Box::new(ChildInstance {
            link: self.launch.start(false)?,
            creation: Some(Call::Create { algorithm, game, data_dir }),
            options: self.options.clone(),
            boards: Boards::default(),
            is_broken: false,
        }))
    }
}

impl Instance for ChildInstance {
    fn configure(&mut self, values: &[String], observer: &dyn Observer) -> Outcome {
        let patience = Patience::Within(SETUP_TIME);
        if let Some(creation) = self.creation.take() {
            hello(&mut self.link)?;
            self.call(&creation, patience, observer).inspect_err(|_| self.is_broken = true)?;
        }
        let options = self.options.iter().cloned().zip(values.iter().cloned()).collect();
        self.call(&Call::Configure { options }, patience, observer)
    }

    fn run(&mut self, position: &Position, work: &Work, observer: &dyn Observer) -> Outcome {
        match Call::of(position, work.clone()) {
            Some(call @ Call::Evaluate(_)) => self.call(&call, Patience::Batch, observer),
            Some(call) => self.call(&call, Patience::Grace(Duration::ZERO), observer),
            None => Ok(Answers::default()),
        }
    }

    fn condition(&self) -> Condition {
        self.link.condition(if self.is_broken { Condition::Broken } else { Condition::Usable })
    }
}

impl ChildInstance {
    fn send(&mut self, call: &Call) -> Result<(), String> {
        self.link.send(serde_json::to_string(call).map_err(|error| error.to_string())?);
        Ok(())
    }

    fn call(&mut self, call: &Call, patience: Patience, observer: &dyn Observer) -> Outcome {
        let mut told = observer.time();
        self.link.begin(patience);
        self.send(&Call::time(&told))?;
        self.send(call)?;
        loop {
            if let Some(line) = self.link.poll(observer)? {
                let reply = Reply::read(&line).map_err(|cause| self.link.lose(cause))?;
                if let Some(answers) = self.hear(reply, observer)? {
                    return Ok(answers);
                }
            }
            let time = observer.time();
            if (time.target, time.limit) != (told.target, told.limit) {
                told = time;
                self.send(&Call::time(&told))?;
            }
        }
    }

    /// The call's answers, if the reply ends it.
    fn hear(&mut self, reply: Reply, observer: &dyn Observer) -> Result<Option<Answers>, String> {
        match reply {
            Reply::Done { answers } => {
                let mut all = Answers::default();
                answers.into_iter().for_each(|(key, values)| all.add_all(&key, values));
                return Ok(Some(all));
            }
            Reply::Evaluated(evaluations) => {
                return Ok(Some(Answers { evaluations, ..Answers::default() }));
            }
            Reply::Evaluate(batch) => match observer.evaluate(batch) {
                Ok(evaluations) => self.send(&Call::Evaluated(evaluations))?,
                Err(cause) => self.send(&Call::Unevaluated { cause })?,
            },
            Reply::Failed { cause, broken } => {
                self.is_broken |= broken;
                return Err(cause);
            }
            Reply::Report(report) => observer.report(report),
            Reply::Details(details) => observer.details(*details),
            Reply::Estimate(estimate) => observer.estimate(estimate),
            Reply::Progress { stage, done, total } => {
                observer.progress(stage, done, total.filter(|&it| it > 0))
            }
            Reply::Info { text } => observer.message(LogLevel::Info, text),
            Reply::Warning { text } => observer.message(LogLevel::Warning, text),
            Reply::Rules(query) => {
                let answer = self.boards.answer(query);
                self.send(&answer)?;
            }
            Reply::Hello(_) | Reply::Unknown => {}
        }
        Ok(None)
    }
}
