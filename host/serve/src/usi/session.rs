//! The state of a USI session, and the commands that start no search.

use kiban_base::games::GameKind;
use kiban_base::lines::Line;
use kiban_game::{Game, Player};
use kiban_protocol::usi::{Command, GameResult, Reply};
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::LogLevel;
use kiban_sdk::Position;
use kiban_shogi::{Shogi, setup};

use super::dialog;
use super::options::Options;
use crate::connection::Connection;
use crate::identity::{AUTHOR, HELP, NAME, VERSION};

pub const NO_POSITION: &str = "there is no position, since the last one was refused";

pub struct Session {
    pub engine: Engine,
    pub gui: Connection,
    pub options: Options,
    /// `None` after a `position` was refused, so that no search answers for the one before.
    pub position: Option<Position>,
    /// The game up to our last move, with our colour as its role.
    pub played: Option<Position>,
}

pub fn say(gui: &mut Connection, level: LogLevel, text: &str) {
    gui.send(Reply::Message(format!("{}{text}", level.prefix())));
}

pub fn start() -> Position {
    GameKind::Shogi.position(setup::START.into(), Vec::new(), Player::BLACK)
}

impl Session {
    /// The command in `line`, as far as there is one. Any fault is reported.
    pub fn receive(&mut self, line: &Line) -> Option<Command> {
        let error = match line.parse() {
            Ok(command) => return Some(command),
            Err(error) => error,
        };
        if line.text.trim() == "help" {
            HELP.lines().for_each(|text| say(&mut self.gui, LogLevel::Info, text));
            return None;
        }
        self.refuse(&error);
        if line.first_word().to_ascii_lowercase().starts_with("position") {
            self.position = None;
        }
        Command::salvage(&line.text)
    }

    /// Warns of options that reach no algorithm in use. A GUI sends its options in any order, so
    /// this waits until it asks for something.
    pub fn warn_of_idle_options(&mut self) {
        for warning in self.engine.config.take_warnings(&self.engine.algorithms()) {
            say(&mut self.gui, LogLevel::Warning, &warning);
        }
    }

    /// Follows a command that starts no search.
    pub fn handle(&mut self, command: Command) {
        match command {
            Command::Usi => {
                self.gui.send(Reply::Name(format!("{NAME} {VERSION}")));
                self.gui.send(Reply::Author(AUTHOR.into()));
                for option in dialog::declare(&self.engine.config, self.options.multi_pv) {
                    self.gui.send(option);
                }
                self.gui.send(Reply::UsiOk);
            }
            Command::IsReady => {
                if let Err(cause) = self.options.follow_engine_options(&mut self.engine.config) {
                    self.refuse(&cause);
                }
                self.warn_of_idle_options();
                let algorithms = self.engine.algorithms();
                let say = &mut |level, text: &str| say(&mut self.gui, level, text);
                if let Err(cause) =
                    self.engine.run_blocking(&algorithms, start(), Work::Prepare, say)
                {
                    self.refuse(&cause);
                }
                self.gui.send(Reply::ReadyOk);
            }
            Command::SetOption { name, value } => {
                match self.options.set(&mut self.engine.config, &name, value.as_deref()) {
                    Ok(Some(warning)) => say(&mut self.gui, LogLevel::Warning, &warning),
                    Ok(None) => {}
                    Err(cause) => self.refuse(&cause),
                }
            }
            Command::NewGame => {
                self.played = None;
                self.notify_players(start(), Work::NewGame);
            }
            Command::Position { sfen, moves } => {
                let position = checked(sfen.as_deref().unwrap_or_default(), moves);
                self.position = position.inspect_err(|error| self.refuse(error)).ok();
            }
            Command::GameOver(result) => {
                let reward = result.map(|result| match result {
                    GameResult::Win => 1.0,
                    GameResult::Draw => 0.5,
                    GameResult::Lose => 0.0,
                });
                if let Some(mut game) = self.played.take() {
                    // The GUI may have gone on to show the opponent's last move.
                    let is_later = |it: &&Position| {
                        it.setup == game.setup && it.moves.starts_with(&game.moves)
                    };
                    if let Some(later) = self.position.as_ref().filter(is_later) {
                        game.moves.clone_from(&later.moves);
                    }
                    self.notify_players(game, Work::GameOver(reward));
                }
            }
            // Between searches it goes to `eval` instead.
            Command::Eval => self.refuse(&"eval: a search is running"),
            // They can cross our `bestmove` on the way.
            Command::Stop | Command::PonderHit(_) => {}
            Command::Go(_) | Command::GoMate(_) | Command::Quit => {}
        }
    }

    /// Prints the answer of the first player that offers the command `eval`.
    pub fn eval(&mut self) {
        self.warn_of_idle_options();
        match self.evaluation() {
            Ok(value) => self.gui.send(format!("eval = {value}")),
            Err(cause) => self.refuse(&format!("eval: {cause}")),
        }
    }

    fn evaluation(&mut self) -> Result<i64, String> {
        const NAME: &str = "eval";
        let position = self.position.clone().ok_or(NO_POSITION)?;
        let mut players = self.engine.players().into_iter();
        let player = players.find(|player| player.commands.iter().any(|it| it.name == NAME));
        let player = player.ok_or("no algorithm in use offers it")?;
        let work = Work::Command(NAME.into(), Vec::new());
        let say = &mut |level, text: &str| say(&mut self.gui, level, text);
        let answers = self.engine.run_blocking(&[player], position, work, say)?;
        let value = answers.get("text").and_then(|text| text.trim().parse().ok());
        value.ok_or_else(|| format!("{} gave no whole number", player.name))
    }

    pub fn notify_players(&mut self, position: Position, work: Work) {
        self.engine
            .notify_players(position, work, &mut |level, text| say(&mut self.gui, level, text));
    }

    pub fn refuse(&mut self, cause: &dyn std::fmt::Display) {
        self.gui.send(Reply::Message(format!("error: {cause}")));
    }
}

fn checked(sfen: &str, moves: Vec<String>) -> Result<Position, kiban_game::SetupError> {
    let start = Shogi::from_setup(sfen)?.sfen();
    let role = Shogi::from_history(&start, &moves)?.to_move();
    Ok(GameKind::Shogi.position(start, moves, role))
}
