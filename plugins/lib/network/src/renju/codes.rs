//! Numbers the crosses that differ in more than the order of their lines.

use std::collections::HashMap;
use std::sync::LazyLock;

use kiban_renju::threats::{Cross, Shape};

/// The sets of four shapes up to an open four, then one code for each shape above that.
pub const CODES: usize = 1820 + 3;
/// How much a point means to the opponent: little, a three, or a four.
pub const LEVELS: usize = 3;

pub struct Codes {
    /// By cross: the code, and above it the level. Codes below `faint` make not even an open two.
    entries: [u16; 1 << 16],
    /// By code, in rising order.
    pub shapes: Vec<[Shape; 4]>,
    pub faint: u16,
}

const LEVEL_SHIFT: u32 = 12;

pub static TABLE: LazyLock<Codes> = LazyLock::new(|| {
    let usual = |cross: u16| {
        let mut shapes = Cross(cross).shapes();
        shapes.sort_unstable();
        if shapes[3] > Shape::OpenFour {
            [Shape::Dead, Shape::Dead, Shape::Dead, shapes[3]]
        } else {
            shapes
        }
    };
    // With the last line in the highest bits, the crosses come in order of their best shape.
    let shapes: Vec<[Shape; 4]> =
        (0..=u16::MAX).filter(|&cross| usual(cross) == Cross(cross).shapes()).map(usual).collect();
    let codes: HashMap<u16, u16> = shapes.iter().map(packed).zip(0..).collect();
    let entry = |cross| {
        let shapes = usual(cross);
        codes[&packed(&shapes)]
            | (u16::from(shapes[3] >= Shape::Three) + u16::from(shapes[3] >= Shape::Four))
                << LEVEL_SHIFT
    };
    let faint = shapes.iter().take_while(|shapes| shapes[3] < Shape::Two).count() as u16;
    Codes { entries: std::array::from_fn(|cross| entry(cross as u16)), shapes, faint }
});

fn packed(shapes: &[Shape; 4]) -> u16 {
    shapes.iter().fold(0, |bits, &shape| bits << 4 | shape as u16)
}

impl Codes {
    /// The cross's code and level in one number.
    #[inline(always)]
    pub fn entry(&self, cross: Cross) -> u16 {
        self.entries[usize::from(cross.0)]
    }

    /// The cross's code.
    #[inline(always)]
    pub fn of(&self, cross: Cross) -> usize {
        code_of(self.entry(cross)).into()
    }
}

#[inline(always)]
pub fn code_of(entry: u16) -> u16 {
    entry % (1 << LEVEL_SHIFT)
}

#[inline(always)]
pub fn level_of(entry: u16) -> u16 {
    entry >> LEVEL_SHIFT
}
