//! The state of a Gomocup session, and what its `INFO` lines change.

use kiban_base::games::GameKind;
use kiban_base::lines::Line;
use kiban_game::{Game, Player, Rng};
use kiban_protocol::gomocup::{Cell, Command, Reply};
use kiban_renju::Point;
use kiban_runtime::engine::{Engine, Work};
use kiban_runtime::plugins::LogLevel;

use super::board::{Board, point};
use super::folder;
use super::info::Info;
use crate::connection::Connection;

pub struct Session {
    pub engine: Engine,
    pub gui: Connection,
    pub info: Info,
    /// `None` until a `START` succeeds.
    pub board: Option<Board>,
    /// Whether the last `BOARD` was refused. Only the size of `board` is then still the manager's.
    pub is_stale: bool,
    /// The colour that we last moved for in this game.
    pub own_colour: Option<Player>,
    /// The points that `YXBLOCK` keeps us from. They outlast a `START`, which Yixin-Board sends
    /// before every search.
    pub blocked: Vec<Point>,
}

pub fn say(gui: &mut Connection, level: LogLevel, text: &str) {
    gui.send(Reply::Message(format!("{}{text}", level.prefix())));
}

pub fn is_info(line: &Line) -> bool {
    line.first_word().eq_ignore_ascii_case("info")
}

impl Session {
    pub fn new(engine: Engine, gui: Connection) -> Self {
        let (info, blocked) = Default::default();
        Self { engine, gui, info, board: None, is_stale: false, own_colour: None, blocked }
    }

    pub fn send_messages(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.gui.send(Reply::Message(text)));
    }

    /// A source of chance that follows the players' seed, if they have one.
    pub fn rng(&self) -> Rng {
        Rng::from_option(self.engine.config.seed(GameKind::Renju))
    }

    /// Reads the lines of a list up to `DONE`, or up to a command if that was left out. One bad line
    /// spoils them all.
    pub fn read_list<T>(
        &mut self,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = Ok(Vec::new());
        while let Some(line) = self.gui.next() {
            match (line.parse(), &mut items) {
                (Ok(Command::Done), _) => return items,
                (Ok(Command::Stone(..)) | Err(_), Ok(list)) if list.len() < Point::LIMIT => {
                    match parse(&line.text) {
                        Ok(item) => list.push(item),
                        Err(cause) => items = Err(cause),
                    }
                }
                (Ok(Command::Stone(..)) | Err(_), _) => {
                    items = items.and(Err("the list is too long".into()))
                }
                (Ok(_), _) => {
                    self.gui.put_back(line);
                    break;
                }
            }
        }
        Err("the list does not end in DONE".into())
    }

    /// Reads a list of `x,y`. Some managers add a stone's colour, as after `BOARD`.
    pub fn read_points(&mut self) -> Result<Vec<Point>, String> {
        self.read_list(|text| match text.parse() {
            Ok(Command::Stone(cell, _)) => Ok(point(cell)),
            _ => text.parse::<Cell>().map(point).map_err(|error| error.to_string()),
        })
    }

    /// Makes the players forget what their searches have found.
    pub fn clear_hash(&mut self) {
        if let Ok(board) = self.empty_board() {
            self.notify_players(&board, Player::BLACK, Work::NewGame);
        }
    }

    /// An empty board of the size that `START` gave.
    pub fn empty_board(&self) -> Result<Board, String> {
        Ok(self.board.as_ref().ok_or("there is no board until a START succeeds")?.cleared())
    }

    /// The board under the rule in force, which may have come after `START`.
    pub fn board(&self) -> Result<Board, String> {
        if self.is_stale {
            return Err("there is no position, since the last BOARD was refused".into());
        }
        let board = self.board.clone().map_or_else(|| self.empty_board(), Ok)?;
        Ok(board.under(self.info.rule()?))
    }

    /// Follows an `INFO` line. It has no reply, and a manager would take an `ERROR` for the answer
    /// to its next request, so a complaint goes out as a message.
    pub fn take_info(&mut self, line: &Line) {
        let key = line.text.split_whitespace().nth(1).unwrap_or_default().to_ascii_lowercase();
        let value = match (&line.raw, line.parse()) {
            (Some(bytes), _) if key == "folder" => (folder::find(bytes))
                .map(|path| path.display().to_string())
                .ok_or("no code page makes it the name of an existing folder".into()),
            (_, Ok(Command::Info(_, value))) => Ok(value),
            _ => Err(line.fault.unwrap_or("it cannot be read").to_owned()),
        };
        let taken = value.and_then(|value| match key.as_str() {
            "kiban_game_over" => self.take_result(&value),
            _ => self.info.set(&mut self.engine, &key, &value),
        });
        if let Err(cause) = taken {
            let key = kiban_game::text::excerpt(&key);
            say(&mut self.gui, LogLevel::Warning, &format!("INFO {key} ignored: {cause}"));
        }
        for warning in self.engine.config.take_warnings(&self.engine.players()) {
            say(&mut self.gui, LogLevel::Warning, &warning);
        }
    }

    /// Our reward and then all the moves, as a match sends them when a game has ended.
    fn take_result(&mut self, text: &str) -> Result<(), String> {
        let mut words = text.split_whitespace();
        let reward = kiban_base::values::reward(words.next().unwrap_or_default())?;
        let moves: Option<Vec<Point>> = words.map(Point::parse).collect();
        let board = self.empty_board()?.under(self.info.rule()?);
        let board = board.with_moves(&moves.ok_or("a move is written as h8")?)?;
        if let Some(colour) = self.own_colour.take() {
            self.notify_players(&board, colour, Work::GameOver(Some(reward)));
        }
        Ok(())
    }

    pub fn start(&mut self, board: Board) {
        self.end_game();
        self.info.restart();
        self.notify_players(&board, Player::BLACK, Work::NewGame);
        (self.board, self.is_stale) = (Some(board), false);
        self.gui.send(Reply::Ok);
    }

    pub fn end_game(&mut self) {
        if let (Some(colour), Ok(board)) = (self.own_colour.take(), self.board()) {
            let outcome = board.game().ok().and_then(|game| game.outcome());
            let reward = outcome.map(|end| end.reward(colour).into());
            self.notify_players(&board, colour, Work::GameOver(reward));
        }
    }

    fn notify_players(&mut self, board: &Board, role: Player, work: Work) {
        let say = &mut |level, text: &str| say(&mut self.gui, level, text);
        self.engine.notify_players(board.position(role), work, say);
    }
}
