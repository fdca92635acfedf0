use std::time::Duration;

use kiban_protocol::gomocup::{Cell, Command, Reply};
use kiban_renju::{Point, Rule, Setup};
use kiban_sdk::Position;

use super::{Fault, PATIENCE, Process, Seat};

pub struct Gomocup {
    process: Process,
    pace: Option<Duration>,
    started: bool,
}

impl Gomocup {
    pub fn new(process: Process, pace: Option<Duration>) -> Self {
        Self { process, pace, started: false }
    }

    fn send(&mut self, command: &Command) -> Result<(), Fault> {
        self.process.send(format_args!("{command}\r"))
    }

    fn ask<T>(
        &mut self,
        command: &Command,
        time: Duration,
        pick: impl Fn(Reply) -> Option<T>,
    ) -> Result<T, Fault> {
        self.send(command)?;
        self.process.wait_for(time, |line| match line.parse().ok()? {
            Reply::Error(cause) | Reply::Unknown(cause) => {
                Some(Err(Fault::Refused(format!("it refused '{command}': {cause}"))))
            }
            reply => pick(reply).map(Ok),
        })?
    }

    fn expect_ok(&mut self, command: &Command) -> Result<(), Fault> {
        self.ask(command, PATIENCE, |reply| (reply == Reply::Ok).then_some(()))
    }

    fn inform(&mut self, key: &str, value: impl ToString) -> Result<(), Fault> {
        self.send(&Command::Info(key.into(), value.to_string()))
    }
}

impl Seat for Gomocup {
    fn new_game(&mut self, start: &Position, seed: Option<u64>) -> Result<(), Fault> {
        let Setup { size: (width, height), rule, .. } = Setup::parse(&start.setup)?;
        if !std::mem::replace(&mut self.started, true) || self.expect_ok(&Command::Restart).is_err()
        {
            self.expect_ok(&Command::Start(width as u32, height as u32))?;
        }
        let rule = match rule {
            Rule::Renju => 4,
            Rule::ExactFive => 1,
            _ => 0,
        };
        self.inform("rule", rule)?;
        self.inform("timeout_match", 0)?;
        self.pace.map_or(Ok(()), |pace| self.inform("timeout_turn", pace.as_millis()))?;
        seed.map_or(Ok(()), |seed| self.inform("kiban_set", format!("seed={seed}")))
    }

    fn choose(&mut self, position: &Position, allowed: Duration) -> Result<String, Fault> {
        let last = position.moves.last().and_then(|text| Point::parse(text));
        self.inform("time_left", i32::MAX)?;
        let command = last.map_or(Command::Begin, |Point { x, y }| Command::Turn(Cell { x, y }));
        self.ask(&command, allowed, |reply| match reply {
            Reply::Move(cell @ Cell { x: 26.., .. }) => Some(cell.to_string()),
            Reply::Move(Cell { x, y }) => Some(Point { x, y }.to_string()),
            _ => None,
        })
    }
}
