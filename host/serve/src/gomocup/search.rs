//! Thinks about a move while it listens to the manager.

use std::time::{Duration, Instant};

use kiban_base::clock::Budget;
use kiban_base::lines::Line;
use kiban_game::Game;
use kiban_protocol::gomocup::{Command, Reply};
use kiban_renju::Point;
use kiban_runtime::engine::{Event, Wakeup};
use kiban_sdk::{Mode, Report, Search};

use super::board::{Board, cell};
use super::messages;
use super::session::{Session, is_info, say};

/// How often Yixin-Board gets new marks to draw.
const MARK_EVERY: Duration = Duration::from_millis(200);

/// What a search came to.
pub struct Thought {
    pub chosen: Point,
    /// The last one.
    pub report: Report,
    /// Whether the manager has said to stop.
    pub is_stopped: bool,
}

impl Session {
    /// A request with the manager's limits and blocked points.
    pub fn request(&self, mode: Mode) -> Search {
        let mut request = Search::default();
        (request.mode, request.may_resign) = (mode, false);
        (request.nodes, request.depth) = (self.info.max_nodes, self.info.max_depth);
        if mode != Mode::Ponder {
            request.excluded = self.blocked.iter().map(Point::to_string).collect();
        }
        request
    }

    /// Makes our move on `board`, which becomes the game unless there is no move to make.
    pub fn answer(&mut self, board: Board) -> Result<(), String> {
        let (request, started) = (self.request(Mode::Play), Instant::now());
        let thought = self.think_aloud(&board, request)?;
        self.send_messages(messages::summary(&thought.report));
        let board = self.play(board, thought.chosen, started)?;
        if self.engine.config.ponder && board.game()?.outcome().is_none() {
            let _ = self.think(&board, self.request(Mode::Ponder), None, false);
        }
        Ok(())
    }

    /// Sends our move, for which the manager has waited since `started`. Returns the new board.
    pub fn play(&mut self, board: Board, chosen: Point, started: Instant) -> Result<Board, String> {
        let player = board.game()?.to_move();
        let board = board.with_move(chosen)?;
        self.gui.send(Reply::Move(cell(chosen)));
        self.info.spend(started.elapsed());
        (self.board, self.own_colour) = (Some(board.clone()), Some(player));
        Ok(board)
    }

    /// Searches for the time of a move, and lets Yixin-Board draw how that goes.
    pub fn think_aloud(&mut self, board: &Board, mut request: Search) -> Result<Thought, String> {
        let (game, marks) = (board.game()?, self.info.wants_marks());
        let is_free = |point| game.allows(point) && !self.blocked.contains(&point);
        if !self.blocked.is_empty() && !game.board().empties().any(is_free) {
            return Err("every legal move is blocked".into());
        } else if marks {
            request.report_every = MARK_EVERY;
        }
        self.think(board, request, self.info.budget(&self.engine.config), marks)
    }

    /// Any command ends pondering. While thinking, commands wait, but a stop is seen behind them.
    pub fn think(
        &mut self,
        board: &Board,
        request: Search,
        budget: Option<Budget>,
        marks: bool,
    ) -> Result<Thought, String> {
        let labelled =
            if marks && self.info.wants_labels() { request.lines.max(1) as usize } else { 0 };
        let is_pondering = request.mode == Mode::Ponder;
        let mut job = self.engine.search(board.position(board.game()?.to_move()), request, budget);
        let (mut report, mut lookahead) = (Report::default(), Lookahead::default());
        self.gui.queued().for_each(|line| lookahead.read(line));
        let answers = loop {
            if lookahead.stops || (is_pondering && self.gui.is_interrupted()) {
                job.stop();
            }
            match self.gui.wait(&mut job, true) {
                Wakeup::Done(answers) => break answers?,
                Wakeup::Event(Event::Report(newest)) => {
                    report = newest;
                    if marks {
                        self.send_messages(messages::marks(board, &report));
                    }
                    let texts = messages::board_labels(board, &report, labelled);
                    texts.into_iter().for_each(|text| self.gui.send(Reply::Info(text)));
                }
                Wakeup::Event(Event::Message(level, text)) => say(&mut self.gui, level, &text),
                Wakeup::Input(Some(line)) if is_info(&line) && !self.gui.is_interrupted() => {
                    self.take_info(&line);
                }
                Wakeup::Input(Some(line)) => {
                    lookahead.read(&line);
                    self.gui.defer(line);
                }
                Wakeup::Event(Event::Progress { .. }) | Wakeup::Input(None) => {}
            }
        };
        let chosen = answers.get("move").and_then(Point::parse).ok_or("there is no legal move")?;
        Ok(Thought { chosen, report, is_stopped: lookahead.stops })
    }
}

/// What the lines behind a search mean for it.
#[derive(Default)]
struct Lookahead {
    stops: bool,
    /// Whether a further move is asked for. An `END` behind that closes a script, and hurries only
    /// the last search.
    has_request: bool,
}

impl Lookahead {
    fn read(&mut self, line: &Line) {
        match line.parse() {
            Ok(Command::Stop) => self.stops = true,
            Ok(Command::End) => self.stops |= !self.has_request,
            Ok(
                Command::Begin
                | Command::Turn(_)
                | Command::Board
                | Command::Best(_)
                | Command::Balance(_)
                | Command::BalanceTwo(_)
                | Command::Defend
                | Command::Swap2Board
                | Command::Swap2Step(_)
                | Command::SoosyrvStep(..)
                | Command::Opening(_),
            ) => self.has_request = true,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_of_a_script_hurries_no_search_that_has_a_request_behind_it() {
        let stops = |first: &str| {
            let mut lookahead = Lookahead::default();
            for text in [first, "END"] {
                lookahead.read(&Line { text: text.into(), fault: None, raw: None });
            }
            lookahead.stops
        };
        assert!(stops("ABOUT"));
        for request in
            ["BEGIN", "SWAP2BOARD", "YXSWAP2STEP2", "YXSOOSORVSTEP3", "KIBANOPENING swap2"]
        {
            assert!(!stops(request), "{request}");
        }
    }
}
