//! Sets of squares, and where pieces reach. Tables have 128 rows, so a masked square needs no
//! bounds check.

use super::{Kind, Square};

/// A bit for each square.
pub type Bits = u128;

/// Every square.
pub const ALL: Bits = (1 << 81) - 1;

/// The squares of `bits`, lowest first.
#[inline]
pub fn squares(mut bits: Bits) -> impl Iterator<Item = Square> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let square = bits.trailing_zeros() as Square;
            bits &= bits.checked_sub(1)?;
            Some(square)
        },
    )
}

#[inline]
pub const fn row(square: Square) -> usize {
    (square & 127) as usize
}

/// The set of one square.
#[inline]
pub fn bit(square: Square) -> Bits {
    BITS[row(square)]
}

/// Whether it has more than one square.
#[inline]
pub const fn several(bits: Bits) -> bool {
    bits & bits.wrapping_sub(1) != 0
}

/// Builds an array in a constant: `table!(n in 3, 0, n * n)` is `[0, 1, 4]`. The 0 is any value of the type.
#[macro_export]
macro_rules! table {
    ($index:ident in $count:expr, $blank:expr, $value:expr) => {{
        let mut table = [$blank; $count];
        let mut $index = 0;
        while $index < $count {
            table[$index] = $value;
            $index += 1;
        }
        table
    }};
}
pub(crate) use table;

static BITS: [Bits; 128] = table!(square in 128, 0, (1 << square) & ALL);

/// Steps as (files, ranks), for the attacker. The first four raise the square's number, and the
/// step at `7 - i` is the reverse of the one at `i`.
const STEPS: [(i32, i32); 10] =
    [(0, 1), (1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1), (-1, 0), (0, -1), (1, -2), (-1, -2)];
const FORWARD: u16 = 1 << 7;
const STRAIGHT: u16 = 0b1100_0011;
const DIAGONAL: u16 = 0b0011_1100;
const GOLD: u16 = STRAIGHT | 0b0001_0100;

/// By kind: the steps that it takes once, and those that it repeats.
const MOVEMENTS: [(u16, u16); 16] = [
    (0, 0),
    (FORWARD, 0),
    (0, FORWARD),
    (0b11 << 8, 0),
    (DIAGONAL | FORWARD, 0),
    (0, DIAGONAL),
    (0, STRAIGHT),
    (GOLD, 0),
    (STRAIGHT | DIAGONAL, 0),
    (GOLD, 0),
    (GOLD, 0),
    (GOLD, 0),
    (GOLD, 0),
    (STRAIGHT, DIAGONAL),
    (DIAGONAL, STRAIGHT),
    (0, 0),
];

const fn walk(side: usize, square: usize, steps: u16, most: i32) -> Bits {
    let sign = 1 - 2 * side as i32;
    let mut bits = 0;
    let mut step = 0;
    while step < STEPS.len() && square < 81 {
        let mut count = 1;
        while steps >> step & 1 == 1 && count <= most {
            let file = square as i32 / 9 + sign * count * STEPS[step].0;
            let rank = square as i32 % 9 + sign * count * STEPS[step].1;
            if 0 <= file && file < 9 && 0 <= rank && rank < 9 {
                bits |= 1 << (9 * file + rank);
            }
            count += 1;
        }
        step += 1;
    }
    bits
}

/// By side, square and kind: where the piece reaches on an empty board.
static REACH: [[[Bits; 16]; 128]; 2] = table!(side in 2, [[0; 16]; 128], {
    table!(square in 128, [0; 16], {
        table!(kind in 16, 0, walk(side, square, MOVEMENTS[kind].0, 1) | walk(side, square, MOVEMENTS[kind].1, 8))
    })
});

static RAYS: [[Bits; 8]; 128] =
    table!(square in 128, [0; 8], table!(step in 8, 0, walk(0, square, 1 << step, 8)));

/// The step that leads from one square to another; 8 if none does.
static DIRECTION: [[u8; 128]; 128] = table!(from in 128, [0; 128], table!(to in 128, 0, {
    let mut step = 0;
    while step < 8 && RAYS[from][step] >> to & 1 == 0 {
        step += 1;
    }
    step as u8
}));

/// The squares from which a piece that does not slide can reach a king's square or its neighbours.
static NEAR: [Bits; 128] = table!(king in 128, 0, {
    let (mut bits, mut square) = (0, 0);
    while square < 81 {
        let (files, ranks) = (square / 9 - king as i32 / 9, square % 9 - king as i32 % 9);
        bits |= ((files.abs() <= 2 && -2 <= ranks && ranks <= 4) as Bits) << square;
        square += 1;
    }
    bits
});

const RANK_0: Bits = ALL / 0x1ff;

/// By side: its three promotion ranks.
pub const ZONE: [Bits; 2] = [RANK_0 * 0b111, (RANK_0 * 0b111) << 6];

/// By side and kind: the squares on which the piece can still move.
pub const ALIVE: [[Bits; 16]; 2] = table!(side in 2, [0; 16], table!(kind in 16, 0, {
    let dead: Bits = match kind {
        1 | 2 => [0b1, 0b1_0000_0000][side],
        3 => [0b11, 0b1_1000_0000][side],
        _ => 0,
    };
    ALL & !(RANK_0 * dead)
}));

#[inline]
pub const fn file_of(square: Square) -> Bits {
    0x1ff << (square / 9 * 9)
}

/// The attacker's pieces that may matter to the king on `king`, sliders apart.
#[inline]
pub fn near(king: Square) -> Bits {
    NEAR[row(king)]
}

/// Where each kind of `side`'s piece on `square` reaches on an empty board.
#[inline]
pub fn reach(side: usize, square: Square) -> &'static [Bits; 16] {
    &REACH[side & 1][row(square)]
}

/// The ray from `from` through `to`; empty if they share no line.
#[inline]
pub fn ray(from: Square, to: Square) -> Bits {
    RAYS[row(from)].get(usize::from(DIRECTION[row(from)][row(to)])).copied().unwrap_or(0)
}

#[inline]
pub fn between(one: Square, other: Square) -> Bits {
    ray(one, other) & ray(other, one)
}

#[inline(always)]
fn slide(square: Square, step: usize, occupied: Bits) -> Bits {
    let ray = RAYS[row(square)][step];
    let blockers = ray & occupied;
    if step < 4 {
        ray & (blockers ^ blockers.wrapping_sub(1))
    } else {
        ray & !RAYS[row((blockers | 1).ilog2() as u8)][step]
    }
}

/// Where `side`'s piece on `square` attacks. Callers often know the kind, which leaves one arm.
#[inline(always)]
pub fn attacks(side: usize, kind: Kind, square: Square, occupied: Bits) -> Bits {
    let ray = |step| slide(square, step, occupied);
    let around = if kind.0 > Kind::KING.0 { reach(0, square)[Kind::KING.index()] } else { 0 };
    match kind {
        Kind::LANCE if side == 0 => slide(square, 7, occupied),
        Kind::LANCE => slide(square, 0, occupied),
        Kind::BISHOP | Kind::HORSE => ray(2) | ray(3) | ray(4) | ray(5) | around,
        Kind::ROOK | Kind::DRAGON => ray(0) | ray(1) | ray(6) | ray(7) | around,
        _ => reach(side, square)[kind.index()],
    }
}
