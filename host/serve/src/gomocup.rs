//! The Gomocup session.

mod analysis;
mod appraisal;
mod board;
mod folder;
mod info;
mod messages;
mod negotiation;
mod opening;
mod search;
mod session;

use kiban_game::{Player, memory};
use kiban_protocol::ParseError;
use kiban_protocol::gomocup::{Command, Continuation, Reply};
use kiban_renju::Point;
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::LogLevel;

use self::board::{Board, cell, point};
use self::session::{Session, is_info, say};
use crate::connection::Connection;
use crate::identity::{AUTHOR, NAME, VERSION};
use crate::streams;

/// Piskvork takes any line on standard error for an answer, so `warnings` go out as messages.
pub fn serve(engine: Engine, mut gui: Connection, warnings: &[String]) {
    // A manager may stop an engine that exceeds `max_memory`.
    memory::return_large_blocks();
    let _ =
        streams::wrap_merged_stderr(gui.output(), |text| Reply::Message(text.into()).to_string());
    warnings.iter().for_each(|warning| say(&mut gui, LogLevel::Warning, warning));
    let mut session = Session::new(engine, gui);
    while let Some(line) = session.gui.next() {
        if is_info(&line) {
            session.take_info(&line);
            continue;
        }
        let word = line.first_word().to_ascii_lowercase();
        let outcome = match line.parse() {
            Ok(Command::End) => break,
            Ok(command) => session.handle(command),
            Err(error @ ParseError::Unknown(_)) => {
                session.skip(&word, &error);
                continue;
            }
            Err(error) => Err(error.to_string()),
        };
        if let Err(cause) = outcome {
            if ["start", "rectstart"].contains(&word.as_str()) {
                session.end_game();
                session.board = None;
            }
            session.gui.send(Reply::Error(cause));
        }
    }
    session.end_game();
}

impl Session {
    fn handle(&mut self, command: Command) -> Result<(), String> {
        self.info.from_yixin |= matches!(
            command,
            Command::YxStart(..) | Command::YxBoard | Command::ShowForbid | Command::ShowInfo
        );
        match command {
            // Yixin-Board's `row,column` is `x,y` on the mirrored board, so its sides are swapped.
            Command::Start(width, height) | Command::YxStart(height, width) => {
                self.start(Board::new(width as usize, height as usize)?)
            }
            Command::Restart => self.start(self.empty_board()?),
            Command::Begin => self.answer(self.board()?)?,
            Command::Turn(at) => self.answer(self.board()?.with_reply(point(at))?)?,
            Command::Play(at) => {
                self.board = Some(self.board()?.with_move(point(at))?);
                self.gui.send(Reply::Move(at));
            }
            Command::Board | Command::YxBoard => {
                self.is_stale = true;
                let Some(board) = self.read_board()? else { return Ok(()) };
                (self.board, self.is_stale) = (Some(board), false);
                if command == Command::Board {
                    self.answer(self.board()?)?;
                }
            }
            Command::Stone(..) | Command::Done => {
                return Err("this line belongs after BOARD".into());
            }
            Command::Takeback(at) => {
                self.board = Some(self.board()?.without(point(at))?);
                self.gui.send(Reply::Ok);
            }
            Command::About => {
                let pairs = [("name", NAME), ("version", VERSION), ("author", AUTHOR)];
                let pairs = pairs.map(|(key, value)| (key.into(), value.into()));
                self.gui.send(Reply::About(pairs.into()));
            }
            Command::ShowForbid => {
                let game = self.board()?.game()?;
                let is_foul = |&at: &Point| game.board().foul(Player::BLACK, at).is_some();
                let fouls = game.board().empties().filter(is_foul);
                self.gui.send(Reply::Forbid(fouls.map(cell).collect()));
            }
            Command::Best(lines) => self.show_best(lines)?,
            Command::Defend => self.show_best(u32::MAX)?,
            Command::Balance(score) => self.balance(score)?,
            Command::BalanceTwo(score) => self.balance_two(score)?,
            Command::ShowInfo => self.send_messages(messages::limits()),
            Command::Block | Command::Unblock => self.change_blocks(command == Command::Block),
            Command::ResetBlocks => self.blocked.clear(),
            Command::ClearHash => self.clear_hash(),
            Command::Swap2Board => self.swap2_board()?,
            Command::Swap2Step(step) => self.swap2_step(step)?,
            Command::SoosyrvStep(step, count) => self.soosyrv_step(step, count)?,
            Command::Opening(rule) => self.opening_turn(&rule)?,
            Command::Info(..) | Command::Stop | Command::End => {}
        }
        Ok(())
    }

    /// Passes over an unknown command and the lines that belong to it, with one reply at most.
    fn skip(&mut self, word: &str, error: &ParseError) {
        match Continuation::after(word) {
            Some(Continuation::FileName) => drop(self.gui.next()),
            Some(Continuation::UntilDone) => drop(self.read_list(|_| Ok(()))),
            None => {}
        }
        // Yixin-Board asks these after every move, and an empty database has nothing to say.
        if word.starts_with("yxquerydatabaseall") || word == "yxquerydatabasetext" {
            return;
        }
        let is_for_database =
            word.starts_with("yx") && ["database", "db"].iter().any(|it| word.contains(it));
        self.gui.send(Reply::Unknown(match is_for_database {
            true => "Kiban has no database, so nothing was read, changed or saved".into(),
            false => error.to_string(),
        }));
    }

    /// Reads stones up to `DONE`; `None` if the session ends first. One bad line spoils them all.
    fn read_board(&mut self) -> Result<Option<Board>, String> {
        let most = kiban_renju::Board::SIDES.end().pow(2);
        let mut stones = Ok(Vec::new());
        loop {
            let Some(line) = self.gui.next() else { return Ok(None) };
            match (line.parse(), &mut stones) {
                (Ok(Command::Done), _) => {
                    return self.empty_board()?.with_stones(&stones?).map(Some);
                }
                (Ok(Command::End), _) => {
                    self.gui.put_back(line);
                    return Ok(None);
                }
                (_, Err(_)) => {}
                (Ok(Command::Stone(at, field)), Ok(list)) if list.len() < most => {
                    list.push((point(at), field))
                }
                (Ok(Command::Stone(..)), _) => stones = Err("more stones than points".to_owned()),
                (Ok(_), _) => stones = Err("expected x,y,field or DONE".to_owned()),
                (Err(error), _) => stones = Err(error.to_string()),
            }
        }
    }
}
