//! Reads ladders: whether a chain that is kept in atari ever gets three liberties.

use arrayvec::ArrayVec;
use kiban_game::Player;

use crate::{Board, BoardPool, Point};

/// A chain that is still running after this many moves have been tried has got away.
const MOST_MOVES: u32 = 150;

/// The boards on which ladders are played out, kept from one to the next.
#[derive(Default)]
pub struct Ladders {
    spare: BoardPool,
    moves_left: u32,
}

impl Ladders {
    /// Whether a move on `point` takes the chain of `stone`, which has two liberties, in a ladder.
    pub fn catches(&mut self, board: &Board, stone: Point, point: Point) -> bool {
        self.moves_left = MOST_MOVES;
        self.chase(board, stone, point)
    }

    /// Whether the chain of `stone`, which is in atari, gets away if it moves first.
    pub fn escapes(&mut self, board: &Board, stone: Point) -> bool {
        self.moves_left = MOST_MOVES;
        self.flee(board, stone)
    }

    /// Whether the chain that `player` makes on `point` can then be taken, at once or in a ladder.
    pub fn is_caught_after(&mut self, board: &Board, player: Player, point: Point) -> bool {
        self.moves_left = MOST_MOVES;
        !self.survives(board, player, point, point)
    }

    fn after(
        &mut self,
        board: &Board,
        player: Player,
        point: Point,
        judge: impl FnOnce(&mut Self, &Board) -> bool,
    ) -> bool {
        let mut next = self.spare.copy_of(board);
        next.place(player, point);
        self.moves_left = self.moves_left.saturating_sub(1);
        let result = judge(self, &next);
        self.spare.give_back(next);
        result
    }

    fn chase(&mut self, board: &Board, stone: Point, point: Point) -> bool {
        let Some(owner) = board.stone(stone) else { return true };
        let way_out = board.liberties::<2>(stone).into_iter().find(|&other| other != point);
        // With `point` still among them, four liberties there leave three.
        let is_wide_open =
            way_out.is_some_and(|other| board.liberties_after::<4>(owner, other) == 4);
        !is_wide_open
            && self.moves_left > 0
            && board.allows(owner.opponent(), point)
            && self.after(board, owner.opponent(), point, |this, next| !this.flee(next, stone))
    }

    fn flee(&mut self, board: &Board, stone: Point) -> bool {
        let (Some(owner), Some(liberty)) = (board.stone(stone), board.last_liberty(stone)) else {
            return board.stone(stone).is_some();
        };
        let mut moves = ArrayVec::<Point, 4>::from_iter([liberty]);
        board.each_capturable_neighbour(stone, |enemy| {
            if let Some(capture) = board.last_liberty(enemy).filter(|it| !moves.contains(it)) {
                let _ = moves.try_push(capture);
            }
        });
        moves.into_iter().rev().any(|point| self.survives(board, owner, point, stone))
    }

    /// Whether the chain of `stone` is safe from ladders after its `owner` plays on `point`.
    fn survives(&mut self, board: &Board, owner: Player, point: Point, stone: Point) -> bool {
        board.allows(owner, point)
            && self.after(board, owner, point, |this, next| match next.liberties::<3>(stone)[..] {
                [one, other] => !this.chase(next, stone, one) && !this.chase(next, stone, other),
                ref all => all.len() == 3,
            })
    }
}
