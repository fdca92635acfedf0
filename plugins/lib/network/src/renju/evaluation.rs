//! What a player sees of a renju position: for each empty point, the shapes that its stone would
//! make there, and how much the point means to the opponent.

use kiban_game::Player;
use kiban_renju::Rule;
use kiban_renju::threats::{Cross, Shape, Threat, ThreatBoard};

use super::codes::{CODES, Codes, LEVELS, TABLE};
use crate::model::Model;
use crate::weights::Accumulator;

/// The player is Black in renju, White in renju, or in one of the other two rules.
const ROLE: usize = 1;
/// A point, for a player who cannot foul and for one who can.
const POINT: usize = ROLE + 4;
pub const COUNT: usize = POINT + 2 * LEVELS * CODES;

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

#[inline(always)]
pub fn features(threat_board: &ThreatBoard, player: Player, mut add: impl FnMut(usize)) {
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

/// The first layer of the network for `player`'s view, worked out afresh.
#[inline(always)]
pub fn sums(threat_board: &ThreatBoard, player: Player, model: &Model) -> Accumulator {
    let mut sums = Accumulator::ZERO;
    features(
        threat_board,
        player,
        #[inline(always)]
        |feature| sums.add(&model.rows[feature]),
    );
    sums
}

const SHAPES: usize = Shape::ALL.len();
const PAIRS: usize = CODES;
const BEST: usize = PAIRS + 2 * SHAPES * SHAPES;
const LESSER: usize = BEST + 2 * LEVELS * SHAPES;
pub const FAMILIES: usize = LESSER + SHAPES * SHAPES;

/// The code whoever has it, the best two shapes, the best beside the level, and the other two.
pub fn families(feature: usize) -> Vec<usize> {
    let Some(place) = feature.checked_sub(POINT) else { return Vec::new() };
    let (code, setting) = (place % CODES, place / CODES);
    let [least, third, second, best] = TABLE.shapes[code].map(|shape| shape as usize);
    let pair = (setting / LEVELS * SHAPES + best) * SHAPES + second;
    vec![code, PAIRS + pair, BEST + setting * SHAPES + best, LESSER + third * SHAPES + least]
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
        let sums = Player::BOTH.map(|player| sums(threat_board, player, model));
        Self(vec![StackEntry { changes: threat_board.changes().len(), sums }])
    }

    /// Forgets the sums of a move that was taken back.
    #[inline]
    pub fn rewind(&mut self, threat_board: &ThreatBoard) {
        self.0.pop_if(|entry| entry.changes > threat_board.changes().len());
    }

    #[inline(always)]
    pub fn evaluate(&mut self, threat_board: &ThreatBoard, mover: Player, model: &Model) -> i32 {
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
        model.head.score(&[sums[mover.side()], sums[mover.opponent().side()]])
    }
}
