//! The first proof and disproof numbers of a node that has not been searched.
//!
//! A small [trained](crate::training) network gives the chances that a brief search would prove the
//! node, and that it would disprove it. Each number grows with minus the logarithm of its chance,
//! so the sum over the children that must all be settled stands for the product of their chances.

pub mod features;
pub mod network;

use kiban_shogi::mate::{Board, Move};

use self::features::{Features, NO_CHECK, Surroundings};
use self::network::{Head, Network, PARTS, Row};

/// How chances become numbers. For the proof and the disproof, it has the number for a certainty,
/// and what is added each time that the chance falls by a factor of e.
type Scale = [(u32, u32); 2];

// SPSA fitted both to the nodes taken on mates in 11 and on the easier problems of Musou.
const POSITION_SCALE: Scale = [(10, 27), (7, 22)];
const CHECK_SCALE: Scale = [(5, 42), (8, 45)];

/// The fixed-point scale of a negative log-probability.
const LOG_PARTS: i32 = 256;

/// The estimates for a position with the attacker to move, and for its checks.
pub struct Estimator<'a> {
    network: &'static Network,
    surroundings: Surroundings<'a>,
    sums: Row,
}

impl<'a> Estimator<'a> {
    #[inline(always)]
    pub fn new(board: &'a Board) -> Self {
        let (network, mut features) = (Network::built_in(), Features::new());
        let surroundings = Surroundings::of(board, &mut features);
        Self { network, surroundings, sums: network.add(&Row::default(), &features) }
    }

    /// The numbers of the position itself.
    #[inline(always)]
    pub fn of_position(&self) -> (u32, u32) {
        self.numbers(&[NO_CHECK as u16], &self.network.heads[0], POSITION_SCALE)
    }

    /// The numbers of the position after the check `mv`.
    #[inline(always)]
    pub fn of_check(&self, mv: Move) -> (u32, u32) {
        self.numbers(&self.surroundings.of_check(mv), &self.network.heads[1], CHECK_SCALE)
    }

    #[inline(always)]
    fn numbers(&self, features: &[u16], head: &Head, scale: Scale) -> (u32, u32) {
        let sums = self.network.add(&self.sums, features);
        (number(sums.log_odds(&head[0]), scale[0]), number(sums.log_odds(&head[1]), scale[1]))
    }
}

#[inline(always)]
fn number(log_odds: i32, (least, step): (u32, u32)) -> u32 {
    least + step * neg_log_prob(log_odds) as u32 / LOG_PARTS as u32
}

/// About minus the logarithm of the chance with these log odds. It is worked out in whole numbers,
/// so that every processor searches alike.
#[inline(always)]
fn neg_log_prob(log_odds: i32) -> i32 {
    // A parabola joins the two straight ends of the curve.
    const BEND: i32 = 3 * PARTS;
    const UNIT: i32 = LOG_PARTS / PARTS;
    let on_bend = BEND - log_odds.clamp(-BEND, BEND);
    let beyond = (-BEND - log_odds).clamp(0, 8 * PARTS);
    on_bend * on_bend * UNIT / (4 * BEND) + beyond * UNIT
}

#[cfg(test)]
mod tests {
    use kiban_shogi::mate::{ATTACKER, DEFENDER, Hand, Kind, MoveList};

    use super::*;

    #[test]
    fn neg_log_prob_is_near_minus_the_logarithm_of_the_chance() {
        for log_odds in -10 * PARTS..10 * PARTS {
            let exact = (-log_odds as f32 / PARTS as f32).exp().ln_1p();
            assert!((neg_log_prob(log_odds) as f32 / LOG_PARTS as f32 - exact).abs() < 0.07);
        }
    }

    #[test]
    fn a_guarded_gold_on_the_kings_head_looks_best_on_every_file() {
        let golds = Hand::one(Kind::GOLD).plus(Hand::one(Kind::GOLD));
        for file in 0..9 {
            let pieces =
                [(DEFENDER, Kind::KING, 9 * file + 1), (ATTACKER, Kind::PAWN, 9 * file + 3)];
            let (board, mut checks) =
                (Board::new(pieces, [golds, Hand::EMPTY]), MoveList::default());
            board.checks(&mut checks);
            let estimator = Estimator::new(&board);
            let best = checks.iter().min_by_key(|&&mv| estimator.of_check(mv).0);
            assert_eq!(best, Some(&Move::drop(Kind::GOLD, 9 * file + 2)), "file {file}");
        }
    }
}
