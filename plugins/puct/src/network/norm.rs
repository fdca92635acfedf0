//! Normalisations and activations.

use std::ops::Range;

use kiban_game::simd::{Floats, Instructions, Lanes, Simd};
use kiban_game::with_simd;

use super::reader::{Reader, Result};
use super::workspace::{Planes, Workspace};

#[derive(Clone, Copy)]
pub enum Activation {
    Identity,
    Relu,
    Mish,
    Silu,
}

impl Activation {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        reader.name()?;
        if reader.version < 11 {
            return Ok(Self::Relu);
        }
        match reader.word()?.as_str() {
            "ACTIVATION_IDENTITY" => Ok(Self::Identity),
            "ACTIVATION_RELU" => Ok(Self::Relu),
            "ACTIVATION_MISH" => Ok(Self::Mish),
            "ACTIVATION_SILU" => Ok(Self::Silu),
            other => Err(format!("it has the unknown activation {other}")),
        }
    }

    #[inline(always)]
    pub fn of<S: Simd>(self, simd: S, x: S::Floats) -> S::Floats {
        match self {
            Self::Identity => x,
            Self::Relu => simd.splat(0.0).max(x),
            Self::Mish => {
                // The tangent of the softplus, by a single exponential.
                let (power, two) = (simd.exp(x), simd.splat(2.0));
                let square = power * (power + two);
                x * (square / (square + two))
            }
            Self::Silu => x / (simd.splat(1.0) + simd.exp(simd.splat(0.0) - x)),
        }
    }
}

/// What is divided by its root mean square before the scales apply.
#[derive(Clone, Copy, PartialEq)]
enum Span {
    Nothing,
    Point,
    Board,
}

/// A normalisation with the activation that follows it.
pub struct Norm {
    span: Span,
    channels: usize,
    epsilon: f32,
    scales: Vec<Lanes>,
    biases: Vec<Lanes>,
    activation: Activation,
}

impl Norm {
    /// The name, the channels and the epsilon, with which each kind starts.
    fn read_start(reader: &mut Reader, channels: usize, span: Span) -> Result<Self> {
        reader.name()?;
        reader.expect_channels(channels)?;
        let (epsilon, zeros) = (reader.number(1e-44..=1.0)?, Lanes::padded(&vec![0.0; channels]));
        let (scales, biases, activation) = (zeros.clone(), zeros, Activation::Identity);
        Ok(Self { span, channels, epsilon, scales, biases, activation })
    }

    /// A batch normalisation and its activation.
    pub fn read_batch(reader: &mut Reader, channels: usize) -> Result<Self> {
        let start = Self::read_start(reader, channels, Span::Nothing)?;
        let (has_scales, has_biases) = (reader.flag()?, reader.flag()?);
        let (means, variances) = (reader.floats(channels)?, reader.floats(channels)?);
        let mut scales = if has_scales { reader.floats(channels)? } else { vec![1.0; channels] };
        let mut biases = if has_biases { reader.floats(channels)? } else { vec![0.0; channels] };
        for channel in 0..channels {
            scales[channel] /= (variances[channel] + start.epsilon).sqrt();
            biases[channel] -= scales[channel] * means[channel];
        }
        let (scales, biases) = (Lanes::padded(&scales), Lanes::padded(&biases));
        Ok(Self { scales, biases, activation: Activation::read(reader)?, ..start })
    }

    /// That with which a transformer's block starts.
    pub fn read_plain_rms(reader: &mut Reader, channels: usize) -> Result<Self> {
        let start = Self::read_start(reader, channels, Span::Point)?;
        Ok(Self { scales: Lanes::padded(&reader.floats(channels)?), ..start })
    }

    /// That with which a trunk may end, and its activation.
    pub fn read_final_rms(reader: &mut Reader, channels: usize) -> Result<Self> {
        let start = Self::read_start(reader, channels, Span::Point)?;
        let span = if reader.flag()? { Span::Board } else { Span::Point };
        reader.reserved(1)?;
        let scales = Lanes::padded(&reader.floats(channels)?);
        let biases = Lanes::padded(&reader.floats(channels)?);
        Ok(Self { span, scales, biases, activation: Activation::read(reader)?, ..start })
    }

    /// The [`Lanes`] that its channels take.
    pub fn depth(&self) -> usize {
        self.scales.len()
    }

    /// `planes` as they are after it.
    pub fn of<'a>(&'a self, planes: &'a Planes, space: &Workspace) -> Activated<'a> {
        self.of_part(planes, 0, &[], space)
    }

    /// The channels from the `first` [`Lanes`] on, after any `shifts` have been added and then it.
    pub fn of_part<'a>(
        &'a self,
        planes: &'a Planes,
        first: usize,
        shifts: &[f32],
        space: &Workspace,
    ) -> Activated<'a> {
        let (mut scales, mut biases) = (self.scales.clone(), self.biases.clone());
        with_simd!(space.instructions, |simd| {
            for ((bias, scale), shift) in biases.iter_mut().zip(&scales).zip(&Lanes::padded(shifts))
            {
                *bias = simd.load(scale).mul_add(simd.load(shift), simd.load(bias)).lanes();
            }
            if self.span == Span::Board {
                let factor = simd.splat(self.rms_factor(simd, planes));
                scales.iter_mut().for_each(|scale| *scale = (simd.load(scale) * factor).lanes());
            }
        });
        let step = Step::Norm { norm: self, first, scales, biases };
        Activated { planes, depth: self.depth(), step }
    }

    /// The inverse of the root mean square of whole points.
    #[inline(always)]
    fn rms_factor<S: Simd>(&self, simd: S, values: &[Lanes]) -> f32 {
        let mut squares = simd.splat(0.0);
        for value in values {
            squares = simd.load(value).mul_add(simd.load(value), squares);
        }
        let count = values.len() / self.depth() * self.channels;
        (squares.sum() / count as f32 + self.epsilon).sqrt().recip()
    }
}

/// How large some points are.
pub struct Extent {
    /// The greatest Euclidean length of a point.
    pub longest: f32,
    /// The greatest magnitude of a channel.
    pub largest: f32,
}

enum Step<'a> {
    Copy,
    /// SwiGLU: the first half of the channels, activated, times the second half.
    Gate,
    Norm {
        norm: &'a Norm,
        first: usize,
        scales: Vec<Lanes>,
        biases: Vec<Lanes>,
    },
}

/// A layer's input. It is worked out a few points at a time as the layer reads it, and so never
/// leaves the cache.
pub struct Activated<'a> {
    planes: &'a Planes,
    step: Step<'a>,
    /// The [`Lanes`] of one point.
    pub depth: usize,
}

impl<'a> Activated<'a> {
    /// `planes` as they are.
    pub fn plain(planes: &'a Planes) -> Self {
        Self { planes, step: Step::Copy, depth: planes.depth }
    }

    pub fn gated(planes: &'a Planes) -> Self {
        Self { planes, step: Step::Gate, depth: planes.depth / 2 }
    }

    /// All of it at once.
    pub fn planes(&self, space: &mut Workspace) -> Planes {
        let mut out = space.planes(self.depth);
        self.read(space.instructions, 0..space.area(), &mut out);
        out
    }

    /// Writes `points` to `out`. After a normalisation, it says how large they are.
    #[inline(never)]
    pub fn read(
        &self,
        instructions: Instructions,
        points: Range<usize>,
        out: &mut [Lanes],
    ) -> Extent {
        let stride = self.planes.depth;
        let inputs = &self.planes[points.start * stride..points.end * stride];
        let (inputs, outs) = (inputs.chunks_exact(stride), out.chunks_exact_mut(self.depth));
        let (mut longest, mut largest) = (0.0_f32, Lanes::ZERO);
        with_simd!(instructions, |simd| match &self.step {
            Step::Copy => outs.zip(inputs).for_each(|(out, input)| out.copy_from_slice(input)),
            Step::Gate => {
                for (out, input) in outs.zip(inputs) {
                    for (out, (value, gate)) in
                        out.iter_mut().zip(input.iter().zip(&input[self.depth..]))
                    {
                        *out =
                            (Activation::Silu.of(simd, simd.load(value)) * simd.load(gate)).lanes();
                    }
                }
            }
            Step::Norm { norm, first, scales, biases } => {
                let (scales, biases) = (&scales[..self.depth], &biases[..self.depth]);
                let mut most = simd.splat(0.0);
                for (out, input) in outs.zip(inputs) {
                    let is_own = norm.span == Span::Point;
                    let factor =
                        simd.splat(if is_own { norm.rms_factor(simd, input) } else { 1.0 });
                    let (input, mut squares) = (&input[*first..][..self.depth], simd.splat(0.0));
                    for part in 0..self.depth {
                        let scaled = simd.load(&input[part]) * factor;
                        let sum =
                            scaled.mul_add(simd.load(&scales[part]), simd.load(&biases[part]));
                        let value = match norm.activation {
                            Activation::Relu => Activation::Relu.of(simd, sum),
                            other => other.of(simd, sum),
                        };
                        let square = value * value;
                        (out[part], squares, most) =
                            (value.lanes(), squares + square, most.max(square));
                    }
                    longest = longest.max(squares.sum());
                }
                largest = most.lanes();
            }
        });
        Extent {
            longest: longest.sqrt(),
            largest: largest.0.into_iter().fold(0.0, f32::max).sqrt(),
        }
    }
}
