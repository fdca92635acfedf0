//! Convolutions, fully connected layers and pooling.

use kiban_game::simd::{Floats, LANES, Lanes, Simd};
use kiban_game::{memory, with_simd};

use super::matrix::Matrix;
use super::norm::{Activated, Activation};
use super::product::Write;
use super::reader::{Reader, Result, require_channels};
use super::winograd::Winograd;
use super::workspace::{Planes, Workspace};

/// A layer's weights as the file has them.
pub struct Weights {
    /// The side of a convolution's kernel; otherwise 1.
    pub side: usize,
    pub inputs: usize,
    pub outputs: usize,
    /// By row, column, input and output.
    pub numbers: Vec<f32>,
}

impl Weights {
    pub fn read_convolution(reader: &mut Reader, inputs: usize) -> Result<Self> {
        reader.name()?;
        let (side, other_side) = (reader.number(1..=9)?, reader.number(1..=9)?);
        reader.expect_channels(inputs)?;
        let outputs = reader.channels()?;
        let dilations = [reader.channels()?, reader.channels()?];
        if side != other_side || side % 2 == 0 || dilations != [1, 1] {
            return Err("it has a convolution of an unknown shape".into());
        }
        Ok(Self { side, inputs, outputs, numbers: reader.floats(side * side * inputs * outputs)? })
    }

    /// Those of a fully connected layer.
    pub fn read_dense(reader: &mut Reader, inputs: usize) -> Result<Self> {
        reader.name()?;
        reader.expect_channels(inputs)?;
        let outputs = reader.channels()?;
        Ok(Self { side: 1, inputs, outputs, numbers: reader.floats(inputs * outputs)? })
    }

    /// Fails unless it has this many outputs.
    pub fn leading_to(self, outputs: usize) -> Result<Self> {
        require_channels(self.outputs, outputs).map(|()| self)
    }

    /// One layer with its outputs and then, from the next whole [`Lanes`] on, those of `other`.
    pub fn beside(&self, other: &Self) -> Result<Self> {
        if self.side != other.side {
            return Err("it has convolutions of two sizes side by side".into());
        }
        let (padded, mut numbers) = (self.outputs.next_multiple_of(LANES), Vec::new());
        for (own, theirs) in
            self.numbers.chunks(self.outputs).zip(other.numbers.chunks(other.outputs))
        {
            numbers.extend(own.iter().chain(&[0.0; LANES]).take(padded).chain(theirs));
        }
        Ok(Self { outputs: padded + other.outputs, numbers, ..*self })
    }

    pub fn at(&self, input: usize, output: usize) -> f32 {
        self.numbers[input * self.outputs + output]
    }

    pub fn matrix(&self) -> Matrix {
        Matrix::new(self.inputs, self.outputs, |input, output| self.at(input, output))
    }

    /// The outputs of a fully connected layer.
    pub fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; self.outputs];
        for (input, weights) in inputs.iter().zip(self.numbers.chunks(self.outputs)) {
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += input * weight);
        }
        sums
    }
}

/// A fully connected layer with biases.
pub struct Affine {
    weights: Weights,
    biases: Vec<f32>,
}

impl Affine {
    pub fn read(reader: &mut Reader, inputs: usize) -> Result<Self> {
        let weights = Weights::read_dense(reader, inputs)?;
        reader.name()?;
        reader.expect_channels(weights.outputs)?;
        Ok(Self { biases: reader.floats(weights.outputs)?, weights })
    }

    pub fn outputs(&self) -> usize {
        self.biases.len()
    }

    pub fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        self.weights.apply(inputs).iter().zip(&self.biases).map(|(sum, bias)| sum + bias).collect()
    }
}

/// A fully connected layer with its activation.
pub struct Hidden(pub Affine, Activation);

impl Hidden {
    pub fn read(reader: &mut Reader, inputs: usize) -> Result<Self> {
        Ok(Self(Affine::read(reader, inputs)?, Activation::read(reader)?))
    }

    pub fn apply(&self, inputs: &[f32], space: &Workspace) -> Vec<f32> {
        let mut sums = Lanes::padded(&self.0.apply(inputs));
        with_simd!(space.instructions, |simd| {
            for sum in &mut sums {
                *sum = self.1.of(simd, simd.load(sum)).lanes();
            }
        });
        bytemuck::cast_slice(&sums)[..self.0.outputs()].to_vec()
    }
}

pub enum Convolution {
    Pointwise(Matrix),
    Spatial(Winograd),
}

impl Convolution {
    pub fn new(weights: &Weights) -> Result<Self> {
        let Weights { side, inputs, outputs, ref numbers } = *weights;
        memory::require(Winograd::BYTES * inputs * (outputs + LANES), "the network")?;
        match side {
            1 => Ok(Self::Pointwise(weights.matrix())),
            3 => Ok(Self::Spatial(Winograd::new(inputs, outputs, numbers))),
            _ => Err(format!("it has a {side}x{side} convolution after its first layer")),
        }
    }

    /// Reads one that must have `outputs`.
    pub fn read(reader: &mut Reader, inputs: usize, outputs: usize) -> Result<Self> {
        Self::new(&Weights::read_convolution(reader, inputs)?.leading_to(outputs)?)
    }

    pub fn apply(&self, input: &Activated, space: &mut Workspace) -> Planes {
        let mut out = space.planes(match self {
            Self::Pointwise(matrix) => matrix.depth(),
            Self::Spatial(winograd) => winograd.depth(),
        });
        self.write(input, &mut out, Write::Replace, space);
        out
    }

    pub fn write(&self, input: &Activated, out: &mut Planes, write: Write, space: &mut Workspace) {
        match self {
            Self::Pointwise(matrix) => matrix.multiply(input, out, write, space),
            Self::Spatial(winograd) => winograd.apply(input, out, write, space),
        }
    }
}

/// The whole board's mean and maximum of each channel.
pub struct Pooled {
    means: Vec<f32>,
    maxima: Vec<f32>,
    /// The board's side, less 14, in tens.
    size: f32,
}

impl Pooled {
    pub fn of(planes: &Planes, channels: usize, space: &Workspace) -> Self {
        let mut sums = vec![Lanes::ZERO; planes.depth];
        let mut maxima = vec![Lanes([-1.0; LANES]); planes.depth];
        with_simd!(space.instructions, |simd| {
            for point in planes.chunks(planes.depth) {
                for ((sum, most), value) in sums.iter_mut().zip(&mut maxima).zip(point) {
                    *sum = (simd.load(sum) + simd.load(value)).lanes();
                    *most = simd.load(most).max(simd.load(value)).lanes();
                }
            }
        });
        let area = (planes.len() / planes.depth) as f32;
        let numbers = |all: Vec<Lanes>| all.into_iter().flat_map(|lanes| lanes.0).take(channels);
        Self {
            means: numbers(sums).map(|sum| sum / area).collect(),
            maxima: numbers(maxima).collect(),
            size: (area.sqrt() - 14.0) / 10.0,
        }
    }

    fn means_times(&self, factor: f32) -> Vec<f32> {
        self.means.iter().map(|mean| mean * factor).collect()
    }

    /// Three numbers for each channel, as the trunk and the policy head take them.
    pub fn for_bias(self) -> Vec<f32> {
        [self.means_times(1.0), self.means_times(self.size), self.maxima].concat()
    }

    /// Three numbers for each channel, as the value head takes them.
    pub fn for_value(self) -> Vec<f32> {
        [1.0, self.size, self.size * self.size - 0.1].map(|it| self.means_times(it)).concat()
    }
}
