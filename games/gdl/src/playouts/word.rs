//! One bit for each of the playouts that run together.

use std::ops::{BitAnd, BitOr, BitXor, Not};

const PARTS: usize = 4;

/// The most playouts that run at once: the bits of an AVX2 register.
pub const LANES: usize = 64 * PARTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(32))]
pub struct Word([u64; PARTS]);

impl Word {
    pub const NONE: Self = Self([0; PARTS]);

    #[inline(always)]
    fn map(self, change: impl Fn(u64) -> u64) -> Self {
        let [a, b, c, d] = self.0;
        Self([change(a), change(b), change(c), change(d)])
    }

    #[inline(always)]
    fn zip(self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([join(a, e), join(b, f), join(c, g), join(d, h)])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize) {
        self.0[lane / 64 % PARTS] |= 1 << (lane % 64);
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.iter().map(|part| part.count_ones() as usize).sum()
    }

    /// The lanes that are set, lowest first.
    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let (mut part, mut bits) = (0, self.0[0]);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while bits == 0 {
                    part += 1;
                    bits = *self.0.get(part)?;
                }
                let lane = 64 * part + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                Some(lane)
            },
        )
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Word {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, u64::$method)
            }
        }
    };
}
operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);

impl Not for Word {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.map(u64::not)
    }
}

/// Sixty-four words, turned so that each lane has its bit of every word in one number.
#[derive(Clone, Debug)]
pub struct Block([Word; 64]);

impl Block {
    pub const EMPTY: Self = Self([Word::NONE; 64]);

    /// Takes up to 64 words, and returns the lanes that are set in any.
    #[inline(always)]
    pub fn fill(&mut self, words: impl Iterator<Item = Word>) -> Word {
        let (mut any, mut count) = (Word::NONE, 0);
        for (row, word) in self.0.iter_mut().zip(words) {
            (*row, any, count) = (word, any | word, count + 1);
        }
        self.0[count..].fill(Word::NONE);
        if any != Word::NONE {
            self.swap::<32>(0x0000_0000_ffff_ffff);
            self.swap::<16>(0x0000_ffff_0000_ffff);
            self.swap::<8>(0x00ff_00ff_00ff_00ff);
            self.swap::<4>(0x0f0f_0f0f_0f0f_0f0f);
            self.swap::<2>(0x3333_3333_3333_3333);
            self.swap::<1>(0x5555_5555_5555_5555);
        }
        any
    }

    /// One stage of the transposition: exchanges the squares of side `N` across the diagonal.
    #[inline(always)]
    fn swap<const N: usize>(&mut self, mask: u64) {
        for pair in 0..32 {
            let upper = pair / N * 2 * N + pair % N;
            let (above, below) = (self.0[upper], self.0[upper + N]);
            let change = above.zip(below, |above, below| (above >> N ^ below) & mask);
            self.0[upper] = above ^ change.map(|part| part << N);
            self.0[upper + N] = below ^ change;
        }
    }

    /// Bit `n` is the lane's bit of word `n`.
    #[inline(always)]
    pub fn of(&self, lane: usize) -> u64 {
        self.0[lane % 64].0[lane / 64 % PARTS]
    }
}

/// The place of the set bit that has `rank` set bits below it.
#[inline(always)]
pub fn select(bits: u64, mut rank: u32) -> usize {
    let mut place = 0;
    for width in [32, 16, 8, 4, 2, 1] {
        let below = (bits >> place & ((1 << width) - 1)).count_ones();
        let beyond = u32::from(rank >= below).wrapping_neg();
        (place, rank) = (place + (width & beyond), rank - (below & beyond));
    }
    place as usize
}
