//! The features of two sharp points near each other. A point is sharp for a player whose stone there
//! would make a four, an open three, a closed three with an open two, or a foul.
//!
//! For example, a four on one point may lend a third stone to a line through another. The features
//! of single points cannot show that. Pairs are found afresh at each evaluation.

use std::sync::LazyLock;

use kiban_game::{MoveCode, Player};
use kiban_renju::Point;
use kiban_renju::threats::{Shape, Threat, ThreatBoard};

use super::codes::TABLE;

/// The kinds of sharp point.
const KINDS: usize = 8;
const FOUL: u8 = 0;
const BLUNT: u8 = KINDS as u8;
/// By shape: how much it makes on the line that joins two points.
const GRADES: [u8; 16] = [0, 0, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 4, 4, 4, 4];
/// A grade and a kind.
const STATES: usize = 5 * KINDS;
/// One to four points apart on a line, three near ways of sharing no line, and the same point.
const RELATIONS: usize = 8;
const ON_A_LINE: usize = 4;
/// A player's further sharp points are left out.
const MAX_POINTS: usize = 64;

/// By relation: the states that each of its points can have, and its first feature for two points
/// of one player and for a point of each. The last entry holds the number of features.
const TABLES: [(usize, [usize; 2]); RELATIONS + 1] = {
    let (mut tables, mut relation, mut first) = ([(0, [0; 2]); RELATIONS + 1], 0, 0);
    while relation <= RELATIONS {
        let states = if relation < ON_A_LINE { STATES } else { KINDS };
        tables[relation] = (states, [first, first + states * (states + 1) / 2]);
        (first, relation) = (tables[relation].1[1] + states * states, relation + 1);
    }
    tables
};
/// Stands for two points that are too far apart. Its row is never trained, and adding that costs
/// less than a branch which the processor cannot foresee.
pub const FAR: usize = TABLES[RELATIONS].1[0];
pub const COUNT: usize = FAR + 1;
/// The byte of a [`SharpPoint`] that has its kind alone, and one that is always 0.
const NO_LINE: usize = 4;
const NO_STATE: usize = 5;

/// How one point lies from another.
#[derive(Clone, Copy)]
struct Relation {
    /// Its entry of [`TABLES`].
    states: u8,
    first: [u16; 2],
    /// The lowest bit of the byte of a [`SharpPoint`] that applies.
    shift: u8,
}

impl Relation {
    fn new(table: usize, byte: usize) -> Self {
        let (states, first) = TABLES[table];
        let first = first.map(|first| first.min(FAR) as u16);
        Self { states: states as u8, first, shift: 8 * byte as u8 }
    }
}

struct Lookups {
    /// By the difference between two points' codes, plus [`Point::LIMIT`].
    relations: [Relation; 2 * Point::LIMIT],
    /// By the code of a cross.
    kinds: Vec<u8>,
}

static LOOKUPS: LazyLock<Lookups> = LazyLock::new(|| {
    let mut relations = [Relation::new(RELATIONS, NO_STATE); _];
    let centre = Point { x: 4, y: 4 };
    for point in (0..81).map(|place| Point { x: place % 9, y: place / 9 }) {
        let (across, along) = (point.x.abs_diff(4), point.y.abs_diff(4));
        let (far, near) = (across.max(along), across.min(along));
        let is_along = |line, steps| steps != 0 && centre.along(line, steps) == point;
        let line = (0..4).find(|&line| (-4..=4).any(|steps| is_along(line, steps)));
        let table = match (line, far) {
            (Some(_), _) => far - 1,
            (None, 0) => RELATIONS as u8 - 1,
            (None, ..=3) => far + near + 1,
            _ => continue,
        };
        relations[Point::LIMIT + point.code() as usize - centre.code() as usize] =
            Relation::new(table.into(), line.unwrap_or(NO_LINE));
    }
    let kind = |&[.., second, best]: &[Shape; 4]| {
        let support = u8::from(second >= Shape::Two) + u8::from(second >= Shape::ClosedThree);
        match best {
            _ if best >= Shape::Four => 5 + support,
            _ if best >= Shape::Three => 2 + support,
            _ if best >= Shape::ClosedThree && support > 0 => 1,
            _ => BLUNT,
        }
    };
    Lookups { relations, kinds: TABLE.shapes.iter().map(kind).collect() }
});

/// A byte for its state in a pair along each of the four lines, then [`NO_LINE`] and [`NO_STATE`],
/// and its code in the last two.
#[derive(Clone, Copy, Default)]
struct SharpPoint(u64);

impl SharpPoint {
    #[inline(always)]
    fn code(self) -> usize {
        (self.0 >> 48) as usize
    }
}

/// Lists the sharp points of `player` in `points`.
#[inline(always)]
fn sharp_points<'a>(
    board: &ThreatBoard,
    player: Player,
    kinds: &[u8],
    points: &'a mut [SharpPoint; MAX_POINTS + 1],
) -> &'a [SharpPoint] {
    let (codes, suspects, mut count) = (&*TABLE, board.points(player, Threat::Suspect), 0);
    for point in (*board.points(player, Threat::Three) | *suspects).iter() {
        let cross = board.crosses(point)[player.side()];
        let kind = if suspects.contains(point) { FOUL } else { kinds[codes.of(cross).0] };
        let state =
            |line: u16| KINDS as u8 * GRADES[usize::from(cross.0 >> (4 * line) & 15)] + kind;
        let states = u64::from_le_bytes([state(0), state(1), state(2), state(3), kind, 0, 0, 0]);
        points[count] = SharpPoint(states | u64::from(point.code()) << 48);
        count += usize::from((kind != BLUNT) & (count < MAX_POINTS));
    }
    &points[..count]
}

/// Hands `add` the features of the mover's view after 0, and of the opponent's after 1. Each view has
/// the pairs of its player's points. A pair with a point of each player is the mover's alone.
#[inline(always)]
pub fn for_each(board: &ThreatBoard, mover: Player, mut add: impl FnMut(usize, usize)) {
    let Lookups { relations, kinds } = &*LOOKUPS;
    let [ours, theirs] = &mut [[SharpPoint::default(); MAX_POINTS + 1]; 2];
    let ours = sharp_points(board, mover, kinds, ours);
    let theirs = sharp_points(board, mover.opponent(), kinds, theirs);
    let relate = |one: SharpPoint, other: SharpPoint| {
        let place = Point::LIMIT + one.code() - other.code();
        let relation = relations[place % relations.len()];
        let state = |point: SharpPoint| usize::from((point.0 >> relation.shift) as u8);
        (relation, state(one), state(other))
    };
    let alike = |one, other| {
        let (relation, a, b) = relate(one, other);
        usize::from(relation.first[0]) + unordered(a, b)
    };
    for (place, &one) in theirs.iter().enumerate() {
        for &other in &theirs[..place] {
            add(1, alike(one, other));
        }
    }
    for (place, &one) in ours.iter().enumerate() {
        for &other in &ours[..place] {
            add(0, alike(one, other));
        }
        for &other in theirs {
            let (relation, a, b) = relate(one, other);
            add(0, usize::from(relation.first[1]) + a * usize::from(relation.states) + b);
        }
    }
}

/// Numbers the pairs of states in which the order does not matter.
#[inline(always)]
fn unordered(one: usize, other: usize) -> usize {
    one.max(other) * (one.max(other) + 1) / 2 + one.min(other)
}

const BY_KINDS: usize = 2 * RELATIONS * KINDS * KINDS;
pub const FAMILIES: usize = BY_KINDS + 2 * ON_A_LINE * 5 * 5 + 2 * STATES * STATES;

/// The kinds at that distance. On a line, also the grades there, and the states at any distance.
pub fn families(feature: usize) -> Vec<usize> {
    if feature == FAR {
        return Vec::new();
    }
    let relation = TABLES.partition_point(|(_, first)| first[0] <= feature) - 1;
    let (states, first) = TABLES[relation];
    let (mixed, a, b) = match feature.checked_sub(first[1]) {
        Some(place) => (1, place / states, place % states),
        None => {
            let place = feature - first[0];
            let larger = (1..states).take_while(|&it| unordered(it, 0) <= place).count();
            (0, larger, place - unordered(larger, 0))
        }
    };
    let kinds = [a % KINDS, b % KINDS];
    let kinds =
        if mixed == 1 { kinds[0] * KINDS + kinds[1] } else { unordered(kinds[0], kinds[1]) };
    let mut families = vec![(2 * relation + mixed) * KINDS * KINDS + kinds];
    if relation < ON_A_LINE {
        families.push(BY_KINDS + ((2 * relation + mixed) * 5 + a / KINDS) * 5 + b / KINDS);
        families.push(BY_KINDS + 2 * ON_A_LINE * 5 * 5 + (mixed * STATES + a) * STATES + b);
    }
    families
}
