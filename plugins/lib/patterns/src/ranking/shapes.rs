//! Nested patterns around a point, hashed alike in every orientation and for either colour.
//!
//! They grow in rings of the distance |dx| + |dy| + max(|dx|, |dy|). A pattern is looked up only if
//! the one inside it was known.

use std::sync::LazyLock;

use kiban_game::{Game, mix};
use kiban_go::{Go, Grid, Point};

use crate::symmetry::{Offset, SYMMETRIES, turn};

/// The largest ring of the patterns of plain stones, of those that also tell chains with one, two
/// and more liberties apart, and of those that also show where the last move was.
const PLAIN: usize = 14;
const COUNTED: usize = 5;
const ANSWERING: usize = 8;
/// The ring of the 3x3 square.
const SQUARE: usize = 3;

/// The most patterns that can match at one point.
pub const MAX_MATCHES: usize = (PLAIN - SQUARE + 1) + (COUNTED - 1) + (ANSWERING - SQUARE + 1);

const REACH: usize = PLAIN / 2;
const STRIDE: usize = 25 + REACH;
const CELLS: usize = 2048;

/// A cell is one of these; a stone adds its chain's liberties, from 0 for one to 2 for more.
const EDGE: u8 = 0;
const EMPTY: u8 = 1;
const OWN: u8 = 2;
const ENEMY: u8 = 5;

/// A hash for each symmetry.
type Hashes = [u32; SYMMETRIES];

pub fn distance((x, y): Offset) -> usize {
    let (x, y) = (usize::from(x.unsigned_abs()), usize::from(y.unsigned_abs()));
    x + y + x.max(y)
}

/// Model files depend on these keys.
fn keys(offset: Offset, content: u8) -> Hashes {
    std::array::from_fn(|symmetry| {
        let (x, y) = turn(offset, symmetry);
        mix(u64::from_le_bytes([x as u8, y as u8, content, 0, 0, 0, 0, 0])) as u32
    })
}

struct RingPoint {
    /// From the centre's cell.
    step: usize,
    plain: [Hashes; 8],
    counted: [Hashes; 8],
}

/// The spots of each ring.
static RINGS: LazyLock<Vec<Vec<RingPoint>>> = LazyLock::new(|| {
    let mut rings: Vec<Vec<RingPoint>> = (0..=PLAIN).map(|_| Vec::new()).collect();
    let reach = -(REACH as i8)..=REACH as i8;
    for offset in reach.clone().flat_map(|y| reach.clone().map(move |x| (x, y))) {
        let plain = [EDGE, EMPTY, OWN, OWN, OWN, ENEMY, ENEMY, ENEMY].map(|it| keys(offset, it));
        let counted = std::array::from_fn(|content| keys(offset, 8 + content as u8));
        let step = (isize::from(offset.1) * STRIDE as isize + isize::from(offset.0)) as usize;
        if let Some(ring) = rings.get_mut(distance(offset)) {
            ring.push(RingPoint { step, plain, counted });
        }
    }
    rings
});

#[inline(always)]
fn toggle(hashes: &mut Hashes, keys: &Hashes) {
    for (hash, key) in hashes.iter_mut().zip(keys) {
        *hash ^= key;
    }
}

/// One key for all orientations: a sum does not care for the order of its terms.
#[inline(always)]
fn key(hashes: &Hashes) -> u32 {
    let mut sum = 0_u32;
    for &hash in hashes {
        let scrambled = (hash ^ hash >> 15).wrapping_mul(0x2c1b_3c6d);
        sum = sum.wrapping_add(scrambled ^ scrambled >> 13);
    }
    sum
}

/// What was found around a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Matched {
    /// How many patterns of each of the three kinds are known.
    pub depths: [usize; 3],
    /// The keys of the four sides with liberties, of the 3x3 square, and of the ring after it.
    pub inner: [u32; 3],
}

/// A position as the side to move sees it, with a wide border.
pub struct Shapes {
    cells: [u8; CELLS],
    /// Each point's column and row.
    places: [Offset; Point::LIMIT],
    /// The last move, if it put down a stone.
    last: Option<Offset>,
    /// The liberties of each stone's chain, up to five.
    pub liberties: [u8; Point::LIMIT],
}

fn cell((x, y): Offset) -> usize {
    (y as usize + REACH) * STRIDE + x as usize + REACH
}

impl Shapes {
    pub fn new(game: &Go) -> Self {
        let (board, grid): (_, Grid) = (game.board(), game.grid());
        let mut shapes = Self {
            cells: [EDGE; CELLS],
            places: [(0, 0); Point::LIMIT],
            last: None,
            liberties: [0; Point::LIMIT],
        };
        for y in 0..grid.height() {
            for (x, point) in (0..grid.width()).filter_map(|x| Some((x, grid.at(x, y)?))) {
                let place = (x as i8, y as i8);
                shapes.places[point.index()] = place;
                shapes.cells[cell(place)] = board.stone(point).map_or(EMPTY, |owner| {
                    let chain = &mut shapes.liberties[board.chain_id(point).index()];
                    if *chain == 0 {
                        *chain = board.liberties::<5>(point).len() as u8;
                    }
                    let liberties = *chain;
                    shapes.liberties[point.index()] = liberties;
                    (if owner == game.to_move() { OWN } else { ENEMY }) + liberties.clamp(1, 3) - 1
                });
            }
        }
        shapes.last =
            Some(game.recent()[0]).filter(|&it| it != Point::PASS).map(|it| shapes.place(it));
        shapes
    }

    #[inline(always)]
    pub fn place(&self, point: Point) -> Offset {
        self.places[point.index()]
    }

    /// Where `to` lies from `from`.
    #[inline(always)]
    pub fn offset(&self, from: Point, to: Point) -> Offset {
        let (from, to) = (self.place(from), self.place(to));
        (to.0 - from.0, to.1 - from.1)
    }

    /// Offers the key of each pattern around `point` to `is_known`, from the inside out.
    #[inline(always)]
    pub fn look_up(&self, point: Point, mut is_known: impl FnMut(u32) -> bool) -> Matched {
        let (x, y) = self.place(point);
        let (centre, rings) = (cell((x, y)), &*RINGS);
        let last =
            self.last.map(|last| (last.0 - x, last.1 - y)).filter(|&it| distance(it) <= ANSWERING);
        let (first_answering, mark) =
            last.map_or((usize::MAX, [0; SYMMETRIES]), |it| (distance(it), keys(it, 16)));
        let (mut plain, mut counted) = ([0; SYMMETRIES], [0; SYMMETRIES]);
        let (mut matched, mut open) = (Matched::default(), [true; 3]);
        for (ring, spots) in rings.iter().enumerate().skip(2) {
            if ring > SQUARE + 1 && !open[0] {
                break;
            }
            for spot in spots {
                let content = usize::from(self.cells[centre.wrapping_add(spot.step) % CELLS] % 8);
                toggle(&mut plain, &spot.plain[content]);
                if ring <= COUNTED {
                    toggle(&mut counted, &spot.counted[content]);
                }
            }
            let mut answering = plain;
            toggle(&mut answering, &mark);
            let kinds = [
                (ring >= SQUARE, &plain),
                (ring <= COUNTED, &counted),
                (ring >= first_answering.max(SQUARE) && ring <= ANSWERING, &answering),
            ];
            if let Some(inner) = matched.inner.get_mut(ring - 2) {
                *inner = key(if ring == 2 { &counted } else { &plain });
            }
            for (kind, (applies, hashes)) in kinds.into_iter().enumerate() {
                // The other two kinds only refine a plain pattern.
                if applies && open[kind] && open[0] {
                    open[kind] = is_known(key(hashes));
                    matched.depths[kind] += usize::from(open[kind]);
                }
            }
        }
        matched
    }
}
