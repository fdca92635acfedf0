//! The residual blocks of a trunk. Each adds to what it is given.

use super::layers::{Convolution, Pooled, Weights};
use super::norm::{Activated, Norm};
use super::product::Write;
use super::reader::{Reader, Result};
use super::transformer::{Attention, FeedForward};
use super::workspace::{Planes, Workspace};

const MAX_BLOCKS: usize = 1000;
const MAX_NESTING: usize = 4;

/// A convolution whose channels are shifted by what the whole board shows in a second one.
pub struct PoolingLayer {
    /// Both convolutions side by side.
    convolution: Convolution,
    pub pooled_channels: usize,
    pooled_norm: Norm,
    shifts: Weights,
    pub channels: usize,
    norm: Norm,
}

impl PoolingLayer {
    pub fn read(reader: &mut Reader, inputs: usize) -> Result<Self> {
        let regular = Weights::read_convolution(reader, inputs)?;
        let pooled = Weights::read_convolution(reader, inputs)?;
        Ok(Self {
            convolution: Convolution::new(&regular.beside(&pooled)?)?,
            pooled_channels: pooled.outputs,
            pooled_norm: Norm::read_batch(reader, pooled.outputs)?,
            shifts: Weights::read_dense(reader, 3 * pooled.outputs)?.leading_to(regular.outputs)?,
            channels: regular.outputs,
            norm: Norm::read_batch(reader, regular.outputs)?,
        })
    }

    /// Both convolutions' outputs, and the numbers of the whole board.
    pub fn apply(&self, input: &Activated, space: &mut Workspace) -> (Planes, Vec<f32>) {
        let both = self.convolution.apply(input, space);
        let unpooled = self.pooled_norm.of_part(&both, self.norm.depth(), &[], space).planes(space);
        let pooled = Pooled::of(&unpooled, self.pooled_channels, space).for_bias();
        space.give_back([unpooled]);
        (both, pooled)
    }

    /// The channels that follow from what [`apply`](Self::apply) returned.
    pub fn output<'a>(
        &'a self,
        both: &'a Planes,
        pooled: &[f32],
        space: &Workspace,
    ) -> Activated<'a> {
        self.norm.of_part(both, 0, &self.shifts.apply(pooled), space)
    }
}

/// What a convolutional block does between its first normalisation and its last convolution.
pub enum Middle {
    /// An ordinary block has no inner blocks, and a nested bottleneck has some.
    Plain {
        convolution: Convolution,
        inner: Vec<Block>,
        norm: Norm,
    },
    Pooling(PoolingLayer),
}

pub enum Block {
    Convolutional { norm: Norm, middle: Box<Middle>, last: Box<Convolution> },
    Attention(Box<Attention>),
    FeedForward(Box<FeedForward>),
}

impl Block {
    pub fn read_count(reader: &mut Reader) -> Result<usize> {
        reader.number(1..=MAX_BLOCKS)
    }

    /// Reads `count` blocks, which lie within `nesting` others.
    pub fn read_all(
        reader: &mut Reader,
        count: usize,
        channels: usize,
        nesting: usize,
    ) -> Result<Vec<Self>> {
        (0..count).map(|_| Self::read(reader, channels, nesting)).collect()
    }

    fn read(reader: &mut Reader, channels: usize, nesting: usize) -> Result<Self> {
        let kind = reader.word()?;
        reader.name()?;
        let inner_count = match kind.as_str() {
            "ordinary_block" | "gpool_block" => 0,
            "nested_bottleneck_block" if nesting < MAX_NESTING => Self::read_count(reader)?,
            "transformer_attention_block" => {
                return Ok(Self::Attention(Attention::read(reader, channels)?.into()));
            }
            "transformer_ffn_block" => {
                return Ok(Self::FeedForward(FeedForward::read(reader, channels)?.into()));
            }
            _ => return Err(format!("it has a block of the unknown kind {kind}")),
        };
        let norm = Norm::read_batch(reader, channels)?;
        let (width, middle) = if kind == "gpool_block" {
            let layer = PoolingLayer::read(reader, channels)?;
            (layer.channels, Middle::Pooling(layer))
        } else {
            let first = Weights::read_convolution(reader, channels)?;
            let convolution = Convolution::new(&first)?;
            let inner = Self::read_all(reader, inner_count, first.outputs, nesting + 1)?;
            let norm = Norm::read_batch(reader, first.outputs)?;
            (first.outputs, Middle::Plain { convolution, inner, norm })
        };
        let last = Convolution::read(reader, width, channels)?;
        Ok(Self::Convolutional { norm, middle: middle.into(), last: last.into() })
    }

    pub fn apply(&self, trunk: &mut Planes, space: &mut Workspace) {
        let (norm, middle, last) = match self {
            Self::Attention(block) => return block.apply(trunk, space),
            Self::FeedForward(block) => return block.apply(trunk, space),
            Self::Convolutional { norm, middle, last } => (norm, middle, last),
        };
        let input = norm.of(trunk, space);
        match &**middle {
            Middle::Pooling(layer) => {
                let (both, pooled) = layer.apply(&input, space);
                last.write(&layer.output(&both, &pooled, space), trunk, Write::Add, space);
                space.give_back([both]);
            }
            Middle::Plain { convolution, inner, norm } => {
                let mut planes = convolution.apply(&input, space);
                inner.iter().for_each(|block| block.apply(&mut planes, space));
                last.write(&norm.of(&planes, space), trunk, Write::Add, space);
                space.give_back([planes]);
            }
        }
    }
}
