//! Normalisations and activations.

use kiban_game::simd::{Floats, Lanes, Simd};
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

    pub fn apply(&self, input: &Planes, space: &mut Workspace) -> Planes {
        self.apply_to_part(input, 0, &[], space)
    }

    /// Applies it to the channels from the `first` [`Lanes`] on, after adding any `shifts` to them.
    pub fn apply_to_part(
        &self,
        input: &Planes,
        first: usize,
        shifts: &[f32],
        space: &mut Workspace,
    ) -> Planes {
        let (mut biases, shifts) = (self.biases.clone(), Lanes::padded(shifts));
        let mut out = space.planes(self.depth());
        with_simd!(space.instructions, |simd| {
            for ((bias, scale), shift) in biases.iter_mut().zip(&self.scales).zip(&shifts) {
                *bias = simd.load(scale).mul_add(simd.load(shift), simd.load(bias)).lanes();
            }
            let whole = if self.span == Span::Board { self.rms_factor(simd, input) } else { 1.0 };
            for (out, input) in out.chunks_mut(self.depth()).zip(input.chunks(input.depth)) {
                let is_own = self.span == Span::Point;
                let factor = simd.splat(if is_own { self.rms_factor(simd, input) } else { whole });
                let weights = self.scales.iter().zip(&biases);
                for ((out, value), (scale, bias)) in
                    out.iter_mut().zip(&input[first..]).zip(weights)
                {
                    let sum =
                        (simd.load(value) * factor).mul_add(simd.load(scale), simd.load(bias));
                    *out = self.activation.of(simd, sum).lanes();
                }
            }
        });
        out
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
