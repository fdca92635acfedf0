use std::fmt::Display;
use std::time::Duration;

use kiban_game::Player;
use kiban_go::Setup;
use kiban_protocol::gtp::{Command, Response};
use kiban_sdk::Position;

use super::{Fault, PATIENCE, Process, Seat};

/// A longer response is cut, so that an engine cannot fill the referee's memory.
const MOST_RESPONSE_BYTES: usize = 1 << 16;

pub struct Gtp {
    process: Process,
    pace: Option<Duration>,
    /// The moves that are on its board, and who plays the next.
    known: usize,
    next: Player,
}

impl Gtp {
    pub fn greet(process: Process, pace: Option<Duration>) -> Result<Self, Fault> {
        let mut seat = Self { process, pace, known: 0, next: Player::BLACK };
        seat.ask("protocol_version", &[], PATIENCE)?;
        Ok(seat)
    }

    fn ask(&mut self, name: &str, args: &[&dyn Display], time: Duration) -> Result<String, Fault> {
        let command = Command::new(name, args);
        self.process.send(&command)?;
        let mut block = String::new();
        let response = self.process.wait_for(time, |line| {
            if line.is_blank() {
                return Response::parse(&block).ok();
            }
            if (!block.is_empty() || line.text.starts_with(['=', '?']))
                && block.len() < MOST_RESPONSE_BYTES
            {
                block += &line.text;
                block.push('\n');
            }
            None
        })?;
        response.text.map_err(|cause| Fault::Refused(format!("it refused '{command}': {cause}")))
    }

    fn tell(&mut self, name: &str, args: &[&dyn Display]) -> Result<(), Fault> {
        self.ask(name, args, PATIENCE).map(drop)
    }

    fn catch_up(&mut self, position: &Position) -> Result<(), Fault> {
        while let Some(vertex) = position.moves.get(self.known) {
            self.tell("play", &[&self.next.letter(), vertex])?;
            self.count_move();
        }
        Ok(())
    }

    fn count_move(&mut self) {
        (self.known, self.next) = (self.known + 1, self.next.opponent());
    }
}

impl Seat for Gtp {
    fn new_game(&mut self, start: &Position, seed: Option<u64>) -> Result<(), Fault> {
        let setup = Setup::parse(&start.setup)?;
        match (setup.grid.width(), setup.grid.height()) {
            (width, height) if width == height => self.tell("boardsize", &[&width])?,
            (width, height) => self.tell("rectangular_boardsize", &[&width, &height])?,
        }
        self.tell("clear_board", &[])?;
        self.tell("komi", &[&setup.komi])?;
        if !setup.stones.is_empty() {
            let vertices: Vec<String> =
                setup.stones.iter().map(|&(_, point)| setup.grid.text(point)).collect();
            self.tell("set_free_handicap", &[&vertices.join(" ")])?;
        }
        if let Some(pace) = self.pace {
            // The command is optional: an engine without it plays at its own pace.
            match self.tell("time_settings", &[&0, &pace.as_secs_f64(), &1]) {
                Ok(()) | Err(Fault::Refused(_)) => {}
                fault => return fault,
            }
        }
        (self.known, self.next) = (0, setup.turn);
        seed.map_or(Ok(()), |seed| self.tell("kiban-set", &[&"seed", &seed]))
    }

    fn choose(&mut self, position: &Position, allowed: Duration) -> Result<String, Fault> {
        self.catch_up(position)?;
        let vertex = self.ask("genmove", &[&self.next.letter()], allowed)?;
        self.count_move();
        Ok(if vertex.eq_ignore_ascii_case("resign") { "resign".into() } else { vertex })
    }

    fn dead_stones(&mut self, position: &Position) -> Option<Vec<String>> {
        self.catch_up(position).ok()?;
        let list = self.ask("final_status_list", &[&"dead"], PATIENCE).ok()?;
        Some(list.split_whitespace().map(Into::into).collect())
    }
}
