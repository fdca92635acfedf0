//! A game with as much of its past as a network looks at.

use kiban_game::{Game, Player, mix, stable_hash};
use kiban_go::{Board, Go, Point};
use kiban_sdk::{Position, Result};

/// The moves that a network is told of.
pub const HISTORY: usize = 5;

/// A position to evaluate.
#[derive(Clone)]
pub struct State {
    /// The game so far.
    pub game: Go,
    /// The boards one and two moves ago.
    pub(crate) earlier: [Board; 2],
    /// The latest moves, the last one first, for as long as the players have taken turns.
    pub(crate) moves: [Option<Point>; HISTORY],
    /// How many times White is taken to have doubled Black's playouts, as in a handicap game.
    pub(crate) white_advantage: f32,
    /// Whether Black began with stones of its own, even if White gets no points for them.
    pub(crate) has_handicap: bool,
    /// Whether the moves before the search's root are kept from the network.
    has_forgotten: bool,
    rule_hash: u64,
}

impl State {
    /// The host's `position`, with its role to move.
    pub fn open(position: &Position) -> Result<Self> {
        let game = Go::from_setup(&position.setup)?;
        let earlier = [game.board().clone(), game.board().clone()];
        let stones = Player::BOTH.map(|player| game.board().stone_count(player));
        let rule_hash = stable_hash(game.rule().to_string().as_bytes());
        let mut state = Self {
            game,
            earlier,
            moves: [None; HISTORY],
            white_advantage: 0.0,
            has_handicap: stones[0] >= 2 && stones[1] == 0,
            has_forgotten: false,
            rule_hash,
        };
        for text in &position.moves {
            let expected = state.game.to_move();
            state.keep_board();
            state.game.replay(text)?;
            if state.game.to_move() == expected {
                state.moves = [None; HISTORY];
            }
            state.keep_move(state.game.recent()[0]);
        }
        state.has_handicap |= state.game.handicap() >= 2;
        if position.role != state.game.to_move() {
            state.game.give_turn(position.role);
            state.moves = [None; HISTORY];
        }
        Ok(state)
    }

    /// Keeps the moves so far from the network.
    pub(crate) fn forget_history(&mut self) {
        (self.moves, self.has_forgotten) = ([None; HISTORY], true);
    }

    /// Takes over how `other` is shown to the network.
    pub(crate) fn view_like(&mut self, other: &Self) {
        (self.white_advantage, self.has_forgotten) = (other.white_advantage, other.has_forgotten);
    }

    fn keep_board(&mut self) {
        self.earlier.swap(0, 1);
        self.earlier[0].clone_from(self.game.board());
    }

    fn keep_move(&mut self, point: Point) {
        self.moves.rotate_right(1);
        self.moves[0] = Some(point);
    }

    /// Plays a legal move.
    pub fn play(&mut self, point: Point) {
        self.keep_board();
        self.game.play(point);
        self.keep_move(point);
    }

    /// Becomes `source` without building a board.
    pub(crate) fn copy_from(&mut self, source: &Self) {
        self.game.clone_from(&source.game);
        self.earlier.clone_from(&source.earlier);
        (self.moves, self.white_advantage) = (source.moves, source.white_advantage);
        (self.has_forgotten, self.rule_hash) = (source.has_forgotten, source.rule_hash);
        self.has_handicap = source.has_handicap;
    }

    /// `value`, which is White's, for the side to move.
    pub(crate) fn for_mover(&self, value: f32) -> f32 {
        if self.game.to_move() == Player::WHITE { value } else { -value }
    }

    /// A hash of what decides the position's value. The order of the moves is no part of it.
    pub(crate) fn key(&self) -> u64 {
        let (game, grid) = (&self.game, self.game.grid());
        let parts = [
            game.to_move().0.into(),
            game.board().ko(game.to_move()).map_or(0, Point::index),
            usize::from(game.after_pass()) + usize::from(game.is_over()),
            usize::from(game.has_button()) + 2 * usize::from(self.has_forgotten),
            grid.width(),
            grid.height(),
            self.rule_hash as usize,
            game.compensation().to_bits() as usize,
            self.white_advantage.to_bits() as usize,
        ];
        parts.into_iter().fold(game.board().key(), |key, part| mix(key ^ part as u64))
    }
}
