//! The features of two sharp points near each other. A point is sharp for a player whose stone there
//! would make a four, an open three, a closed three with an open two, or a foul.
//!
//! For example, a four on one point may lend a third stone to a line through another. The features
//! of single points cannot show that. Pairs are found afresh at each evaluation.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use bytemuck::cast;
use kiban_game::simd::Simd;
use kiban_game::{MoveCode, Player, bits};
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
/// Models have a row for this, which is no feature.
const SPARE: usize = TABLES[RELATIONS].1[0];
pub const COUNT: usize = SPARE + 1;
/// The place in [`SharpPoints::states`] that has the kind alone.
const NO_LINE: usize = 4;
/// The states of the mover's points, and then those of the opponent's.
const OWNED_STATES: usize = 2 * STATES;

/// How one point lies from another.
#[derive(Clone, Copy, Default)]
struct Relation {
    /// Where its entries of [`Lookups::features`] start.
    first: u16,
    /// The place in [`SharpPoints::states`] that applies.
    place: u8,
}

struct Lookups {
    /// By the difference between two near points' codes, which wraps.
    relations: [Relation; Point::LIMIT],
    /// By relation, and by the states of the later point and of the earlier one.
    features: [u16; 1 << 16],
    /// By the code of a cross.
    kinds: Vec<u8>,
    /// By the shapes on two lines: the states there of a point whose kind is 0.
    grades: [[u8; 2]; 256],
}

static LOOKUPS: LazyLock<Box<Lookups>> = LazyLock::new(|| {
    let mut relations = [Relation::default(); _];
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
        let first = u16::from(table) * OWNED_STATES.pow(2) as u16;
        relations[point.code().wrapping_sub(centre.code()) as usize % Point::LIMIT] =
            Relation { first, place: line.unwrap_or(NO_LINE) as u8 };
    }
    let feature = |entry: usize| {
        let (states, first) = TABLES[(entry / OWNED_STATES.pow(2)).min(RELATIONS)];
        let (a, b) = (entry / OWNED_STATES % OWNED_STATES, entry % OWNED_STATES);
        let (is_mixed, a, b) = (a / STATES != b / STATES, a % STATES, b % STATES);
        (if is_mixed { first[1] + a * states + b } else { first[0] + unordered(a, b) }) as u16
    };
    let kind = |&[.., second, best]: &[Shape; 4]| {
        let support = u8::from(second >= Shape::Two) + u8::from(second >= Shape::ClosedThree);
        match best {
            _ if best >= Shape::Four => 5 + support,
            _ if best >= Shape::Three => 2 + support,
            _ if best >= Shape::ClosedThree && support > 0 => 1,
            _ => BLUNT,
        }
    };
    Box::new(Lookups {
        relations,
        features: std::array::from_fn(feature),
        kinds: TABLE.shapes.iter().map(kind).collect(),
        grades: std::array::from_fn(|two| [two % 16, two / 16].map(|it| KINDS as u8 * GRADES[it])),
    })
});

/// The sharp points of both players.
struct SharpPoints {
    count: usize,
    /// Each point's state in a pair along each of the four lines, and then at [`NO_LINE`].
    states: [[u8; 8]; 2 * MAX_POINTS + 1],
    codes: [u16; 2 * MAX_POINTS + 1],
    columns: [i8; 2 * MAX_POINTS + 1],
    rows: [i8; 2 * MAX_POINTS + 1],
}

impl SharpPoints {
    const NONE: Self =
        Self { count: 0, states: [[0; _]; _], codes: [0; _], columns: [0; _], rows: [0; _] };

    /// Adds those of `player`, whose states start at `first_state`.
    #[inline(always)]
    fn add(&mut self, board: &ThreatBoard, player: Player, first_state: u8, lookups: &Lookups) {
        let (codes, mut count) = (&*TABLE, self.count);
        let end = count.min(MAX_POINTS) + MAX_POINTS;
        let points = *board.points(player, Threat::Three) | *board.points(player, Threat::Suspect);
        for point in points.iter() {
            let cross = board.crosses(point)[player.side()];
            let is_foul = board.makes(player, point, Threat::Suspect);
            let kind = select_unpredictable(is_foul, FOUL, lookups.kinds[codes.of(cross)]);
            let grades: u32 =
                cast(cross.0.to_le_bytes().map(|two| lookups.grades[usize::from(two)]));
            let states = u64::from(grades) + u64::from(first_state + kind) * 0x01_0101_0101;
            (self.states[count], self.codes[count]) = (states.to_le_bytes(), point.code() as u16);
            (self.columns[count], self.rows[count]) = (point.x as i8, point.y as i8);
            count += usize::from((kind != BLUNT) & (count < end));
        }
        self.count = count;
    }

    /// Hands `add` the feature of each pair of the point at `place` and a near one before it.
    #[inline(always)]
    fn pair(&self, simd: impl Simd, place: usize, lookups: &Lookups, mut add: impl FnMut(usize)) {
        let (x, y, code) = (self.columns[place], self.rows[place], self.codes[place]);
        for first in (0..place).step_by(MAX_POINTS) {
            let mut is_near = [0; MAX_POINTS];
            let (columns, rows) =
                (&self.columns[first..][..MAX_POINTS], &self.rows[first..][..MAX_POINTS]);
            for other in 0..MAX_POINTS {
                let across = columns[other].wrapping_sub(x).wrapping_abs();
                let along = rows[other].wrapping_sub(y).wrapping_abs();
                // Four apart, only the points on a common line are near.
                is_near[other] =
                    u8::from(across.max(along) < 4 + i8::from((across | along) & 3 == 0));
            }
            let earlier = u64::MAX >> (first + MAX_POINTS).saturating_sub(place);
            for other in bits(simd.nonzero(&is_near) & earlier) {
                let other = (first + other) % (2 * MAX_POINTS);
                let offset = usize::from(code.wrapping_sub(self.codes[other])) % Point::LIMIT;
                let relation = lookups.relations[offset];
                let state =
                    |point: usize| u16::from(self.states[point][usize::from(relation.place) % 8]);
                let entry = relation.first + OWNED_STATES as u16 * state(place) + state(other);
                add(lookups.features[usize::from(entry)].into());
            }
        }
    }
}

/// Hands `add` the features of the mover's view after 0, and of the opponent's after 1. Each view has
/// the pairs of its player's points. A pair with a point of each player is the mover's alone.
#[inline(always)]
pub fn for_each(
    simd: impl Simd,
    board: &ThreatBoard,
    mover: Player,
    mut add: impl FnMut(usize, usize),
) {
    let lookups = &**LOOKUPS;
    let mut points = SharpPoints::NONE;
    points.add(board, mover.opponent(), STATES as u8, lookups);
    let theirs = points.count;
    points.add(board, mover, 0, lookups);
    for place in 0..theirs {
        points.pair(
            simd,
            place,
            lookups,
            #[inline(always)]
            |pair| add(1, pair),
        );
    }
    for place in theirs..points.count {
        points.pair(
            simd,
            place,
            lookups,
            #[inline(always)]
            |pair| add(0, pair),
        );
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
    if feature == SPARE {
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

#[cfg(test)]
mod tests {
    use kiban_game::simd::Instructions;
    use kiban_game::{Rng, with_simd};
    use kiban_renju::{Board, Rule};

    use super::*;

    /// The view and the feature of each pair, worked out from where its points lie.
    fn plain_pairs(board: &ThreatBoard) -> Vec<(usize, usize)> {
        let sharp = Player::BOTH.into_iter().flat_map(|player| {
            let mut points = SharpPoints::NONE;
            points.add(board, player, 0, &LOOKUPS);
            (0..points.count).map(move |at| {
                (player.side(), Point::from_code(points.codes[at].into()), points.states[at])
            })
        });
        let (sharp, mut pairs) = (Vec::from_iter(sharp), Vec::new());
        for (place, &(view, one, ours)) in sharp.iter().enumerate() {
            for &(side, other, theirs) in &sharp[place + 1..] {
                let (far, steps) =
                    (one.distance(other), one.x.abs_diff(other.x) + one.y.abs_diff(other.y));
                let is_on = |&line: &usize| {
                    [far as i8, -(far as i8)].map(|it| one.along(line, it)).contains(&other)
                };
                let (relation, line) = match ((0..4).find(is_on), far) {
                    (_, 0) => (7, NO_LINE),
                    (Some(line), ..=4) => (far - 1, line),
                    (None, ..=3) => (steps + 1, NO_LINE),
                    _ => continue,
                };
                let (states, first) = TABLES[usize::from(relation)];
                let [a, b] = [ours[line], theirs[line]].map(usize::from);
                pairs.push((
                    view,
                    if view == side {
                        first[0] + unordered(a, b)
                    } else {
                        first[1] + a * states + b
                    },
                ));
            }
        }
        pairs.sort_unstable();
        pairs
    }

    #[test]
    fn every_near_pair_comes_once_however_crowded_the_board() {
        let (mut rng, mut board) = (Rng::new(1), Board::new(26, 26, Rule::Renju).unwrap());
        let mut most = 0;
        for _ in 0..6 {
            for player in Player::BOTH.repeat(20) {
                board.toggle(player, rng.pick(&Vec::from_iter(board.empties())).unwrap());
            }
            let board = ThreatBoard::new(&board);
            let expected = plain_pairs(&board);
            for instructions in Instructions::available() {
                let mut found = Vec::new();
                with_simd!(instructions, |simd| for_each(
                    simd,
                    &board,
                    Player::BLACK,
                    |view, pair| found.push((view, pair))
                ));
                found.sort_unstable();
                assert_eq!(found, expected, "{}", instructions.name());
            }
            most = most.max(board.points(Player::WHITE, Threat::Three).iter().count());
        }
        assert!(most > 2 * MAX_POINTS, "{most}");
    }
}
