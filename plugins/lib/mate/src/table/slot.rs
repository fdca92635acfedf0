//! One entry of the table, in three words that threads read and write without a lock.
//!
//! A slot keeps its key for as long as threads share the table, and all that an answer rests on
//! is in the one word of [`Facts`]. So a race can lose a result, but cannot make a false one.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;
use kiban_shogi::mate::Hand;

use crate::value::{Plies, UNBOUNDED};

const NOT_DISPROVED: Plies = Plies::MIN;

/// A hand in 32 bits: a byte for the pawns and four bits for each other kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackedHand(pub u32);

impl PackedHand {
    /// The highest bit of each count, which no hand reaches.
    const GUARDS: u32 = 0x8888_8088;

    #[inline]
    pub fn of(Hand(bytes): Hand) -> Self {
        let (low, high) = (bytes as u32, (bytes >> 32) as u32);
        Self(low | (high & 0xffff_00ff) << 4 | high >> 8 & 0xff)
    }

    #[inline]
    pub fn unpack(self) -> Hand {
        let (low, high) = (self.0 & 0x0f0f_ff00, self.0 >> 4 & 0x0f0f_000f | (self.0 & 0xf) << 8);
        Hand(u64::from(high) << 32 | u64::from(low))
    }

    #[inline]
    pub fn covers(self, other: Self) -> bool {
        ((self.0 | Self::GUARDS) - other.0) & Self::GUARDS == Self::GUARDS
    }
}

/// What is proved of a board with one hand. A zero word proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    /// The attacker's hand. A path's key includes that, so there this holds the loop's depth.
    pub hand: PackedHand,
    /// A mate within this many plies is proved.
    pub upper: Plies,
    /// No mate is shorter than this.
    pub lower: Plies,
}

impl Facts {
    #[inline]
    pub fn none(hand: PackedHand) -> Self {
        Self { hand, upper: UNBOUNDED, lower: NOT_DISPROVED }
    }

    #[inline]
    pub fn refutes(self, bound: Plies) -> bool {
        self.lower > bound || self.lower == UNBOUNDED
    }
}

/// What only steers the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hints {
    /// 0 if the numbers are not known for this hand.
    pub pn: u32,
    pub dn: u32,
    /// The least depth at which the node was met.
    pub depth: u16,
    /// The node has a disproof that holds only on some path, stored under that path's key.
    pub loops: bool,
    /// The logarithm of the nodes searched below it, in eighths of a doubling.
    pub work: u8,
}

impl Hints {
    const LARGEST_NUMBER: u32 = (1 << 20) - 1;
    const DEEPEST: u16 = (1 << 15) - 1;
    pub const NONE: Self = Self { pn: 0, dn: 0, depth: Self::DEEPEST, loops: false, work: 0 };

    /// The leading bits of a float serve as its logarithm.
    #[inline]
    pub fn add_work(&mut self, nodes: u64) {
        const ONE: u32 = 1.0_f32.to_bits();
        let sum = f32::from_bits(ONE + (u32::from(self.work) << 20)) + nodes as i64 as f32;
        self.work = ((sum.to_bits() - ONE) >> 20).min(u8::MAX.into()) as u8;
    }
}

#[derive(Zeroable)]
#[repr(C)]
pub struct Slot {
    /// 0 in a free slot.
    key: AtomicU64,
    facts: AtomicU64,
    hints: AtomicU64,
}

impl Slot {
    #[inline]
    pub fn key(&self) -> u64 {
        self.key.load(Relaxed)
    }

    /// Gives a free slot its key, unless another thread is quicker.
    #[inline]
    pub fn claim(&self, key: u64) -> bool {
        self.key.compare_exchange(0, key, Relaxed, Relaxed).is_ok()
    }

    #[inline]
    pub fn facts(&self) -> Facts {
        let word = self.facts.load(Relaxed);
        Facts {
            hand: PackedHand(word as u32),
            upper: (word >> 32) as Plies ^ UNBOUNDED,
            lower: (word >> 48) as Plies ^ NOT_DISPROVED,
        }
    }

    #[inline]
    pub fn set_facts(&self, Facts { hand, upper, lower }: Facts) {
        let (upper, lower) = ((upper ^ UNBOUNDED) as u16, (lower ^ NOT_DISPROVED) as u16);
        let word = u64::from(hand.0) | u64::from(upper) << 32 | u64::from(lower) << 48;
        self.facts.store(word, Relaxed);
    }

    #[inline]
    pub fn hints(&self) -> Hints {
        let word = self.hints.load(Relaxed);
        Hints {
            pn: word as u32 & Hints::LARGEST_NUMBER,
            dn: (word >> 20) as u32 & Hints::LARGEST_NUMBER,
            depth: !(word >> 40) as u16 & Hints::DEEPEST,
            loops: word >> 55 & 1 == 1,
            work: (word >> 56) as u8,
        }
    }

    #[inline]
    pub fn set_hints(&self, Hints { pn, dn, depth, loops, work }: Hints) {
        let number = |number: u32| u64::from(number.min(Hints::LARGEST_NUMBER));
        let word = number(pn)
            | number(dn) << 20
            | u64::from(!depth & Hints::DEEPEST) << 40
            | u64::from(loops) << 55
            | u64::from(work) << 56;
        self.hints.store(word, Relaxed);
    }

    /// A copy, for a caller that has the table to itself.
    #[inline]
    pub fn copy(&self) -> Self {
        let copy = |word: &AtomicU64| AtomicU64::new(word.load(Relaxed));
        Self { key: copy(&self.key), facts: copy(&self.facts), hints: copy(&self.hints) }
    }

    /// Below 128. Proofs stay longest, since the answer is read from them.
    pub fn worth(&self) -> usize {
        let class = self.hints().work / 8 + if self.facts().upper == UNBOUNDED { 0 } else { 2 };
        3 * usize::from(class) + (self.key() >> 8) as usize % 3
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::Rng;
    use kiban_shogi::mate::Kind;

    use super::*;

    #[test]
    fn packed_hands_compare_like_hands() {
        let mut rng = Rng::new(1);
        let mut hand = |share: f32| {
            let pieces = Kind::IN_HAND
                .into_iter()
                .flat_map(|kind| std::iter::repeat_n(kind, Hand::FULL.count(kind).into()));
            let held = pieces.filter(|_| rng.fraction() < share);
            held.fold(Hand::EMPTY, |hand, kind| hand.plus(Hand::one(kind)))
        };
        for _ in 0..2000 {
            let (one, other) = (hand(0.8), hand(0.4));
            assert_eq!(PackedHand::of(one).unpack(), one);
            assert_eq!(PackedHand::of(one).covers(PackedHand::of(other)), one.covers(other));
        }
    }

    #[test]
    fn a_slot_that_has_only_its_key_says_nothing() {
        let slot = Slot::zeroed();
        assert!(slot.claim(7) && !slot.claim(8));
        assert_eq!((slot.facts(), slot.hints()), (Facts::none(PackedHand(0)), Hints::NONE));
    }

    #[test]
    fn a_number_too_large_for_its_field_spoils_no_other() {
        let (slot, mut hints) = (Slot::zeroed(), Hints { dn: 5, depth: 20_000, ..Hints::NONE });
        hints.add_work(1023);
        slot.set_hints(Hints { pn: 1 << 30, ..hints });
        assert_eq!(slot.hints(), Hints { pn: Hints::LARGEST_NUMBER, work: 80, ..hints });
    }
}
