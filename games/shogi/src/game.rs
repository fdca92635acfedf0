use std::fmt;

use kiban_game::{Game, MoveCode, MoveError, Outcome, Player, SetupError};
use rsshogi::board::{Move32List, Position};
use rsshogi::movegen::generate_legal_all_move32;
use rsshogi::types::Move32;

use crate::setup::{self, MAX_MOVE_NUMBER};

/// The reason of an [`Outcome`] in which the loser has repeated a position by checks alone.
pub const PERPETUAL_CHECK: &str = "perpetual check";

/// A shogi move, or the declaration of a win.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move(pub Move32);

impl Move {
    /// The 27-point entering-king declaration, `win`. [`Game::parse_move`] accepts it when it
    /// holds; [`Game::legal_moves`] never lists it.
    pub const DECLARE: Self = Self(Move32::MOVE_WIN);
}

impl MoveCode for Move {
    fn code(self) -> u32 {
        self.0.raw()
    }

    fn from_code(code: u32) -> Self {
        Self(Move32::from_raw(code))
    }
}

/// A position that the game passed through.
#[derive(Clone, Copy, Debug)]
struct Visit {
    key: u64,
    in_check: bool,
}

impl Visit {
    fn of(position: &Position) -> Self {
        Self { key: position.key().low_u64(), in_check: position.is_in_check() }
    }
}

/// A game of shogi.
pub struct Shogi {
    position: Position,
    /// Every position so far, the present one last.
    history: Vec<Visit>,
    declared: bool,
}

impl Shogi {
    /// The board and hands.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// The present position as an SFEN.
    pub fn sfen(&self) -> String {
        self.position.to_sfen(None)
    }

    /// Whether the side to move wins by the 27-point declaration. In a handicap game the pieces
    /// left out count for White.
    pub fn can_declare(&self) -> bool {
        self.position.declaration_win_move() == Move32::MOVE_WIN
    }

    /// Fourfold repetition draws, unless one side gave check throughout: that side loses.
    fn repetition(&self) -> Option<Outcome> {
        let now = self.history.last()?.key;
        let same_turn = self.history.iter().enumerate().rev().step_by(2);
        let (first, _) = same_turn.filter(|(_, visit)| visit.key == now).nth(3)?;
        let cycle = &self.history[first + 1..];
        let always_in_check =
            |skip: usize| cycle.iter().rev().skip(skip).step_by(2).all(|visit| visit.in_check);
        Some(match (always_in_check(0), always_in_check(1)) {
            (true, _) => Outcome::win(self.to_move(), PERPETUAL_CHECK),
            (_, true) => Outcome::win(self.to_move().opponent(), PERPETUAL_CHECK),
            _ => Outcome::draw("repetition"),
        })
    }

    fn move_list(&self) -> Move32List {
        let mut list = Move32List::new();
        generate_legal_all_move32(&self.position, &mut list);
        list
    }
}

impl Clone for Shogi {
    fn clone(&self) -> Self {
        Self { position: self.position.clone_compact(), history: self.history.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.position.clone_from(&source.position);
        self.history.clone_from(&source.history);
        self.declared = source.declared;
    }
}

impl Game for Shogi {
    type Move = Move;
    const NAME: &'static str = "shogi";

    fn from_setup(setup: &str) -> Result<Self, SetupError> {
        let position = setup::position(setup)?;
        Ok(Self { history: vec![Visit::of(&position)], position, declared: false })
    }

    fn to_move(&self) -> Player {
        Player(self.position.turn().to_index() as u8)
    }

    fn legal_moves(&self, moves: &mut Vec<Move>) {
        moves.clear();
        moves.extend(self.move_list().iter().copied().map(Move));
    }

    fn play(&mut self, mv: Move) {
        if mv == Move::DECLARE {
            self.declared = true;
            return;
        }
        self.position.apply_move32(mv.0);
        self.history.push(Visit::of(&self.position));
    }

    fn outcome(&self) -> Option<Outcome> {
        if self.declared {
            return Some(Outcome::win(self.to_move(), "declaration"));
        }
        if self.position.is_mated() {
            return Some(Outcome::win(self.to_move().opponent(), "checkmate"));
        }
        self.repetition()
    }

    fn parse_move(&self, text: &str) -> Result<Move, MoveError> {
        let refuse = |cause| MoveError::new(text, cause);
        if text == "win" {
            let holds = self.can_declare().then_some(Move::DECLARE);
            return holds.ok_or_else(|| refuse("the declaration's conditions are not met"));
        }
        if self.position.game_ply() > MAX_MOVE_NUMBER {
            return Err(refuse("the game is too long"));
        }
        let wanted = Some(text).filter(|text| text.is_ascii());
        let wanted = wanted.and_then(rsshogi::types::Move::from_usi);
        let wanted = wanted.ok_or_else(|| refuse("not USI notation"))?;
        let found = self.move_list().iter().copied().find(|mv| mv.to_move() == wanted);
        found.map(Move).ok_or_else(|| refuse("not possible in this position"))
    }

    fn move_text(&self, mv: Move) -> String {
        if mv == Move::DECLARE { "win".into() } else { mv.0.to_usi() }
    }

    fn replay(&mut self, text: &str) -> Result<(), MoveError> {
        self.play(self.parse_move(text)?);
        // Repetition is judged from `history`, so rsshogi's undo stack would only slow copies.
        self.position.init_stack();
        Ok(())
    }
}

impl fmt::Display for Shogi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::diagram::draw(&self.position))
    }
}
