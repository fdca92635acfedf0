//! A position as a record lays it out, piece by piece, before the rules have checked it.

use std::sync::LazyLock;

use kiban_game::Player;
use rsshogi::board::Position;
use rsshogi::types::{self, Color, HandPiece};

use crate::setup;

/// A kind of piece, as rsshogi orders them: from the pawn to the king, and then the promoted ones,
/// each [`PROMOTED`] further on.
pub type Kind = usize;
pub const KING: Kind = 7;
pub const PROMOTED: Kind = 8;

/// How many of each kind a player holds.
pub type Hand = [u8; KING];

/// A file and a rank, each from 1 to 9.
pub type Square = (usize, usize);

const LETTERS: &str = "PLNSBRGK";
const FULL_SET: Hand = [18, 4, 4, 4, 2, 2, 4];

/// Each start's name in KIF and in JKF, and the squares that White leaves empty.
pub const HANDICAPS: [(&str, &str, &[usize]); 17] = [
    ("平手", "HIRATE", &[]),
    ("香落ち", "KY", &[11]),
    ("右香落ち", "KY_R", &[91]),
    ("角落ち", "KA", &[22]),
    ("飛車落ち", "HI", &[82]),
    ("飛落ち", "HI", &[82]),
    ("飛香落ち", "HIKY", &[82, 11]),
    ("二枚落ち", "2", &[82, 22]),
    ("三枚落ち", "3", &[82, 22, 11]),
    ("四枚落ち", "4", &[82, 22, 11, 91]),
    ("五枚落ち", "5", &[82, 22, 11, 91, 81]),
    ("左五枚落ち", "5_L", &[82, 22, 11, 91, 21]),
    ("六枚落ち", "6", &[82, 22, 11, 91, 21, 81]),
    ("左七枚落ち", "7_L", &[82, 22, 11, 91, 21, 81, 31]),
    ("右七枚落ち", "7_R", &[82, 22, 11, 91, 21, 81, 71]),
    ("八枚落ち", "8", &[82, 22, 11, 91, 21, 81, 31, 71]),
    ("十枚落ち", "10", &[82, 22, 11, 91, 21, 81, 31, 71, 41, 61]),
];

static USUAL_START: LazyLock<Layout> =
    LazyLock::new(|| Layout::of(&setup::position(setup::START).expect("the start is possible")));

pub fn square_of(square: types::Square) -> Square {
    (square.to_index() / 9 + 1, square.to_index() % 9 + 1)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// By rank, and then from file 9.
    squares: [[Option<(Player, u8)>; 9]; 9],
    pub hands: [Hand; 2],
    pub turn: Player,
}

impl Default for Layout {
    fn default() -> Self {
        Self { squares: [[None; 9]; 9], hands: [[0; KING]; 2], turn: Player::BLACK }
    }
}

impl Layout {
    pub fn of(position: &Position) -> Self {
        let player = |color: Color| Player(color.to_index() as u8);
        let mut layout = Self { turn: player(position.turn()), ..Self::default() };
        for at in types::Square::iter().filter(|&at| !position.is_square_empty(at)) {
            let piece = position.piece_on(at);
            layout.put(square_of(at), player(piece.color()), piece.piece_type().to_index() - 1);
        }
        for color in [Color::BLACK, Color::WHITE] {
            for piece in HandPiece::iter() {
                let count = position.hand(color).count(piece) as u8;
                layout.hold(player(color), piece.to_piece_type().to_index() - 1, count);
            }
        }
        layout
    }

    /// The usual start without White's pieces on `squares`, each written as in 82.
    pub fn handicap(squares: &[usize]) -> Self {
        let mut layout = USUAL_START.clone();
        for square in squares {
            layout.take((square / 10, square % 10));
        }
        layout.turn = Player((!squares.is_empty()).into());
        layout
    }

    /// The name in KIF and the empty squares of the usual start or the handicap that this is.
    pub fn as_handicap(&self) -> Option<(&'static str, &'static [usize])> {
        HANDICAPS.iter().find(|it| Self::handicap(it.2) == *self).map(|it| (it.0, it.2))
    }

    pub fn set_usual_board(&mut self) {
        self.squares = USUAL_START.squares;
    }

    fn square(&mut self, (file, rank): Square) -> Option<&mut Option<(Player, u8)>> {
        self.squares.get_mut(rank.checked_sub(1)?)?.get_mut(9_usize.checked_sub(file)?)
    }

    /// `None` if the square is taken or off the board.
    pub fn put(&mut self, at: Square, owner: Player, kind: Kind) -> Option<()> {
        let square = self.square(at).filter(|square| square.is_none())?;
        *square = Some((owner, kind as u8));
        Some(())
    }

    /// Takes away the piece on a square, and gives its owner and its kind.
    pub fn take(&mut self, at: Square) -> Option<(Player, Kind)> {
        self.square(at)?.take().map(|(owner, kind)| (owner, kind.into()))
    }

    /// `None` if no hand can hold that kind.
    pub fn hold(&mut self, owner: Player, kind: Kind, count: u8) -> Option<()> {
        let held = self.hands[owner.side()].get_mut(kind)?;
        *held = held.saturating_add(count).min(99);
        Some(())
    }

    fn pieces(&self) -> impl Iterator<Item = (Player, Kind)> {
        self.squares.as_flattened().iter().flatten().map(|&(owner, kind)| (owner, kind.into()))
    }

    pub fn is_board_empty(&self) -> bool {
        self.pieces().next().is_none()
    }

    pub fn has_king(&self, player: Player) -> bool {
        self.pieces().any(|piece| piece == (player, KING))
    }

    pub fn has_both_kings(&self) -> bool {
        Player::BOTH.into_iter().all(|player| self.has_king(player))
    }

    /// The side that is to be mated: that of the only king, or else the side that is not to move.
    pub fn defender(&self) -> Player {
        let moves_first = self.has_king(self.turn) && !self.has_king(self.turn.opponent());
        if moves_first { self.turn } else { self.turn.opponent() }
    }

    /// The same position, in which the defender holds the rest of the set.
    pub fn with_rest(&self) -> Self {
        let mut layout = self.clone();
        layout.give_rest(self.defender());
        layout
    }

    /// Makes `player`'s hand every piece that is neither on the board nor in the other hand.
    pub fn give_rest(&mut self, player: Player) {
        let other = self.hands[player.opponent().side()];
        self.hands[player.side()] = std::array::from_fn(|kind| {
            let placed = self.pieces().filter(|piece| piece.1 % PROMOTED == kind).count();
            FULL_SET[kind].saturating_sub(placed as u8).saturating_sub(other[kind])
        });
    }

    pub fn sfen(&self, move_number: u16) -> String {
        let letter = |owner: Player, kind: Kind| {
            let letter = &LETTERS[kind % PROMOTED..][..1];
            let letter = if owner == Player::WHITE { letter.to_lowercase() } else { letter.into() };
            if kind >= PROMOTED { format!("+{letter}") } else { letter }
        };
        let row = |row: &[Option<(Player, u8)>; 9]| -> String {
            let runs = row.chunk_by(|one, next| one.is_none() && next.is_none());
            runs.map(|run| run[0].map_or(run.len().to_string(), |it| letter(it.0, it.1.into())))
                .collect()
        };
        let mut hands = String::new();
        for owner in Player::BOTH {
            for kind in [5, 4, 6, 3, 2, 1, 0] {
                let count = self.hands[owner.side()][kind];
                hands.extend((count > 1).then(|| count.to_string()));
                hands.extend((count > 0).then(|| letter(owner, kind)));
            }
        }
        let (board, turn) = (self.squares.each_ref().map(row).join("/"), self.turn.letter());
        format!("{board} {turn} {} {move_number}", if hands.is_empty() { "-" } else { &hands })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_handicap_of_a_record_can_be_named_in_a_setup() {
        let mut recorded = Vec::from_iter(HANDICAPS[1..].iter().map(|it| Layout::handicap(it.2)));
        recorded.dedup();
        let named = setup::HANDICAPS.map(|it| Layout::of(&setup::position(it.0).unwrap()));
        assert_eq!(recorded, named);
        assert!(named.iter().all(|layout| layout.turn == Player::WHITE));
    }
}
