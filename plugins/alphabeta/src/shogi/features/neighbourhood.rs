//! The five by five squares around a square, as the bits of one word.
//!
//! Bit 20 is the centre. As on the board, the next rank is the next bit, and the next file is nine on.

use kiban_shogi::mate::{Bits, Square};

const CENTRE: u8 = 20;
/// One more than the highest bit.
pub const SPAN: usize = 2 * CENTRE as usize + 1;
/// The eight squares next to the centre.
pub const RING: u64 = (0b111 << 18 | 0b101 << 9 | 0b111) << 10;

/// By centre: the other squares that are on the board.
static ON_BOARD: [u64; 128] = {
    let (mut masks, mut place) = ([0; 128], 0);
    while place < 81 * SPAN {
        let (centre, bit) = ((place / SPAN) as i32, place % SPAN);
        let (files, ranks) = offset(bit);
        let (file, rank) = (centre / 9 + files, centre % 9 + ranks);
        let is_there = ranks <= 2 && 0 <= file && file < 9 && 0 <= rank && rank < 9;
        masks[centre as usize] |= ((is_there && bit != CENTRE as usize) as u64) << bit;
        place += 1;
    }
    masks
};

/// The files and the ranks from the centre to `bit`.
pub const fn offset(bit: usize) -> (i32, i32) {
    (bit as i32 / 9 - 2, bit as i32 % 9 - 2)
}

/// Those of `squares` that lie around `centre`.
#[inline(always)]
pub fn around(centre: Square, squares: Bits) -> u64 {
    ((squares << CENTRE) >> (centre & 127)) as u64 & ON_BOARD[usize::from(centre & 127)]
}

/// The square of `bit`.
#[inline(always)]
pub fn square(centre: Square, bit: usize) -> Square {
    centre + bit as u8 - CENTRE
}

#[cfg(test)]
mod tests {
    use kiban_game::bits;
    use kiban_shogi::mate::{ALL, Kind, reach, squares};

    use super::*;

    #[test]
    fn it_stops_at_the_edges_of_the_board() {
        for centre in 0..81_u8 {
            let is_near = |&at: &u8| {
                at != centre
                    && (at / 9).abs_diff(centre / 9).max((at % 9).abs_diff(centre % 9)) <= 2
            };
            let listed = |word| bits(word).map(|bit| square(centre, bit));
            assert!(listed(around(centre, ALL)).eq((0..81).filter(is_near)));
            let ring = squares(reach(0, centre)[Kind::KING.index()]);
            assert!(listed(around(centre, ALL) & RING).eq(ring));
        }
    }
}
