//! The planes and the indexes of shogi, Go and renju.

use std::any::Any;

use kiban_game::{Game, MoveCode, Outcome, Player, SetupError};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_shogi::Shogi;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Kind, squares};
use kiban_shogi::play::Node;
use kiban_shogi::rsshogi::labels::policy::MoveLabel;

use crate::encoded::{Encoded, LegalMove, Shape};

/// Room for the legal moves of most positions.
const USUAL_MOVES: usize = 256;

/// What is particular to a board game.
pub trait Planes: Game {
    fn shape(&self) -> Shape;

    fn write(&self, planes: &mut [u8]);

    /// `None` for what is no move on the board.
    fn index(&self, mv: Self::Move) -> Option<usize>;

    fn claim(&self) -> Option<&'static str> {
        None
    }
}

fn encode<G: Planes>(game: &G, mv: G::Move) -> Option<LegalMove> {
    Some(LegalMove { index: game.index(mv)? as u32, code: mv.code() })
}

impl<G: Planes> Encoded for G {
    fn boxed(&self) -> Box<dyn Encoded> {
        Box::new(self.clone())
    }

    fn copy_from(&mut self, other: &dyn Encoded) {
        (other as &dyn Any).downcast_ref().into_iter().for_each(|other| self.clone_from(other));
    }

    fn shape(&self) -> Shape {
        Planes::shape(self)
    }

    fn write_planes(&self, planes: &mut [u8]) {
        self.write(planes);
    }

    fn turn(&self) -> Player {
        self.to_move()
    }

    fn give_turn(&mut self, role: Player) {
        Game::give_turn(self, role);
    }

    fn legal_moves(&self) -> Vec<LegalMove> {
        let mut moves = Vec::with_capacity(USUAL_MOVES);
        Game::legal_moves(self, &mut moves);
        let mut encoded = Vec::with_capacity(moves.len());
        encoded.extend(moves.iter().filter_map(|&mv| encode(self, mv)));
        encoded
    }

    fn play(&mut self, mv: LegalMove) -> Result<(), SetupError> {
        Game::play(self, G::Move::from_code(mv.code));
        Ok(())
    }

    fn replay(&mut self, text: &str) -> Result<(), SetupError> {
        Game::replay(self, text).map_err(|error| SetupError(error.to_string()))
    }

    fn text(&self, mv: LegalMove) -> String {
        self.move_text(G::Move::from_code(mv.code))
    }

    fn find(&self, text: &str) -> Option<LegalMove> {
        encode(self, self.parse_move(text).ok()?)
    }

    fn claim(&self) -> Option<&'static str> {
        Planes::claim(self)
    }

    fn rewards(&mut self) -> Option<Vec<f32>> {
        let claimed = || Planes::claim(self).map(|word| Outcome::win(self.to_move(), word));
        let outcome = self.outcome().or_else(claimed)?;
        Some(Player::BOTH.map(|player| 2.0 * outcome.reward(player) - 1.0).into())
    }
}

/// Fills a plane with each of `values`, and ends with the last plane.
fn fill_last(planes: &mut [u8], area: usize, values: &[u8]) {
    planes.rchunks_mut(area).zip(values.iter().rev()).for_each(|(plane, &value)| plane.fill(value));
}

impl Planes for Shogi {
    fn shape(&self) -> Shape {
        Shape { planes: 44, height: 9, width: 9, moves: 27 * 81 }
    }

    fn write(&self, planes: &mut [u8]) {
        let (node, mut counts) = (Node::of(self.position()), Vec::new());
        let board = node.board();
        for (place, side) in [ATTACKER, DEFENDER].into_iter().enumerate() {
            for at in squares(board.pieces(side)) {
                planes[81 * (14 * place + board.kind_at(at).index() - 1) + usize::from(at)] = 1;
            }
            counts.extend((1..=7).map(|kind| board.hand(side).count(Kind(kind))));
        }
        counts.extend([node.in_check(), self.to_move() == Player::BLACK].map(u8::from));
        fill_last(planes, 81, &counts);
    }

    fn index(&self, mv: Self::Move) -> Option<usize> {
        let label = MoveLabel::from_move32(mv.0, self.position().turn());
        label.filter(|_| mv != Self::Move::DECLARE).map(|label| label.raw().into())
    }

    fn claim(&self) -> Option<&'static str> {
        self.can_declare().then_some("win")
    }
}

impl Planes for Go {
    fn shape(&self) -> Shape {
        let grid = self.grid();
        Shape { planes: 12, height: grid.height(), width: grid.width(), moves: grid.area() + 1 }
    }

    fn write(&self, planes: &mut [u8]) {
        let (board, area, mover) = (self.board(), self.grid().area(), self.to_move());
        for (place, point) in self.grid().points().enumerate() {
            let mut mark = |plane: usize| planes[plane * area + place] = 1;
            if let Some(owner) = board.stone(point) {
                mark(usize::from(owner != mover));
                if board.in_atari(point) {
                    mark(2 + usize::from(owner != mover));
                }
            } else if self.allows(point) {
                mark(4);
            }
            (0..2).filter(|&back| self.recent()[back] == point).for_each(|back| mark(5 + back));
        }
        let is_black = mover == Player::BLACK;
        let half_points = (if is_black { -2.0 } else { 2.0 } * self.compensation()).round();
        let (lead, deficit) = (half_points as u8, -half_points as u8);
        fill_last(planes, area, &[self.after_pass().into(), is_black.into(), 1, lead, deficit]);
    }

    fn index(&self, point: Self::Move) -> Option<usize> {
        let grid = self.grid();
        if point == kiban_go::Point::PASS {
            return Some(grid.area());
        }
        let (x, y) = grid.coordinates(point);
        Some(y * grid.width() + x)
    }
}

impl Planes for Renju {
    fn shape(&self) -> Shape {
        let [width, height] = <[u8; 2]>::from(self.board().size()).map(usize::from);
        Shape { planes: 4, height, width, moves: width * height }
    }

    fn write(&self, planes: &mut [u8]) {
        let (Shape { moves: area, .. }, mover) = (Planes::shape(self), self.to_move());
        for (place, point) in self.board().points().enumerate() {
            match self.board().stone(point) {
                Some(owner) => planes[usize::from(owner != mover) * area + place] = 1,
                None => planes[2 * area + place] = self.allows(point).into(),
            }
        }
        fill_last(planes, area, &[(mover == Player::BLACK).into()]);
    }

    fn index(&self, point: Self::Move) -> Option<usize> {
        Some(usize::from(point.y) * usize::from(self.board().size().0) + usize::from(point.x))
    }
}
