//! Renju's features: on each line through a move, what stands within four points of it, once as
//! the mover sees it and once as the opponent does.

use std::sync::LazyLock;

use kiban_game::Game;
use kiban_renju::{Point, Renju};

use super::Features;

/// Each of eight points is a player's own, empty, or of no use to that player.
const SHAPES: usize = 3_usize.pow(8);

/// Eight bits read as a number in base 3, forwards and backwards.
static TERNARY: LazyLock<[[u32; 2]; 256]> = LazyLock::new(|| {
    let read = |bits: u8| (0..8).fold(0, |sum, place| 3 * sum + u32::from(bits >> place & 1));
    std::array::from_fn(|bits| [read(bits as u8), read((bits as u8).reverse_bits())])
});

impl Features for Renju {
    /// Black and White differ in their fouls, so each has its own two sets.
    const COUNT: usize = 4 * SHAPES;
    const REVISION: u64 = 1;
    const LONGEST_SAMPLE: usize = 40;
    const HORIZON: u32 = 60;
    const BUILT_IN: &[u8] = include_bytes!("../../models/renju.model");

    fn describe(&self, point: Point, features: &mut Vec<u32>) {
        let (board, us, ternary) = (self.board(), self.to_move(), &*TERNARY);
        let digits = |window: u32| ternary[(window >> 1 & 0x0f | window >> 2 & 0xf0) as usize];
        let empty = board.empty_windows(point).map(digits);
        for (view, player) in [us, us.opponent()].into_iter().enumerate() {
            let first = ((2 * us.side() + view) * SHAPES) as u32;
            for (own, empty) in board.own_windows(player, point).map(digits).into_iter().zip(empty)
            {
                features.push(first + (2 * own[0] + empty[0]).min(2 * own[1] + empty[1]));
            }
        }
    }

    fn estimate(&self) -> f32 {
        0.5
    }
}
