//! Yixin-Board's commands for studying a position.

use std::time::Instant;

use kiban_base::games::GameKind;
use kiban_game::score::win_rate;
use kiban_protocol::gomocup::Reply;
use kiban_renju::Point;
use kiban_sdk::Mode;

use super::appraisal::{Appraised, Appraiser};
use super::board::{Board, cell};
use super::messages;
use super::session::Session;

/// A search for balance tries the points that are at most this far from a stone.
const BALANCE_REACH: usize = 3;

impl Session {
    /// `YXNBEST` or `YXSEARCHDEFEND`
    pub fn show_best(&mut self, count: u32) -> Result<(), String> {
        let (board, mut request, started) =
            (self.board()?, self.request(Mode::Analyse), Instant::now());
        request.lines = count.clamp(1, Point::LIMIT as u32);
        // Analysis ignores a player's own count of nodes, so it needs some other end.
        request.nodes = request.nodes.or(self.engine.config.work_count(GameKind::Renju));
        let count = request.lines as usize;
        let thought = self.think_aloud(&board, request)?;
        let lines = messages::best_lines(&board, &thought.report, count, self.info.from_yixin);
        self.send_messages(lines);
        self.play(board, thought.chosen, started).map(drop)
    }

    /// The move on `board` whose win rate is nearest to `target`, found in this `share` of the time.
    fn nearest(&mut self, board: &Board, target: f64, share: f64) -> Result<Appraised, String> {
        let game = board.game()?;
        let mut points: Vec<Point> = game.board().empties_near_stones(BALANCE_REACH).collect();
        if points.iter().all(|point| self.blocked.contains(point)) {
            points = game.board().empties().collect();
        }
        points.retain(|&point| game.allows(point) && !self.blocked.contains(&point));
        Appraiser::new(self, board.clone()).nearest(&[], points, target, share)
    }

    /// `YXBALANCEONE`
    pub fn balance(&mut self, score: i32) -> Result<(), String> {
        let (board, started) = (self.board()?, Instant::now());
        let found = self.nearest(&board, win_rate(score.into()), 1.0)?;
        self.gui.send(Reply::Message(format!("win rate {:.1}%", 100.0 * found.win_rate)));
        self.play(board, found.point, started).map(drop)
    }

    /// `YXBALANCETWO`. A reply can always be weaker, so the first move comes as near to `score` as
    /// it can against the best reply, and the second makes up what is left.
    pub fn balance_two(&mut self, score: i32) -> Result<(), String> {
        let (board, target) = (self.board()?, win_rate(score.into()));
        let first = self.nearest(&board, target, 0.5)?.point;
        let board = board.with_move(first)?;
        let second = self.nearest(&board, 1.0 - target, 0.5)?;
        self.gui.send(Reply::Message(format!("win rate {:.1}%", 100.0 * (1.0 - second.win_rate))));
        self.gui.send(Reply::Moves(vec![cell(first), cell(second.point)]));
        self.board = Some(board.with_move(second.point)?);
        Ok(())
    }

    /// `YXBLOCK` or `YXBLOCKUNDO`. Neither has a reply, so a complaint goes out as a message.
    pub fn change_blocks(&mut self, blocks: bool) {
        match self.read_points() {
            Ok(points) => {
                self.blocked.retain(|point| !points.contains(point));
                let is_nameable = |point: &Point| blocks && point.x < 26 && point.y < 26;
                self.blocked.extend(points.into_iter().filter(is_nameable));
            }
            Err(cause) => {
                self.gui.send(Reply::Message(format!("warning: the points are ignored: {cause}")))
            }
        }
    }
}
