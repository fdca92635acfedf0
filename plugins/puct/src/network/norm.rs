//! Normalisations and activations.

use super::reader::{Reader, Result};
use super::simd::{Cpu, Lanes, larger};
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

    /// Applies it to each of `numbers`.
    #[inline(always)]
    pub fn apply(self, cpu: Cpu, numbers: &mut [f32]) {
        match self {
            Self::Identity => {}
            Self::Relu => numbers.iter_mut().for_each(|x| *x = larger(*x, 0.0)),
            Self::Mish => {
                for x in numbers {
                    // The tangent of the softplus, by a single exponential.
                    let power = cpu.exp(*x);
                    let square = power * (power + 2.0);
                    *x *= square / (square + 2.0);
                }
            }
            Self::Silu => {
                for x in numbers {
                    *x /= 1.0 + cpu.exp(-*x);
                }
            }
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
        let mut biases = self.biases.clone();
        for ((bias, &scale), shift) in
            biases.iter_mut().zip(&self.scales).zip(Lanes::padded(shifts))
        {
            *bias = *bias + scale * shift;
        }
        let mut out = space.planes(self.depth());
        space.instructions.run(
            #[inline(always)]
            |cpu| {
                let whole = if self.span == Span::Board { self.rms_factor(input) } else { 1.0 };
                for (out, input) in out.chunks_mut(self.depth()).zip(input.chunks(input.depth)) {
                    let factor =
                        if self.span == Span::Point { self.rms_factor(input) } else { whole };
                    let weights = self.scales.iter().zip(&biases);
                    for ((out, &value), (&scale, &bias)) in
                        out.iter_mut().zip(&input[first..]).zip(weights)
                    {
                        *out = value * factor * scale + bias;
                    }
                    self.activation.apply(cpu, bytemuck::cast_slice_mut(out));
                }
            },
        );
        out
    }

    /// The inverse of the root mean square of whole points.
    #[inline(always)]
    fn rms_factor(&self, values: &[Lanes]) -> f32 {
        let mut squares = Lanes::ZERO;
        for &value in values {
            squares = squares + value * value;
        }
        let count = values.len() / self.depth() * self.channels;
        (squares.reduce(|a, b| a + b) / count as f32 + self.epsilon).sqrt().recip()
    }
}
