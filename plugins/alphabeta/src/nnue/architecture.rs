//! A network's shape, and how the hashes and the length of a file tell it.

use std::fmt;

use super::features::FeatureSet;

/// An accumulator is made of tiles of this many sums.
pub const TILE: usize = 64;
const _: () = assert!(TILE == kiban_network::WIDTH, "a tile is an accumulator of the own network");
/// The most outputs of a hidden layer.
pub const MAX_OUTPUTS: usize = 512;
/// The most sums of an accumulator.
pub const MAX_WIDTH: usize = 16_384;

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
    /// An SFNN multiplies the two halves of each accumulator, and squares its first hidden layer.
    pub is_sfnn: bool,
    /// The number of layer stacks, of which a position uses one.
    pub stacks: usize,
}

impl Architecture {
    /// The plain shape with these hashes whose weights come nearest to `bytes`.
    pub fn from_hashes(transformer: u32, layers: u32, bytes: u64) -> Option<Self> {
        let widths =
            FeatureSet::ALL.map(|features| (features, (transformer ^ features.hash) as usize));
        let widths = widths
            .into_iter()
            .filter(|&(_, both)| (1..=2 * MAX_WIDTH).contains(&both) && both.is_multiple_of(32));
        let sizes = || (4..=MAX_OUTPUTS).step_by(4);
        let shapes = widths.flat_map(|(features, both)| {
            let pairs = sizes().flat_map(move |first| sizes().map(move |second| [first, second]));
            let width = both / 2;
            pairs.map(move |hidden| Self { features, width, hidden, is_sfnn: false, stacks: 1 })
        });
        shapes
            .filter(|shape| shape.layers_hash() == layers)
            .min_by_key(|shape| shape.plain_bytes().abs_diff(bytes))
    }

    /// This SFNN with each pair of hidden layers for which its stacks take just `bytes`. A first
    /// layer with a shortcut is as long as one without, and is taken to have one, as is usual.
    pub fn with_layers_of(self, bytes: u64) -> impl Iterator<Item = Self> {
        let firsts = (7..MAX_OUTPUTS).step_by(8);
        let pairs =
            firsts.flat_map(|it| (16..=MAX_OUTPUTS).step_by(16).map(move |next| [it, next]));
        pairs.map(move |hidden| Self { hidden, ..self }).filter(move |it| it.stack_bytes() == bytes)
    }

    /// Whether the first layer has one more output, which goes straight to the network's.
    #[inline]
    pub fn has_shortcut(self) -> bool {
        self.is_sfnn && self.hidden[0] % 8 == 7
    }

    /// The inputs that one accumulator gives the first layer: in a file, and in memory, where zeros
    /// fill the accumulator up to whole tiles.
    pub fn view_inputs(self) -> [usize; 2] {
        let parts = 1 + usize::from(self.is_sfnn);
        [self.width / parts, (self.width / parts).next_multiple_of(TILE / parts)]
    }

    /// The inputs and the outputs of each layer of a stack, as a file has them.
    pub fn layers(self) -> [(usize, usize); 3] {
        let [first, second] = self.hidden;
        [
            (2 * self.view_inputs()[0], first + usize::from(self.has_shortcut())),
            (first << u32::from(self.is_sfnn), second),
            (second, 1),
        ]
    }

    /// The bytes of all the stacks, each with its hash.
    pub fn stack_bytes(self) -> u64 {
        let layers = self.layers().map(|(inputs, outputs)| outputs * (4 + padded(inputs)));
        self.stacks as u64 * (4 + layers.iter().sum::<usize>()) as u64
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

impl fmt::Display for Architecture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { features, width, hidden: [first, second], .. } = self;
        let features = features.name.replace('+', "-");
        if self.is_sfnn {
            write!(f, "SFNN {features} {width}-{first}-{second}")
        } else {
            write!(f, "{features} {width}x2-{first}-{second}")
        }
    }
}
