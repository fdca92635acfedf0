//! The two features that every move has: its 3x3 square, and its four sides with the chains in
//! atari marked. Each stands for all its turns and mirror images, as the mover sees it.

use std::sync::LazyLock;

use kiban_game::Player;
use kiban_go::{Board, Neighbourhood, Point};

/// How many there are of each, with a first one that stands for no move.
pub const SQUARES: u16 = 1108;
pub const SIDES: u16 = 256;

const NO_MOVE: u16 = 0;
const EDGE: u16 = 3;

pub struct Tables {
    /// For each player: by 3x3 code, and by the code's sides with a bit above for each in atari.
    squares: Box<[[u16; 2]; 1 << 16]>,
    sides: [[u16; 2]; 1 << 12],
}

pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let (mut squares, mut sides) = (vec![[NO_MOVE; 2]; 1 << 16], [[NO_MOVE; 2]; 1 << 12]);
    number(&mut squares, 0, is_square_move, |code, turns, mirrored| {
        // Mirrored left to right, the sides go N W S E and the corners NW SW SE NE.
        let [sides, corners] =
            if mirrored { [[0, 3, 2, 1], [3, 2, 1, 0]] } else { [[0, 1, 2, 3]; 2] };
        rearranged(code, 2, sides, turns) | rearranged(code >> 8, 2, corners, turns) << 8
    });
    number(&mut sides, SQUARES, is_sides_move, |code, turns, mirrored| {
        let order = if mirrored { [0, 3, 2, 1] } else { [0, 1, 2, 3] };
        rearranged(code, 2, order, turns) | rearranged(code >> 8, 1, order, turns) << 8
    });
    Tables { squares: squares.try_into().expect("it has that length"), sides }
});

fn field(code: u16, place: usize) -> u16 {
    code >> (2 * place) & 3
}

/// Four fields of `width` bits, taken in `order` and turned.
fn rearranged(code: u16, width: usize, order: [usize; 4], turns: usize) -> u16 {
    let part = |place: usize| {
        (code >> (width * order[place]) & ((1 << width) - 1)) << (width * ((place + turns) % 4))
    };
    (0..4).map(part).sum()
}

/// Numbers Black's moves from `first` on, and gives White's the number of their opposite.
fn number(
    table: &mut [[u16; 2]],
    first: u16,
    is_move: fn(u16) -> bool,
    image: fn(u16, usize, bool) -> u16,
) {
    let colour_bits = if first == 0 { 0x5555 } else { 0x55 };
    let mut next = first;
    for code in (0..=(table.len() - 1) as u16).filter(|&code| is_move(code)) {
        let least =
            (0..8).map(|symmetry| image(code, symmetry % 4, symmetry >= 4)).min().unwrap_or(code);
        next += u16::from(least == code);
        let number = if least == code { next } else { table[usize::from(least)][0] };
        let stones = (code ^ code >> 1) & colour_bits;
        table[usize::from(code)][0] = number;
        table[usize::from(code ^ (stones * 3))][1] = number;
    }
    assert!(next < first + if first == 0 { SQUARES } else { SIDES });
}

/// Whether the 3x3 code can occur on a board, and Black would not fill its own eye there.
fn is_square_move(code: u16) -> bool {
    let is_edge = |place: usize| field(code, place) == EDGE;
    let is_possible =
        (0..4).all(|side| is_edge(4 + side) == (is_edge(side) || is_edge((side + 1) % 4)));
    let is_thin = (is_edge(0) && is_edge(2)) || (is_edge(1) && is_edge(3));
    is_possible && !is_thin && !Neighbourhood(code).is_eye_of(Player::BLACK)
}

/// Whether only stones are in atari, and Black's move is no suicide.
fn is_sides_move(code: u16) -> bool {
    let sides = [0, 1, 2, 3].map(|side| (field(code, side), code >> (8 + side) & 1 == 1));
    sides.iter().all(|side| !matches!(side, (0 | EDGE, true)))
        && sides.iter().any(|side| matches!(side, (0, _) | (1, false) | (2, true)))
}

/// A bit for each side of `point` that holds a chain in atari.
#[inline(always)]
pub fn ataris(board: &Board, point: Point) -> usize {
    let (code, mut bits) = (board.neighbourhood(point).0, 0);
    for (place, side) in board.grid().neighbours(point).into_iter().enumerate() {
        let is_stone = (code ^ code >> 1) >> (2 * place) & 1 == 1;
        bits |= usize::from(is_stone & board.in_atari(side)) << place;
    }
    bits
}

impl Tables {
    /// The square's and the sides' feature for each player; 0 where that player has no move.
    #[inline(always)]
    pub fn look_up(&self, around: Neighbourhood, ataris: usize) -> [[u16; 2]; 2] {
        let code = usize::from(around.0);
        [self.squares[code], self.sides[(code & 0xff | ataris << 8) & 0xfff]]
    }
}

/// The features of a move on the empty `point`, unless it is illegal or fills an own eye.
#[inline(always)]
pub fn of(board: &Board, player: Player, point: Point) -> Option<[u16; 2]> {
    let features = TABLES
        .look_up(board.neighbourhood(point), ataris(board, point))
        .map(|it| it[player.side()]);
    (!features.contains(&NO_MOVE) && !board.is_ko(player, point)).then_some(features)
}
