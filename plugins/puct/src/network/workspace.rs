//! What one thread needs to run a network on a board of some size.

use std::collections::HashMap;

use kiban_game::simd::{Instructions, Lanes};

use super::rounded::Rounded;

/// The channels of every point, row by row from the top.
#[derive(Default)]
pub struct Planes {
    /// It may be longer than they need.
    buffer: Vec<Lanes>,
    len: usize,
    /// The [`Lanes`] of one point.
    pub depth: usize,
}

impl std::ops::Deref for Planes {
    type Target = [Lanes];

    #[inline(always)]
    fn deref(&self) -> &[Lanes] {
        &self.buffer[..self.len]
    }
}

impl std::ops::DerefMut for Planes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lanes] {
        &mut self.buffer[..self.len]
    }
}

/// A thread's buffers, which are used again from one evaluation to the next.
pub struct Workspace {
    pub(super) instructions: Instructions,
    pub(super) width: usize,
    pub(super) height: usize,
    /// By attention block: the cosines and sines of its rotations on this board.
    pub(super) rotations: HashMap<usize, Vec<[Lanes; 2]>>,
    /// The left side of the present product.
    pub(super) rounded: Rounded,
    spare: Vec<Vec<Lanes>>,
}

impl Workspace {
    /// One that computes with `instructions`. It serves a single network.
    pub fn new(instructions: Instructions) -> Self {
        let (rotations, rounded, spare) = Default::default();
        Self { instructions, width: 0, height: 0, rotations, rounded, spare }
    }

    pub(super) fn set_size(&mut self, width: usize, height: usize) {
        if (self.width, self.height) != (width, height) {
            (self.width, self.height) = (width, height);
            self.rotations.clear();
        }
    }

    pub(super) fn area(&self) -> usize {
        self.width * self.height
    }

    /// A buffer of `rows` times `depth`, which holds whatever it last held.
    pub(super) fn take(&mut self, rows: usize, depth: usize) -> Planes {
        let (mut buffer, len) = (self.spare.pop().unwrap_or_default(), rows * depth);
        buffer.resize(len.max(buffer.len()), Lanes::ZERO);
        Planes { buffer, len, depth }
    }

    /// [`take`](Self::take) with a row for each point.
    pub(super) fn planes(&mut self, depth: usize) -> Planes {
        self.take(self.area(), depth)
    }

    pub(super) fn give_back<const N: usize>(&mut self, used: [Planes; N]) {
        self.spare.extend(used.into_iter().rev().map(|planes| planes.buffer));
    }
}
