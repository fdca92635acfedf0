//! A network's shape, and how the hashes in a file's header tell it.

use std::fmt;

use super::features::FeatureSet;

/// An accumulator is made of tiles of this many sums.
pub const TILE: usize = 64;
/// The most groups of eight outputs that a layer works out together.
pub const PANEL: usize = 4;
/// The most outputs of a layer.
pub const MAX_OUTPUTS: usize = 128;
const MAX_WIDTH: usize = 4096;

/// The inputs that a file holds weights for: whole multiples of 32.
pub const fn padded(inputs: usize) -> usize {
    inputs.next_multiple_of(32)
}

/// What a network sees, and the sizes of its layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Architecture {
    pub features: FeatureSet,
    /// The sums in one player's accumulator.
    pub width: usize,
    /// The outputs of the two hidden layers, without an SFNN's shortcut.
    pub hidden: [usize; 2],
}

impl Architecture {
    /// The K-P or HalfKP shape with these hashes whose weights come nearest to `bytes`.
    pub fn from_hashes(transformer: u32, layers: u32, bytes: u64) -> Option<Self> {
        let sets = [(FeatureSet::KP, 0x3f57_17ff), (FeatureSet::HalfKP, 0x5d69_d5b8)];
        let (features, width) = sets.into_iter().find_map(|(features, hash)| {
            let both = (transformer ^ hash) as usize;
            (is_paired_tiles(both) && both <= 2 * MAX_WIDTH).then_some((features, both / 2))
        })?;
        let sizes = || (8..=MAX_OUTPUTS).step_by(8);
        sizes()
            .flat_map(|first| sizes().map(move |second| [first, second]))
            .map(|hidden| Self { features, width, hidden })
            .filter(|shape| shape.layers_hash() == layers)
            .min_by_key(|shape| shape.plain_bytes().abs_diff(bytes))
    }

    /// The SFNN shape of these sizes.
    pub fn sfnn(width: usize, hidden: [usize; 2]) -> Option<Self> {
        let shape = Self { features: FeatureSet::HalfKAMirrored, width, hidden };
        (is_paired_tiles(width) && width <= MAX_WIDTH).then_some(shape)
    }

    #[inline]
    pub fn is_sfnn(self) -> bool {
        self.features == FeatureSet::HalfKAMirrored
    }

    /// Whether the first layer has one more output, which goes straight to the network's.
    #[inline]
    pub fn has_shortcut(self) -> bool {
        self.hidden[0] % 8 == 7
    }

    /// The number of layer stacks. SFNN picks one by how far each king has advanced.
    pub fn stacks(self) -> usize {
        if self.is_sfnn() { 9 } else { 1 }
    }

    /// The inputs and the outputs of each layer of a stack.
    pub fn layers(self) -> [(usize, usize); 3] {
        let [first, second] = self.hidden;
        let inputs = if self.is_sfnn() { [self.width, 2 * first] } else { [2 * self.width, first] };
        [(inputs[0], first + usize::from(self.has_shortcut())), (inputs[1], second), (second, 1)]
    }

    /// The bytes of all the stacks, each with its hash.
    pub fn stack_bytes(self) -> u64 {
        let layers = self.layers().map(|(inputs, outputs)| outputs * (4 + padded(inputs)));
        (self.stacks() * (4 + layers.iter().sum::<usize>())) as u64
    }

    /// The bytes after the transformer's hash, where its weights are not compressed.
    pub fn plain_bytes(self) -> u64 {
        2 * (self.features.count() as u64 + 1) * self.width as u64 + self.stack_bytes()
    }

    fn layers_hash(self) -> u32 {
        let affine = |hash: u32, outputs| (0xcc03_dae4 + outputs as u32) ^ hash.rotate_right(1);
        let clipped = |hash, outputs| affine(hash, outputs).wrapping_add(0x538d_24c7);
        affine(self.hidden.into_iter().fold(0xec42_e90d ^ (2 * self.width as u32), clipped), 1)
    }
}

fn is_paired_tiles(sums: usize) -> bool {
    sums > 0 && sums.is_multiple_of(2 * TILE)
}

impl fmt::Display for Architecture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { features, width, hidden: [first, second] } = self;
        match features {
            FeatureSet::KP => write!(f, "K-P {width}x2-{first}-{second}"),
            FeatureSet::HalfKP => write!(f, "HalfKP {width}x2-{first}-{second}"),
            FeatureSet::HalfKAMirrored if self.hidden == [15, 32] => write!(f, "SFNN-{width}"),
            FeatureSet::HalfKAMirrored => write!(f, "SFNN-{width}-{first}-{second}"),
        }
    }
}
