//! How much a node's moves may gain, by which futility pruning skips them.

use super::node_info::NodeInfo;
use super::window::Window;
use super::worker::Worker;
use super::{SearchPosition, Techniques as T};

/// The value that hangs, and the weighted pieces in hand, at which the margins are the tuned ones.
const USUAL_HANGING: i32 = 200;
const USUAL_IN_HAND: i32 = 5;
/// More pieces in one hand make no difference.
const MOST_IN_HAND: i32 = 4;
/// A deeper search has the time to save a hanging piece.
const HANGING_DEPTH: i32 = 7;

/// The margins of one node.
#[derive(Clone, Copy)]
pub struct Futility {
    base: i32,
    per_ply: i32,
    /// What is added for a quiet move. It is negative if a piece hangs.
    quiet_shift: i32,
}

impl Futility {
    /// What a move may gain beyond its material if it is searched to `depth`.
    #[inline(always)]
    pub fn margin(self, depth: i32) -> i32 {
        self.base + self.per_ply * depth
    }

    /// What a quiet move may gain if it is searched to `depth`.
    #[inline(always)]
    pub fn of_quiet(self, depth: i32) -> i32 {
        self.margin(depth) + self.quiet_shift
    }
}

impl<A: SearchPosition> Worker<'_, A> {
    /// A quiet move gains less if a piece hangs, or if full hands leave no time for it.
    #[inline(always)]
    pub fn futility(&mut self, window: Window, node: NodeInfo) -> Futility {
        let (tuning, mut percent, mut quiet_shift) = (&self.tuning, 100, 0);
        if tuning.uses(T::EXCHANGE) && !self.pos.is_forced() {
            let [own, other] = self.pos.pieces_in_hand().map(|count| count.min(MOST_IN_HAND));
            percent -= tuning.hand_futility * (2 * own + other - USUAL_IN_HAND);
            if tuning.hanging_futility > 0
                && node.depth <= HANGING_DEPTH
                && self.plies[node.ply].evaluation < window.alpha
            {
                quiet_shift =
                    tuning.hanging_futility * (USUAL_HANGING - self.pos.hanging()[0]) / 100;
            }
        }
        let [base, per_ply] =
            [tuning.futility_base, tuning.futility_margin].map(|it| it * percent / 100);
        Futility { base, per_ply, quiet_shift }
    }
}
