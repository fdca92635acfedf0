//! What a player sees of a renju position: for each empty point, the shapes that its stone would
//! make there, and how much the point means to the opponent. It also sees the [pairs] of sharp points.

use std::hint::select_unpredictable;

use kiban_game::simd::{Instructions, Simd};
use kiban_game::{Player, bits, with_simd};
use kiban_renju::Rule;
use kiban_renju::threats::{Change, Shape, Threat, ThreatBoard};

use super::codes::{CODES, Codes, LEVELS, TABLE, code_of, level_of};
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
const NOTHING: u16 = 0;

pub fn is_restricted(rule: Rule, player: Player) -> bool {
    rule == Rule::Renju && player == Player::BLACK
}

/// The feature of a point, from the [entries](Codes::entry) of the player's cross and the opponent's.
#[inline(always)]
fn point_feature(codes: &Codes, is_restricted: bool, own: u16, other: u16) -> u16 {
    let (code, setting) =
        (code_of(own), u16::from(is_restricted) * LEVELS as u16 + level_of(other));
    select_unpredictable(code < codes.faint, NOTHING, POINT as u16 + setting * CODES as u16 + code)
}

/// Hands `add` every feature, after 0 for the mover's view or 1 for the opponent's.
pub fn features(threat_board: &ThreatBoard, mover: Player, mut add: impl FnMut(usize, usize)) {
    for (view, player) in [mover, mover.opponent()].into_iter().enumerate() {
        lasting_features(threat_board, player, |feature| add(view, feature));
    }
    with_simd!(Instructions::best(), |simd| {
        pairs::for_each(simd, threat_board, mover, |view, pair| add(view, PAIR + pair));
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
        let entry = |who: Player| codes.entry(threat_board.crosses(point)[who.side()]);
        let (own, other) = (entry(player), entry(player.opponent()));
        add(point_feature(codes, is_restricted(rule, player), own, other).into());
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
        simd,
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

    /// Brings the sums up to the present position, which [`evaluate`](Self::evaluate) otherwise does.
    #[inline(never)]
    pub fn prepare(&mut self, threat_board: &ThreatBoard, model: &Model) {
        with_simd!(Instructions::best(), |simd| self.catch_up(simd, threat_board, model));
    }

    /// The score for the mover.
    pub fn evaluate(&mut self, threat_board: &ThreatBoard, mover: Player, model: &Model) -> i32 {
        if self.0[self.0.len() - 1].changes < threat_board.changes().len() {
            self.prepare(threat_board, model);
        }
        let sums = self.0[self.0.len() - 1].sums;
        with_simd!(Instructions::best(), |simd| finish(simd, sums, threat_board, mover, model))
    }

    #[inline(always)]
    fn catch_up<S: Simd>(&mut self, simd: S, threat_board: &ThreatBoard, model: &Model) {
        const BLOCK: usize = 64;
        let (rule, codes) = (threat_board.board().rule(), &*TABLE);
        let StackEntry { changes: known, mut sums } = self.0[self.0.len() - 1];
        for block in threat_board.changes()[known..].chunks(BLOCK) {
            // By side, and then before and after. In arrays, the features are worked out together.
            let mut entries = [[[0; BLOCK]; 2]; 2];
            for (place, Change { before, after, .. }) in block.iter().enumerate().take(BLOCK) {
                for side in 0..2 {
                    entries[side][0][place] = codes.entry(before[side]);
                    entries[side][1][place] = codes.entry(after[side]);
                }
            }
            for player in Player::BOTH {
                let (own, other) = (&entries[player.side()], &entries[player.opponent().side()]);
                let (mut features, mut is_changed) = ([[0; BLOCK]; 2], [[0; BLOCK]; 2]);
                let is_restricted = is_restricted(rule, player);
                for place in 0..BLOCK {
                    let old = point_feature(codes, is_restricted, own[0][place], other[0][place]);
                    let new = point_feature(codes, is_restricted, own[1][place], other[1][place]);
                    (features[0][place], features[1][place]) = (old, new);
                    is_changed[0][place] = u8::from((old != new) & (old != NOTHING));
                    is_changed[1][place] = u8::from((old != new) & (new != NOTHING));
                }
                let mut view = sums[player.side()];
                for place in bits(simd.nonzero(&is_changed[0])) {
                    view.remove(&model.rows[usize::from(features[0][place])]);
                }
                for place in bits(simd.nonzero(&is_changed[1])) {
                    view.add(&model.rows[usize::from(features[1][place])]);
                }
                sums[player.side()] = view;
            }
        }
        if known < threat_board.changes().len() {
            self.0.push(StackEntry { changes: threat_board.changes().len(), sums });
        }
    }
}
