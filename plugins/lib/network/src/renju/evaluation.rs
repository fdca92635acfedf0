//! What a player sees of a renju position: for each empty point, the shapes that its stone would
//! make there, and how much the point means to the opponent. It also sees the [pairs] of sharp points.

use kiban_game::simd::{Instructions, Simd};
use kiban_game::{Player, with_simd};
use kiban_renju::Rule;
use kiban_renju::threats::{Cross, Shape, Threat, ThreatBoard};

use super::codes::{CODES, Codes, LEVELS, TABLE};
use super::pairs;
use crate::model::Model;
use crate::weights::Accumulator;

/// The player is Black in renju, White in renju, or in one of the other two rules.
const ROLE: usize = 1;
/// A point, for a player who cannot foul and for one who can.
const POINT: usize = ROLE + 4;
/// The features so far are those of revision 1.
pub const FIRST_COUNT: usize = POINT + 2 * LEVELS * CODES;
const PAIR: usize = FIRST_COUNT;
pub const COUNT: usize = PAIR + pairs::COUNT;

/// Stands for a point that is no feature.
const NOTHING: usize = 0;

pub fn is_restricted(rule: Rule, player: Player) -> bool {
    rule == Rule::Renju && player == Player::BLACK
}

/// By player, the feature of a point with these crosses.
#[inline(always)]
fn point_features(codes: &Codes, rule: Rule, crosses: [Cross; 2]) -> [usize; 2] {
    let entries = crosses.map(|cross| codes.of(cross));
    Player::BOTH.map(|player| {
        let (code, level) = (entries[player.side()].0, entries[player.opponent().side()].1);
        let feature =
            POINT + (usize::from(is_restricted(rule, player)) * LEVELS + level) * CODES + code;
        if code < codes.faint { NOTHING } else { feature }
    })
}

/// Hands `add` every feature, after 0 for the mover's view or 1 for the opponent's.
pub fn features(threat_board: &ThreatBoard, mover: Player, mut add: impl FnMut(usize, usize)) {
    for (view, player) in [mover, mover.opponent()].into_iter().enumerate() {
        lasting_features(threat_board, player, |feature| add(view, feature));
    }
    pairs::for_each(threat_board, mover, |view, pair| {
        if pair != pairs::FAR {
            add(view, PAIR + pair);
        }
    });
}

/// The features that are kept up move by move.
#[inline(always)]
fn lasting_features(threat_board: &ThreatBoard, player: Player, mut add: impl FnMut(usize)) {
    let (rule, codes) = (threat_board.board().rule(), &*TABLE);
    add(0);
    add(ROLE
        + if rule == Rule::Renju {
            player.side()
        } else {
            2 + usize::from(rule == Rule::ExactFive)
        });
    for point in (*threat_board.points(player, Threat::Two)
        | *threat_board.points(player, Threat::Suspect))
    .iter()
    {
        add(point_features(codes, rule, threat_board.crosses(point))[player.side()]);
    }
}

/// The sums of those features by player, worked out afresh.
#[inline(always)]
fn lasting_sums(threat_board: &ThreatBoard, model: &Model) -> [Accumulator; 2] {
    let mut both = [Accumulator::ZERO; 2];
    for player in Player::BOTH {
        let mut sums = Accumulator::ZERO;
        lasting_features(
            threat_board,
            player,
            #[inline(always)]
            |feature| sums.add(&model.rows[feature]),
        );
        both[player.side()] = sums;
    }
    both
}

/// The score for the mover, worked out afresh.
pub fn score(threat_board: &ThreatBoard, mover: Player, model: &Model) -> i32 {
    with_simd!(Instructions::best(), |simd| {
        finish(simd, lasting_sums(threat_board, model), threat_board, mover, model)
    })
}

/// Adds the pairs to the lasting `sums`, and gives the score for the mover.
#[inline(always)]
fn finish<S: Simd>(
    simd: S,
    sums: [Accumulator; 2],
    threat_board: &ThreatBoard,
    mover: Player,
    model: &Model,
) -> i32 {
    let (mut own, mut other) = (sums[mover.side()], sums[mover.opponent().side()]);
    let rows = &model.rows[PAIR..];
    pairs::for_each(
        threat_board,
        mover,
        #[inline(always)]
        |view, pair| if view == 0 { own.add(&rows[pair]) } else { other.add(&rows[pair]) },
    );
    model.head.score_with(simd, &[own, other])
}

const SHAPES: usize = Shape::COUNT;
const TOP_TWO: usize = CODES;
const BEST: usize = TOP_TWO + 2 * SHAPES * SHAPES;
const LESSER: usize = BEST + 2 * LEVELS * SHAPES;
const OF_PAIRS: usize = LESSER + SHAPES * SHAPES;
pub const FAMILIES: usize = OF_PAIRS + pairs::FAMILIES;

/// The code whoever has it, the best two shapes, the best beside the level, and the other two.
pub fn families(feature: usize) -> Vec<usize> {
    if let Some(pair) = feature.checked_sub(PAIR) {
        return pairs::families(pair).into_iter().map(|family| OF_PAIRS + family).collect();
    }
    let Some(place) = feature.checked_sub(POINT) else { return Vec::new() };
    let (code, setting) = (place % CODES, place / CODES);
    let [least, third, second, best] = TABLE.shapes[code].map(|shape| shape as usize);
    let pair = (setting / LEVELS * SHAPES + best) * SHAPES + second;
    vec![code, TOP_TWO + pair, BEST + setting * SHAPES + best, LESSER + third * SHAPES + least]
}

/// The sums after some of the threat board's changes, by player.
#[derive(Clone)]
struct StackEntry {
    changes: usize,
    sums: [Accumulator; 2],
}

/// The sums at the root, and at each evaluated position on the way from there.
#[derive(Clone)]
pub struct AccumulatorStack(Vec<StackEntry>);

impl AccumulatorStack {
    pub fn new(threat_board: &ThreatBoard, model: &Model) -> Self {
        let sums = lasting_sums(threat_board, model);
        Self(vec![StackEntry { changes: threat_board.changes().len(), sums }])
    }

    /// Forgets the sums of a move that was taken back.
    #[inline]
    pub fn rewind(&mut self, threat_board: &ThreatBoard) {
        self.0.pop_if(|entry| entry.changes > threat_board.changes().len());
    }

    /// The score for the mover.
    pub fn evaluate(&mut self, threat_board: &ThreatBoard, mover: Player, model: &Model) -> i32 {
        with_simd!(Instructions::best(), |simd| {
            finish(simd, self.catch_up(threat_board, model), threat_board, mover, model)
        })
    }

    /// The lasting sums of the present position, by player.
    #[inline(always)]
    fn catch_up(&mut self, threat_board: &ThreatBoard, model: &Model) -> [Accumulator; 2] {
        const BLOCK: usize = 64;
        let (rule, codes) = (threat_board.board().rule(), &*TABLE);
        let StackEntry { changes: known, mut sums } = self.0[self.0.len() - 1];
        // Listing the rows first keeps unforeseeable branches away from the additions.
        for block in threat_board.changes()[known..].chunks(BLOCK) {
            let (mut lists, mut counts) = ([[[0_u16; BLOCK]; 2]; 2], [[0; 2]; 2]);
            for change in block {
                let ends = [change.before, change.after]
                    .map(|crosses| point_features(codes, rule, crosses));
                for (side, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    lists[side][end][counts[side][end] % BLOCK] = ends[end][side] as u16;
                    counts[side][end] += usize::from(
                        (ends[0][side] != ends[1][side]) & (ends[end][side] != NOTHING),
                    );
                }
            }
            for side in 0..2 {
                let mut view = sums[side];
                for &feature in &lists[side][0][..counts[side][0]] {
                    view.remove(&model.rows[usize::from(feature)]);
                }
                for &feature in &lists[side][1][..counts[side][1]] {
                    view.add(&model.rows[usize::from(feature)]);
                }
                sums[side] = view;
            }
        }
        if known < threat_board.changes().len() {
            self.0.push(StackEntry { changes: threat_board.changes().len(), sums });
        }
        sums
    }
}
