//! Boards for reading ahead.

use crate::Board;

/// Spare boards on the heap. A board is too large to move, or for a recursion's stack.
#[derive(Default)]
pub struct BoardPool(#[allow(clippy::vec_box, reason = "see above")] Vec<Box<Board>>);

impl BoardPool {
    /// A board like `source`.
    #[inline]
    pub fn copy_of(&mut self, source: &Board) -> Box<Board> {
        let Some(mut board) = self.0.pop() else { return boxed(source) };
        (*board).clone_from(source);
        board
    }

    /// Keeps a board for a later copy.
    #[inline]
    pub fn give_back(&mut self, board: Box<Board>) {
        self.0.push(board);
    }
}

#[cold]
#[inline(never)]
fn boxed(source: &Board) -> Box<Board> {
    Box::new(source.clone())
}
