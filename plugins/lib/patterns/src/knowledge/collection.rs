//! All the taught patterns, and their file.

use kiban_game::store::Format;

use super::index::Index;
use super::pattern::Pattern;

/// The kind and the version of the file.
pub const FORMAT: Format = Format { kind: "patterns-knowledge", version: 1 };

/// All that has been taught. A pattern's number is its place, counted from 1.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    pub(super) patterns: Vec<Pattern>,
    pub(super) index: Index,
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

    /// The patterns, oldest first.
    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    pub(super) fn add(&mut self, pattern: Pattern) -> usize {
        self.index.add(&pattern, self.patterns.len());
        self.patterns.push(pattern);
        self.patterns.len() - 1
    }
}
