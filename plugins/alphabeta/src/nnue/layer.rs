//! A fully connected layer that skips the inputs that are 0, as most are.

use std::slice::ChunksExact;

use bytemuck::{Pod, Zeroable};

use super::architecture::PANEL;

/// The weights from four inputs to eight outputs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Block([[i8; 4]; 8]);

pub struct Layer {
    biases: Vec<[i32; 8]>,
    /// By panel of outputs, by four inputs, and within that by eight outputs.
    weights: Vec<Block>,
}

/// The blocks that a panel has for four inputs, in a layer with so many groups of eight outputs.
const fn panel_width(groups: usize) -> usize {
    if groups <= 2 { groups } else { PANEL }
}

impl Layer {
    /// `rows` has each output's weights, of which there are a multiple of 32.
    pub fn new(biases: &[i32], rows: &[i8]) -> Self {
        let (stride, inputs) = (panel_width(biases.len().div_ceil(8)), rows.len() / biases.len());
        let panel = stride * inputs / 4;
        let mut weights = vec![Block::zeroed(); biases.len().div_ceil(8 * stride) * panel];
        for (output, row) in rows.chunks(inputs).enumerate() {
            let first = output / 8 / stride * panel + output / 8 % stride;
            for (group, &four) in row.as_chunks().0.iter().enumerate() {
                weights[first + group * stride].0[output % 8] = four;
            }
        }
        let mut groups = vec![[0; 8]; biases.len().div_ceil(8)];
        groups.as_flattened_mut()[..biases.len()].copy_from_slice(biases);
        Self { biases: groups, weights }
    }

    /// The outputs in `buffer`, with zeros up to a multiple of 8. No input is above 127.
    #[inline(always)]
    pub fn apply<'a>(&self, inputs: &[u8], buffer: &'a mut [i32]) -> &'a [i32] {
        let sums = &mut buffer.as_chunks_mut().0[..self.biases.len()];
        sums.copy_from_slice(&self.biases);
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = super::x86::KERNELS.first() {
            kernel.add_products(inputs, bytemuck::cast_slice(&self.weights), sums);
            return sums.as_flattened();
        }
        self.add_products(inputs, sums);
        sums.as_flattened()
    }

    /// The portable path. Its inner loop has a fixed length and no branch, so that it vectorises.
    fn add_products(&self, inputs: &[u8], sums: &mut [[i32; 8]]) {
        let stride = panel_width(sums.len());
        let panels = self.weights.chunks(stride * inputs.len() / 4);
        for (sums, weights) in sums.chunks_mut(stride).zip(panels) {
            Self::add_panel(inputs, weights.chunks_exact(stride), sums);
        }
    }

    fn add_panel(inputs: &[u8], weights: ChunksExact<Block>, sums: &mut [[i32; 8]]) {
        let groups = inputs.as_chunks::<4>().0.iter().zip(weights);
        for (four, blocks) in groups.filter(|(four, _)| **four != [0; 4]) {
            let [a, b, c, d] = four.map(i16::from);
            for (sums, block) in sums.iter_mut().zip(blocks) {
                for (sum, weights) in sums.iter_mut().zip(&block.0) {
                    let weight = |place: usize| i16::from(weights[place]);
                    let pairs = (a * weight(0) + b * weight(1), c * weight(2) + d * weight(3));
                    *sum = sum.wrapping_add(i32::from(pairs.0) + i32::from(pairs.1));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::Rng;

    use super::*;

    #[test]
    fn every_path_gives_the_plain_sums() {
        let mut rng = Rng::new(1);
        for round in 0..96 {
            let (count, outputs) = ([32, 96, 512, 1568][round % 4], 8 + round / 6 * 8);
            let biases: Vec<i32> = (0..outputs).map(|_| rng.bits() as i32).collect();
            let weight = |_| [rng.bits() as i8, i8::MIN, i8::MAX][round % 3];
            let rows: Vec<i8> = (0..outputs * count).map(weight).collect();
            let input = |_| [0, 0, 0, 0, 127, rng.below(128) as u8][rng.below(6).max(round % 5)];
            let inputs: Vec<u8> = (0..count).map(input).collect();

            let plain = |(row, bias): (&[i8], &i32)| {
                let products = row.iter().zip(&inputs).map(|(&w, &x)| i32::from(w) * i32::from(x));
                bias.wrapping_add(products.sum())
            };
            let expected: Vec<i32> = rows.chunks(count).zip(&biases).map(plain).collect();
            let layer = Layer::new(&biases, &rows);
            assert_eq!(layer.apply(&inputs, &mut [0; 128]), expected);
            let mut portable = layer.biases.clone();
            layer.add_products(&inputs, &mut portable);
            assert_eq!(portable.as_flattened(), expected);
            #[cfg(target_arch = "x86_64")]
            for kernel in crate::nnue::x86::KERNELS.iter() {
                let mut sums = layer.biases.clone();
                kernel.add_products(&inputs, bytemuck::cast_slice(&layer.weights), &mut sums);
                assert_eq!(sums.as_flattened(), expected);
            }
        }
    }
}
