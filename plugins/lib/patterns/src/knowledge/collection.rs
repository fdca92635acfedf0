//! All the taught patterns, and their file.

use kiban_game::mix;
use kiban_game::store::Format;
use rustc_hash::FxHashMap;

use super::pattern::{Cell, Pattern};
use crate::symmetry::{Offset, square};

/// The kind and the version of the file.
pub const FORMAT: Format = Format { kind: "patterns-knowledge", version: 1 };

/// All that has been taught. A pattern's number is its place, counted from 1.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    pub(super) patterns: Vec<Pattern>,
    /// Their places, by a hash of their basic square, which enlarging leaves as it is.
    pub(super) by_hash: FxHashMap<u64, Vec<u32>>,
    /// A bit for each radius in use.
    pub(super) radii: u8,
}

pub fn key((x, y): Offset, cell: Cell) -> u64 {
    mix(u64::from_le_bytes([x as u8, y as u8, cell as u8, 0, 0, 0, 0, 0]))
}

impl Knowledge {
    /// The knowledge that consists of `patterns`.
    pub fn new(patterns: Vec<Pattern>) -> Result<Self, String> {
        let mut knowledge = Self::default();
        for pattern in patterns {
            if !pattern.is_sound() {
                return Err(format!("its pattern {} is damaged", knowledge.patterns.len() + 1));
            }
            knowledge.add(pattern);
        }
        Ok(knowledge)
    }

    /// Reads a knowledge file.
    pub fn load(path: &std::path::Path) -> Result<Self, String> {
        FORMAT.load_with(path, Self::new)
    }

    /// Writes a knowledge file, in one step.
    pub fn save(&self, path: &std::path::Path) -> Result<(), String> {
        FORMAT.save(path, &self.patterns)
    }

    /// Whether it has each of the basic patterns of `other`, as it has those of an earlier copy.
    pub fn includes(&self, other: &Self) -> bool {
        other.by_hash.keys().all(|hash| self.by_hash.contains_key(hash))
    }

    /// The patterns, oldest first.
    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    pub(super) fn add(&mut self, pattern: Pattern) -> usize {
        let basic = pattern.cells.iter().take(square(pattern.radius).count());
        let hash = basic.fold(0, |hash, &(offset, cell)| hash ^ key(offset, cell));
        self.by_hash.entry(hash).or_default().push(self.patterns.len() as u32);
        self.radii |= 1 << pattern.radius;
        self.patterns.push(pattern);
        self.patterns.len() - 1
    }
}
