//! The state of a USI session, and the commands that start no search.

use kiban_base::games::GameKind;
use kiban_game::Game;
use kiban_protocol::usi::{Command, GameResult, Reply};
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::{Ability, LogLevel};
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use super::options::Options;
use crate::connection::Connection;
use crate::identity::{AUTHOR, NAME, VERSION};

pub struct Session {
    pub engine: Engine,
    pub gui: Connection,
    pub options: Options,
    pub position: Position,
    /// The game up to our last move, with our colour as its role.
    pub played: Option<Position>,
}

pub fn say(gui: &mut Connection, level: LogLevel, text: &str) {
    gui.send(Reply::Message(format!("{}{text}", level.prefix())));
}

impl Session {
    pub fn handle(&mut self, command: Command) {
        match command {
            Command::Usi => {
                self.gui.send(Reply::Name(format!("{NAME} {VERSION}")));
                self.gui.send(Reply::Author(AUTHOR.into()));
                for option in self.options.declare(&self.engine.config) {
                    self.gui.send(option);
                }
                self.gui.send(Reply::UsiOk);
            }
            Command::IsReady => {
                let mut algorithms = self.engine.players();
                algorithms.extend(self.engine.config.chosen(GameKind::Shogi, Ability::Solve));
                let say = &mut |level, text: &str| say(&mut self.gui, level, text);
                if let Err(cause) =
                    self.engine.run_blocking(&algorithms, self.position.clone(), Work::Prepare, say)
                {
                    self.refuse(&cause);
                }
                self.gui.send(Reply::ReadyOk);
            }
            Command::SetOption { name, value } => {
                if let Err(cause) =
                    self.options.set(&mut self.engine.config, &name, value.as_deref())
                {
                    self.refuse(&cause);
                }
            }
            Command::NewGame => {
                self.played = None;
                self.notify_players(self.position.clone(), Work::NewGame);
            }
            Command::Position { sfen, moves } => {
                if let Err(error) = self.set_position(sfen.as_deref().unwrap_or_default(), moves) {
                    self.refuse(&error);
                }
            }
            Command::Go(go) => self.go(&go),
            Command::GoMate(time) => self.go_mate(time),
            Command::GameOver(result) => {
                let reward = result.map(|result| match result {
                    GameResult::Win => 1.0,
                    GameResult::Draw => 0.5,
                    GameResult::Lose => 0.0,
                });
                if let Some(game) = self.played.take() {
                    self.notify_players(game, Work::GameOver(reward));
                }
            }
            // They can cross our `bestmove` on the way.
            Command::Stop | Command::PonderHit(_) | Command::Quit => {}
        }
    }

    pub fn set_position(
        &mut self,
        sfen: &str,
        moves: Vec<String>,
    ) -> Result<(), kiban_game::SetupError> {
        let start = Shogi::from_setup(sfen)?.sfen();
        let role = Shogi::from_history(&start, &moves)?.to_move();
        self.position = GameKind::Shogi.position(start, moves, role);
        Ok(())
    }

    pub fn notify_players(&mut self, position: Position, work: Work) {
        self.engine
            .notify_players(position, work, &mut |level, text| say(&mut self.gui, level, text));
    }

    pub fn refuse(&mut self, cause: &dyn std::fmt::Display) {
        self.gui.send(Reply::Message(format!("error: {cause}")));
    }
}
