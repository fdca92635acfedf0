//! How well each move has done so far: by itself, after earlier moves, and as a capture.

use kiban_game::simd::prefetch;

use super::{Move, SearchPosition};

/// The bounds of the counts. A count with a higher bound remembers for longer.
const MOST_PLAIN: i32 = 8_000;
const MOST_CONTINUATION: i32 = 24_000;
const MOST_CAPTURE: i32 = 10_000;
/// How many plies ago each move was played that has a continuation history.
const DISTANCES: [usize; 3] = [1, 2, 4];
/// One more than the largest [`SearchPosition::victim`].
const VICTIMS: usize = 16;

/// The counts. One more piece-to index than the game has stands for no move.
pub struct History {
    piece_to_count: usize,
    from_to_count: usize,
    /// By side and from-to index.
    plain: Vec<i16>,
    /// By side, by whose the earlier move was, by its piece-to index, and by that of the move.
    continuations: Vec<i16>,
    /// By side, piece-to index and victim.
    captures: Vec<i16>,
}

/// Where the rows that apply at a node start.
#[derive(Clone, Copy, Default)]
pub struct Rows {
    plain: usize,
    continuations: [usize; DISTANCES.len()],
    captures: usize,
}

/// A move's places within the rows.
#[derive(Clone, Copy, Default)]
pub struct MoveIndex {
    pub piece_to: u16,
    from_to: u16,
    victim: u8,
    pub is_tactical: bool,
}

impl MoveIndex {
    #[inline(always)]
    pub fn of<A: SearchPosition>(pos: &A, mv: Move) -> Self {
        Self {
            piece_to: pos.piece_to_index(mv) as u16,
            from_to: A::from_to_index(mv) as u16,
            victim: pos.victim(mv) as u8,
            is_tactical: pos.is_tactical(mv),
        }
    }

    /// That of a pass, or of a move before the root.
    pub const fn none(piece_to_count: usize) -> Self {
        Self { piece_to: piece_to_count as u16, from_to: 0, victim: 0, is_tactical: true }
    }
}

/// Moves `count` towards its bound, the more slowly the nearer it is.
#[inline]
pub fn nudge(count: &mut i16, bonus: i32, most: i32) {
    let bonus = bonus.clamp(-most, most);
    *count += (bonus - i32::from(*count) * bonus.abs() / most) as i16;
}

impl History {
    pub fn new<A: SearchPosition>() -> Result<Self, String> {
        let zeros = |count| {
            bytemuck::try_zeroed_vec(count)
                .map_err(|()| "not enough memory for the history tables: lower threads")
        };
        let history = Self {
            piece_to_count: A::PIECE_TO_COUNT,
            from_to_count: A::FROM_TO_COUNT,
            plain: zeros(2 * A::FROM_TO_COUNT)?,
            continuations: zeros(4 * (A::PIECE_TO_COUNT + 1) * A::PIECE_TO_COUNT)?,
            captures: zeros(2 * A::PIECE_TO_COUNT * VICTIMS)?,
        };
        kiban_game::memory::prefer_huge_pages(&history.continuations);
        Ok(history)
    }

    pub fn clear(&mut self) {
        for counts in [&mut self.plain, &mut self.continuations, &mut self.captures] {
            counts.fill(0);
        }
    }

    /// The rows for `side`. `earlier` gives the piece-to index of the move so many plies ago.
    #[inline]
    pub fn rows(&self, side: usize, earlier: impl Fn(usize) -> usize) -> Rows {
        let row = |back: usize| (2 * side + back % 2) * (self.piece_to_count + 1) + earlier(back);
        Rows {
            plain: side * self.from_to_count,
            continuations: DISTANCES.map(|back| row(back) * self.piece_to_count),
            captures: side * self.piece_to_count * VICTIMS,
        }
    }

    /// Starts loading the continuation histories of a move, given its piece-to index.
    #[inline(always)]
    pub fn prefetcher(&self, rows: &Rows) -> impl Fn(usize) {
        let starts = rows.continuations.map(|row| self.continuations.as_ptr().wrapping_add(row));
        move |piece_to| starts.iter().for_each(|start| prefetch(start.wrapping_add(piece_to)))
    }

    /// Scores quiet moves by their piece-to and from-to indices.
    #[inline(always)]
    pub fn quiet_scorer(&self, rows: &Rows) -> impl Fn(usize, usize) -> i32 {
        let row =
            |place: usize| &self.continuations[rows.continuations[place]..][..self.piece_to_count];
        let (last, own, earlier, plain) = (row(0), row(1), row(2), &self.plain[rows.plain..]);
        move |piece_to, from_to| {
            let continued = i32::from(last[piece_to]) + i32::from(own[piece_to]);
            2 * i32::from(plain[from_to]) + continued + i32::from(earlier[piece_to]) / 2
        }
    }

    #[inline(always)]
    pub fn capture_score(&self, rows: &Rows, piece_to: usize, victim: usize) -> i32 {
        self.captures[rows.captures + piece_to * VICTIMS + victim].into()
    }

    #[inline(always)]
    pub fn score(&self, rows: &Rows, index: MoveIndex) -> i32 {
        if index.is_tactical {
            self.capture_score(rows, index.piece_to.into(), index.victim.into())
        } else {
            self.quiet_scorer(rows)(index.piece_to.into(), index.from_to.into())
        }
    }

    /// Adds `bonus`, which may be negative, to every count of the move.
    #[inline]
    pub fn reward(&mut self, rows: &Rows, index: MoveIndex, bonus: i32) {
        let piece_to = usize::from(index.piece_to);
        if index.is_tactical {
            let place = rows.captures + piece_to * VICTIMS + usize::from(index.victim);
            return nudge(&mut self.captures[place], bonus, MOST_CAPTURE);
        }
        self.reward_plain(rows, index, bonus);
        self.reward_continuations(rows, index, bonus);
    }

    /// Adds `bonus` to the counts of a quiet move after the earlier ones.
    #[inline]
    pub fn reward_continuations(&mut self, rows: &Rows, index: MoveIndex, bonus: i32) {
        for row in rows.continuations {
            let place = row + usize::from(index.piece_to);
            nudge(&mut self.continuations[place], bonus, MOST_CONTINUATION);
        }
    }

    /// Adds `bonus` to the count of a quiet move by itself.
    #[inline]
    pub fn reward_plain(&mut self, rows: &Rows, index: MoveIndex, bonus: i32) {
        nudge(&mut self.plain[rows.plain + usize::from(index.from_to)], bonus, MOST_PLAIN);
    }
}
