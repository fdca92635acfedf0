//! The GTP session.

mod board;
mod clock;
mod search;
mod settings;

use std::fmt::Display;

use kiban_game::Player;
use kiban_go::{life, result_text};
use kiban_protocol::ParseError;
use kiban_protocol::gtp::{Command, Response};

use self::board::Board;
use self::clock::Clocks;
use super::{Connection, NAME, VERSION};
use crate::engine::{Engine, Work};
use crate::plugins::{Ability, LogLevel};

/// Why a command failed.
struct Failure(String);

impl<E: Display> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self(cause.to_string())
    }
}

/// What is left to send for a command that succeeded.
enum Reply {
    Text(String),
    /// The command streamed its response itself.
    Sent,
}

impl From<()> for Reply {
    fn from((): ()) -> Self {
        Self::Text(String::new())
    }
}

impl From<String> for Reply {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

type Handler = fn(&mut Session, &Command) -> Result<Reply, Failure>;

const COMMANDS: &[(&str, Handler)] = &[
    ("protocol_version", |_, _| Ok("2".to_owned().into())),
    ("name", |_, _| Ok(NAME.to_owned().into())),
    ("version", |_, _| Ok(VERSION.to_owned().into())),
    ("known_command", |s, c| {
        Ok(s.command_names().contains(&word(c, 0, "a command")?).to_string().into())
    }),
    ("list_commands", |s, _| Ok(s.command_names().join("\n").into())),
    ("quit", Session::game_over),
    ("boardsize", |s, c| s.new_board(Board::resized(&s.board, c, 0)?)),
    ("rectangular_boardsize", |s, c| s.new_board(Board::resized(&s.board, c, 1)?)),
    ("clear_board", |s, _| s.new_board(s.board.cleared())),
    ("loadsgf", Session::load_sgf),
    ("komi", |s, c| s.board.set_komi(c).map(Reply::from)),
    ("fixed_handicap", |s, c| {
        s.board.place_handicap(c, kiban_go::handicap::fixed).map(Reply::from)
    }),
    ("place_free_handicap", |s, c| {
        s.board.place_handicap(c, kiban_go::handicap::free).map(Reply::from)
    }),
    ("set_free_handicap", |s, c| s.board.set_handicap(c).map(Reply::from)),
    ("play", |s, c| s.board.play(colour(c)?, word(c, 1, "a vertex")?).map(Reply::from)),
    ("undo", |s, _| s.board.undo().map(Reply::from)),
    ("showboard", |s, _| Ok(format!("\n{}", s.board.game()).into())),
    ("genmove", Session::generate),
    ("reg_genmove", Session::generate),
    ("kgs-genmove_cleanup", Session::generate),
    ("lz-genmove_analyze", Session::generate_with_analysis),
    ("lz-analyze", Session::analyse),
    ("time_settings", |s, c| s.clocks.set_canadian(&c.args).map(Reply::from)),
    ("kgs-time_settings", |s, c| s.clocks.set_kgs(&c.args).map(Reply::from)),
    ("time_left", |s, c| s.clocks.set_left(colour(c)?, &c.args[1..]).map(Reply::from)),
    ("kgs-game_over", Session::game_over),
    ("final_score", Session::final_score),
    ("final_status_list", Session::final_status_list),
    ("kiban-algorithm", Session::algorithm),
    ("kiban-algorithms", Session::algorithms),
    ("kiban-set", Session::set),
    ("gogui-analyze_commands", Session::gogui_commands),
];

struct Session {
    engine: Engine,
    gui: Connection,
    board: Board,
    clocks: Clocks,
    /// The colour that we last moved for in this game.
    own_colour: Option<Player>,
}

pub fn serve(engine: Engine, gui: Connection) {
    let mut session = Session {
        engine,
        gui,
        board: Board::default(),
        clocks: Clocks::default(),
        own_colour: None,
    };
    session.engine.notify_players(session.board.position(None), Work::Prepare, &mut say);
    while let Some(line) = session.gui.next() {
        let command = Command::parse(&line.text);
        let reply = match (line.fault, &command) {
            (Some(fault), _) => Err(fault.into()),
            (None, Some(command)) => session.handle(command),
            (None, None) => continue,
        };
        let (id, name) =
            command.map_or((None, String::new()), |command| (command.id, command.name));
        let succeeded = reply.is_ok();
        match reply {
            Ok(Reply::Sent) => {}
            Ok(Reply::Text(text)) => session.respond(id, Ok(text)),
            Err(Failure(cause)) => session.respond(id, Err(cause)),
        }
        match name.as_str() {
            "quit" if succeeded => return,
            "genmove" | "lz-genmove_analyze" | "time_left" if succeeded => session.ponder(),
            _ => {}
        }
    }
    session.end_game();
}

/// GTP has no message outside a response, so these go to standard error, which GUIs show.
fn say(level: LogLevel, text: &str) {
    eprintln!("kiban: {}{text}", level.prefix());
}

fn word<'a>(command: &'a Command, index: usize, expected: &str) -> Result<&'a str, ParseError> {
    command.args.get(index).map(String::as_str).ok_or_else(|| ParseError::expected(expected, None))
}

fn colour(command: &Command) -> Result<Player, ParseError> {
    kiban_protocol::gtp::colour(command.args.first().map(String::as_str))
}

impl Session {
    fn handle(&mut self, command: &Command) -> Result<Reply, Failure> {
        match COMMANDS.iter().find(|(name, _)| *name == command.name) {
            Some((_, handler)) => handler(self, command),
            None => self.plugin_command(command),
        }
    }

    fn respond(&mut self, id: Option<u64>, text: Result<String, String>) {
        self.gui.send(format_args!("{}\n", Response { id, text }));
    }

    fn command_names(&self) -> Vec<&str> {
        let own = COMMANDS.iter().map(|&(name, _)| name);
        own.chain(self.plugin_commands().map(|(_, command)| command.name.as_str())).collect()
    }

    /// Tells the players about a game that they took part in.
    fn end_game(&mut self) {
        if let Some(colour) = self.own_colour.take() {
            self.engine.notify_players(
                self.board.position(Some(colour)),
                Work::GameOver(None),
                &mut say,
            );
        }
    }

    fn game_over(&mut self, _: &Command) -> Result<Reply, Failure> {
        self.end_game();
        Ok(().into())
    }

    fn new_board(&mut self, board: Board) -> Result<Reply, Failure> {
        self.end_game();
        self.board = board;
        self.clocks.restart();
        self.engine.notify_players(self.board.position(None), Work::NewGame, &mut say);
        Ok(().into())
    }

    fn load_sgf(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (board, turn) = Board::load(command)?;
        self.new_board(board)?;
        Ok(turn.to_string().to_lowercase().into())
    }

    /// Judged afresh: by a player that offers it, or else by the host's own playouts.
    fn dead_stones(&mut self) -> Vec<kiban_go::Point> {
        let game = self.board.game();
        let judge = self.engine.players().into_iter().find(|player| player.has(Ability::Ownership));
        let estimate = judge.and_then(|judge| {
            let work = Work::Ownership(game.grid().area() as u32);
            let answers =
                self.engine.run_blocking(&[judge], self.board.position(None), work, &mut say);
            let answers = answers.inspect_err(|cause| say(LogLevel::Warning, cause)).ok()?;
            answers.all("owner").map(|owner| owner.parse().ok()).collect()
        });
        life::dead_stones(game.board(), &estimate.unwrap_or_else(|| life::ownership(game)))
    }

    fn final_score(&mut self, _: &Command) -> Result<Reply, Failure> {
        let dead = self.dead_stones();
        Ok(result_text(self.board.game().score(&dead)).into())
    }

    fn final_status_list(&mut self, command: &Command) -> Result<Reply, Failure> {
        let wanted = word(command, 0, "alive, dead or seki")?.to_ascii_lowercase();
        if !["alive", "dead", "seki"].contains(&wanted.as_str()) {
            return Err(ParseError::expected("alive, dead or seki", Some(&wanted)).into());
        }
        let dead = self.dead_stones();
        let board = self.board.game().board();
        // Under area scoring a stone in seki counts like any living one, and is listed as alive.
        let status = |stone| if dead.contains(&stone) { "dead" } else { "alive" };
        let chains = board.grid().points().filter(|&point| {
            board.stone(point).is_some()
                && board.chain_id(point) == point
                && status(point) == wanted
        });
        let lines: Vec<String> =
            chains.map(|chain| self.board.vertices(board.chain(chain))).collect();
        Ok(lines.join("\n").into())
    }
}
