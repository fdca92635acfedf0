//! The layers that turn the trunk's channels into a policy and values.

use super::blocks::PoolingLayer;
use super::layers::{Affine, Convolution, Hidden, Pooled, Weights};
use super::norm::{Activated, Norm};
use super::reader::{Reader, Result, require_channels};
use super::workspace::Workspace;

/// What `pick` makes of each point's first channels.
fn by_point(
    convolution: &Convolution,
    input: &Activated,
    space: &mut Workspace,
    pick: impl Fn(&[f32]) -> f32,
) -> Vec<f32> {
    let out = convolution.apply(input, space);
    let numbers = out.iter().step_by(out.depth).map(|lanes| pick(&lanes.0)).collect();
    space.give_back([out]);
    numbers
}

/// Its first channel is the plain policy, and any second one the optimistic policy.
pub struct PolicyHead {
    first: PoolingLayer,
    points: Convolution,
    before_pass: Option<Hidden>,
    pass: Weights,
}

impl PolicyHead {
    pub fn read(reader: &mut Reader, channels: usize) -> Result<Self> {
        reader.name()?;
        let outputs = match reader.version {
            ..12 => 1,
            12..16 => 2,
            16 => 4,
            _ => reader.channels().and_then(|outputs| reader.reserved(3).map(|()| outputs))?,
        };
        let first = PoolingLayer::read(reader, channels)?;
        let points = Convolution::read(reader, first.channels, outputs)?;
        let pooled = 3 * first.pooled_channels;
        let before_pass =
            (reader.version >= 15).then(|| Hidden::read(reader, pooled)).transpose()?;
        let inputs = before_pass.as_ref().map_or(pooled, |hidden| hidden.0.outputs());
        let pass = Weights::read_dense(reader, inputs)?.leading_to(outputs)?;
        Ok(Self { first, points, before_pass, pass })
    }

    /// The log-odds of each point, and last that of the pass.
    pub fn apply(&self, trunk: &Activated, optimism: f32, space: &mut Workspace) -> Vec<f32> {
        let second = usize::from(self.pass.outputs > 1);
        let blend = |channels: &[f32]| channels[0] + optimism * (channels[second] - channels[0]);
        let (planes, mut pooled) = self.first.apply(trunk, space);
        let mut policy =
            by_point(&self.points, &self.first.output(&planes, &pooled, space), space, blend);
        space.give_back([planes]);
        if let Some(hidden) = &self.before_pass {
            pooled = hidden.apply(&pooled, space);
        }
        policy.push(blend(&self.pass.apply(&pooled)));
        policy
    }
}

pub struct ValueHead {
    first: Convolution,
    channels: usize,
    norm: Norm,
    hidden: Hidden,
    results: Affine,
    scores: Affine,
    ownership: Convolution,
}

impl ValueHead {
    pub fn read(reader: &mut Reader, channels: usize) -> Result<Self> {
        reader.name()?;
        reader.reserved(if reader.version >= 17 { 3 } else { 0 })?;
        let weights = Weights::read_convolution(reader, channels)?;
        let (first, channels) = (Convolution::new(&weights)?, weights.outputs);
        let norm = Norm::read_batch(reader, channels)?;
        let hidden = Hidden::read(reader, 3 * channels)?;
        let results = Affine::read(reader, hidden.0.outputs())?;
        require_channels(results.outputs(), 3)?;
        let scores = Affine::read(reader, hidden.0.outputs())?;
        require_channels(scores.outputs(), if reader.version >= 9 { 6 } else { 4 })?;
        let ownership = Convolution::read(reader, channels, 1)?;
        Ok(Self { first, channels, norm, hidden, results, scores, ownership })
    }

    /// The log-odds of the three results, the numbers about the score, and the ownership.
    pub fn apply(&self, trunk: &Activated, space: &mut Workspace) -> [Vec<f32>; 3] {
        let sums = self.first.apply(trunk, space);
        let activated = self.norm.of(&sums, space);
        let planes = activated.planes(space);
        let hidden =
            self.hidden.apply(&Pooled::of(&planes, self.channels, space).for_value(), space);
        let ownership = by_point(&self.ownership, &activated, space, |channels| channels[0]);
        space.give_back([sums, planes]);
        [self.results.apply(&hidden), self.scores.apply(&hidden), ownership]
    }
}
