//! How often each quiet move has caused a cut-off: by itself, and after each of the last two moves.

/// The bound of every count.
const MOST: i32 = 8192;

/// The counts. One more slot than the game has stands for no move.
#[derive(Clone)]
pub struct History {
    slots: usize,
    /// Rows of `slots` counts: one for each side, then one for each move one and two plies ago.
    counts: Vec<i16>,
}

/// Where the three rows that apply at a node start.
pub type Rows = [usize; 3];

impl History {
    pub fn new(slots: usize) -> Result<Self, String> {
        let counts = bytemuck::try_zeroed_vec((2 + 2 * (slots + 1)) * slots)
            .map_err(|()| "not enough memory for the history tables: lower threads")?;
        Ok(Self { slots, counts })
    }

    pub fn clear(&mut self) {
        self.counts.fill(0);
    }

    /// The rows for `side`, after the moves in these slots, the latest first.
    #[inline]
    pub fn rows(&self, side: usize, before: [usize; 2]) -> Rows {
        [side, 2 + before[0], 3 + self.slots + before[1]].map(|row| row * self.slots)
    }

    #[inline]
    pub fn move_score(&self, rows: Rows, slot: usize) -> i32 {
        rows.iter().map(|row| i32::from(self.counts[row + slot])).sum()
    }

    /// Moves the counts towards their bound, the more slowly the nearer they are.
    #[inline]
    pub fn reward(&mut self, rows: Rows, slot: usize, bonus: i32) {
        for row in rows {
            let count = &mut self.counts[row + slot];
            *count += (bonus - i32::from(*count) * bonus.abs() / MOST) as i16;
        }
    }
}
