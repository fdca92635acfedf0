use std::time::Duration;

use kiban_protocol::usi::{Clock, Command, GameResult, Go, Reply};
use kiban_sdk::Position;

use super::{Fault, PATIENCE, Process, Seat};

pub struct Usi {
    process: Process,
    pace: Option<Duration>,
}

impl Usi {
    pub fn greet(process: Process, pace: Option<Duration>) -> Result<Self, Fault> {
        let mut seat = Self { process, pace };
        seat.exchange(&Command::Usi, &Reply::UsiOk)?;
        Ok(seat)
    }

    fn exchange(&mut self, command: &Command, reply: &Reply) -> Result<(), Fault> {
        self.process.send(command)?;
        self.process.wait_for(PATIENCE, |line| (line.parse().as_ref() == Ok(reply)).then_some(()))
    }
}

impl Seat for Usi {
    fn new_game(&mut self, _: &Position, seed: Option<u64>) -> Result<(), Fault> {
        if let Some(seed) = seed {
            self.process
                .send(Command::SetOption { name: "seed".into(), value: Some(seed.to_string()) })?;
        }
        self.exchange(&Command::IsReady, &Reply::ReadyOk)?;
        self.process.send(Command::NewGame)?;
        // Whatever it does for a new game should not count against its first move.
        self.exchange(&Command::IsReady, &Reply::ReadyOk)
    }

    fn choose(&mut self, position: &Position, allowed: Duration) -> Result<String, Fault> {
        let sfen = Some(position.setup.clone()).filter(|sfen| sfen != kiban_shogi::setup::START);
        self.process.send(Command::Position { sfen, moves: position.moves.clone() })?;
        let remaining = [self.pace.and(Some(Duration::ZERO)); 2];
        let clock = Clock { remaining, byoyomi: self.pace, ..Clock::default() };
        self.process.send(Go { clock, ..Go::default() })?;
        self.process.wait_for(allowed, |line| match line.parse() {
            Ok(Reply::BestMove { best, .. }) => Some(best),
            _ => None,
        })
    }

    fn game_over(&mut self, won: Option<bool>) {
        let result = won
            .map_or(GameResult::Draw, |won| if won { GameResult::Win } else { GameResult::Lose });
        let _ = self.process.send(Command::GameOver(Some(result)));
    }
}
