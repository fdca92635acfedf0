use kiban_game::mix;
use rustc_hash::FxHashMap;

use super::{Cell, Pattern};
use crate::symmetry::{Offset, square};

/// The patterns by a hash of their basic square, which enlarging leaves as it is.
#[derive(Clone, Debug, Default)]
pub struct Index {
    pub(super) by_hash: FxHashMap<u64, Vec<u32>>,
    /// A bit for each radius in use.
    pub(super) radii: u8,
}

pub fn key((x, y): Offset, cell: Cell) -> u64 {
    mix(u64::from_le_bytes([x as u8, y as u8, cell as u8, 0, 0, 0, 0, 0]))
}

impl Index {
    pub fn add(&mut self, pattern: &Pattern, place: usize) {
        let basic = pattern.cells.iter().take(square(pattern.radius).count());
        let hash = basic.fold(0, |hash, &(offset, cell)| hash ^ key(offset, cell));
        self.by_hash.entry(hash).or_default().push(place as u32);
        self.radii |= 1 << pattern.radius;
    }
}
