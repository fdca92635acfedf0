//! The Gomocup session.

mod board;
mod info;

use std::time::Duration;

use kiban_game::{Game, Player};
use kiban_protocol::ParseError;
use kiban_protocol::gomocup::{Cell, Command, Reply};
use kiban_renju::Point;
use kiban_runtime::engine::{Engine, Event, Wakeup, Work};
use kiban_runtime::plugins::LogLevel;
use kiban_sdk::{Mode, Report, Search};

use self::board::{Board, cell, point};
use self::info::Info;
use crate::connection::Connection;
use crate::identity::{AUTHOR, NAME, VERSION};
use crate::scores;

struct Session {
    engine: Engine,
    gui: Connection,
    info: Info,
    /// `None` until `START`.
    board: Option<Board>,
    /// The colour that we last moved for in this game.
    own_colour: Option<Player>,
}

pub fn serve(engine: Engine, gui: Connection) {
    let mut session = Session { engine, gui, info: Info::default(), board: None, own_colour: None };
    while let Some(line) = session.gui.next() {
        match line.parse() {
            Ok(Command::End) => break,
            Ok(command) => {
                if let Err(cause) = session.handle(command) {
                    session.gui.send(Reply::Error(cause));
                }
            }
            Err(error @ ParseError::Unknown(_)) => {
                session.gui.send(Reply::Unknown(error.to_string()))
            }
            Err(error) => session.gui.send(Reply::Error(error.to_string())),
        }
    }
    session.end_game();
}

fn say(gui: &mut Connection, level: LogLevel, text: &str) {
    gui.send(Reply::Message(format!("{}{text}", level.prefix())));
}

impl Session {
    fn handle(&mut self, command: Command) -> Result<(), String> {
        self.info.from_yixin |=
            matches!(command, Command::YxStart(..) | Command::YxBoard | Command::ShowForbid);
        match command {
            Command::Start(width, height) | Command::YxStart(width, height) => {
                self.start(Board::new(width as usize, height as usize)?);
            }
            Command::Restart => {
                let board = self.board()?.cleared();
                self.start(board);
            }
            Command::Begin => self.answer(self.board()?)?,
            Command::Turn(at) => self.answer(self.board()?.with_reply(point(at))?)?,
            Command::Play(at) => {
                self.board = Some(self.board()?.with_move(point(at))?);
                self.gui.send(Reply::Move(at));
            }
            Command::Board => self.read_board()?.map_or(Ok(()), |board| self.answer(board))?,
            Command::YxBoard => self.board = self.read_board()?.or(self.board.take()),
            Command::Stone(..) | Command::Done => {
                return Err("this line belongs after BOARD".into());
            }
            Command::Takeback(at) => {
                self.board = Some(self.board()?.without(point(at))?);
                self.gui.send(Reply::Ok);
            }
            Command::Info(key, value) => self.take_info(&key, &value),
            Command::About => {
                let pairs = [("name", NAME), ("version", VERSION), ("author", AUTHOR)];
                self.gui.send(Reply::About(
                    pairs.map(|(key, value)| (key.into(), value.into())).into(),
                ));
            }
            Command::ShowForbid => {
                let game = self.board()?.game()?;
                let fouls = game
                    .board()
                    .empties()
                    .filter(|&at| game.board().foul(Player::BLACK, at).is_some());
                self.gui.send(Reply::Forbid(fouls.map(cell).collect()));
            }
            Command::Stop | Command::End => {}
        }
        Ok(())
    }

    /// The board under the rule in force, which may have come after `START`.
    fn board(&self) -> Result<Board, String> {
        Ok(self.board.clone().ok_or("there is no board before START")?.under(self.info.rule()))
    }

    /// `INFO` has no reply, so a complaint goes out as a message.
    fn take_info(&mut self, key: &str, value: &str) {
        if let Err(cause) = self.info.set(&mut self.engine, key, value) {
            say(&mut self.gui, LogLevel::Warning, &format!("INFO {key} ignored: {cause}"));
        }
    }

    fn start(&mut self, board: Board) {
        self.end_game();
        self.info.restart();
        self.notify_players(&board, Player::BLACK, Work::NewGame);
        self.board = Some(board);
        self.gui.send(Reply::Ok);
    }

    fn end_game(&mut self) {
        if let (Some(colour), Ok(board)) = (self.own_colour.take(), self.board()) {
            let outcome = board.game().ok().and_then(|game| game.outcome());
            self.notify_players(
                &board,
                colour,
                Work::GameOver(outcome.map(|end| end.reward(colour).into())),
            );
        }
    }

    fn notify_players(&mut self, board: &Board, role: Player, work: Work) {
        self.engine.notify_players(board.position(role), work, &mut |level, text| {
            say(&mut self.gui, level, text)
        });
    }

    /// Reads stones up to `DONE`; `None` if the session ends first. One bad line spoils them all.
    fn read_board(&mut self) -> Result<Option<Board>, String> {
        let most = kiban_renju::Board::SIDES.end().pow(2);
        let mut stones = Ok(Vec::new());
        loop {
            let Some(line) = self.gui.next() else { return Ok(None) };
            match (line.parse(), &mut stones) {
                (Ok(Command::Done), _) => return self.board()?.with_stones(&stones?).map(Some),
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

    /// Makes our move on `board`, which becomes the game unless there is no move to make.
    fn answer(&mut self, board: Board) -> Result<(), String> {
        let player = board.game()?.to_move();
        let (chosen, spent) = self.search(&board, player, Mode::Play);
        let chosen = chosen.ok_or("there is no legal move")?;
        let board = board.with_move(chosen)?;
        self.gui.send(Reply::Move(cell(chosen)));
        self.info.spend(spent);
        (self.board, self.own_colour) = (Some(board.clone()), Some(player));
        if self.engine.config.ponder && board.game()?.outcome().is_none() {
            self.search(&board, player.opponent(), Mode::Ponder);
        }
        Ok(())
    }

    /// Any command ends pondering. While thinking, commands wait, but for those that stop it.
    fn search(&mut self, board: &Board, role: Player, mode: Mode) -> (Option<Point>, Duration) {
        let mut request = Search::default();
        (request.mode, request.may_resign) = (mode, false);
        (request.nodes, request.depth) = (self.info.max_nodes, self.info.max_depth);
        let budget = if mode == Mode::Play { self.info.budget(&self.engine.config) } else { None };
        let mut job = self.engine.search(board.position(role), request, budget);
        let mut last_report = None;
        let answers = loop {
            if mode == Mode::Ponder && self.gui.is_interrupted() {
                job.stop();
            }
            match self.gui.wait(&mut job, true) {
                Wakeup::Done(answers) => break answers.unwrap_or_default(),
                Wakeup::Event(Event::Report(report)) => last_report = Some(report),
                Wakeup::Event(Event::Message(level, text)) => say(&mut self.gui, level, &text),
                Wakeup::Input(Some(line)) => match line.parse() {
                    Ok(Command::Stop) => job.stop(),
                    Ok(Command::Info(key, value)) => self.take_info(&key, &value),
                    Ok(Command::End) => {
                        job.stop();
                        self.gui.put_back(line);
                    }
                    _ if line.is_blank() => {}
                    _ => self.gui.put_back(line),
                },
                Wakeup::Event(Event::Progress { .. }) | Wakeup::Input(None) => {}
            }
        };
        if let Some(summary) = last_report.as_ref().filter(|_| mode == Mode::Play).and_then(summary)
        {
            self.gui.send(Reply::Message(summary));
        }
        (answers.get("move").and_then(Point::parse), job.elapsed())
    }
}

fn summary(report: &Report) -> Option<String> {
    let best = report.lines.first()?;
    let cells = best.moves.iter().filter_map(|text| Point::parse(text).map(cell));
    let line = cells.map(|at: Cell| at.to_string()).collect::<Vec<_>>().join(" ");
    let percent = 100.0 * scores::win_rate(best);
    Some(format!("win rate {percent:.1}% | nodes {} | line {line}", report.nodes))
}
