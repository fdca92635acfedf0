//! The state of a GTP session, and the commands that start and end games.

use kiban_game::Player;
use kiban_protocol::gtp::Command;
use kiban_runtime::engine::{Engine, Work};

use super::board::Board;
use super::clock::Clocks;
use super::command::{Failure, Reply, say, word};
use crate::connection::Connection;
use crate::katago::params::Params;

pub struct Session {
    pub engine: Engine,
    pub gui: Connection,
    pub board: Board,
    pub clocks: Clocks,
    pub params: Params,
    /// The colour that we last moved for in this game.
    pub own_colour: Option<Player>,
}

impl Session {
    pub fn notify_players(&mut self, role: Option<Player>, work: Work) {
        self.engine.notify_players(self.board.position(role), work, &mut say);
    }

    /// Tells the players about a game that they took part in.
    pub fn end_game(&mut self, reward: Option<f64>) {
        if let Some(colour) = self.own_colour.take() {
            self.notify_players(Some(colour), Work::GameOver(reward));
        }
    }

    pub fn game_over(&mut self, _: &Command) -> Result<Reply, Failure> {
        self.end_game(None);
        Ok(().into())
    }

    /// `kiban-game_over REWARD`, by which a match says how the game ended for us.
    pub fn game_over_with_reward(&mut self, command: &Command) -> Result<Reply, Failure> {
        self.end_game(Some(kiban_base::values::reward(word(command, 0, "a reward")?)?));
        Ok(().into())
    }

    pub fn new_board(&mut self, board: Board) -> Result<Reply, Failure> {
        self.end_game(None);
        self.board = board;
        self.clocks.restart();
        self.notify_players(None, Work::NewGame);
        Ok(().into())
    }

    /// A player drops what it has found out when a game starts.
    pub fn clear_cache(&mut self, _: &Command) -> Result<Reply, Failure> {
        self.notify_players(None, Work::NewGame);
        Ok(().into())
    }

    pub fn load_sgf(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (board, turn) = self.board.load(command)?;
        self.new_board(board)?;
        Ok(turn.to_string().to_lowercase().into())
    }
}
