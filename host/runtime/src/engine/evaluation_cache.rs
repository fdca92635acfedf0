//! An evaluator's latest answers. A search meets many positions of the search before it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use kiban_sdk::{Batch, Evaluations};
use rustc_hash::FxHashMap;

/// The memory of one generation of answers.
const GENERATION_BYTES: usize = 32 << 20;
/// About what an answer takes beside its numbers.
const ENTRY_BYTES: usize = 40;

/// The answers of one generation, all in one block of memory.
#[derive(Default)]
struct Generation {
    /// By key: where the value is, which the priors follow.
    places: FxHashMap<u64, usize>,
    numbers: Vec<f32>,
}

impl Generation {
    fn bytes(&self) -> usize {
        size_of_val(&self.numbers[..]) + ENTRY_BYTES * self.places.len()
    }
}

/// The hash of each position.
pub fn keys(batch: &Batch) -> Vec<u64> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let kind = (batch.encoding, batch.shape, batch.moves);
    let positions = batch.planes.chunks(batch.shape.iter().product::<usize>().max(1));
    positions.map(|planes| hasher.hash_one((kind, planes))).collect()
}

/// When the newer generation is full, the older one is forgotten.
#[derive(Default)]
pub struct EvaluationCache([Generation; 2]);

impl EvaluationCache {
    /// Writes the answers that it has, and returns the places of the others.
    pub fn fill(&self, keys: &[u64], all: &mut Evaluations) -> Vec<usize> {
        let moves = all.priors.len() / keys.len().max(1);
        let is_unknown = |&at: &usize| {
            let found =
                self.0.iter().find_map(|it| Some(&it.numbers[*it.places.get(&keys[at])?..]));
            let write = |numbers: &[f32]| {
                all.values[at] = numbers[0];
                all.priors[at * moves..][..moves].copy_from_slice(&numbers[1..=moves]);
            };
            found.map(write).is_none()
        };
        (0..keys.len()).filter(is_unknown).collect()
    }

    pub fn insert(&mut self, key: u64, priors: &[f32], value: f32) {
        if self.0[0].bytes() >= GENERATION_BYTES {
            self.0.swap(0, 1);
            self.0[0].places.clear();
            self.0[0].numbers.clear();
        }
        let Generation { places, numbers } = &mut self.0[0];
        places.insert(key, numbers.len());
        numbers.push(value);
        numbers.extend_from_slice(priors);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_latest_two_generations() {
        let (mut cache, moves) = (EvaluationCache::default(), GENERATION_BYTES / 4);
        let batch = Batch { encoding: 1, shape: [1, 1, 1], moves, planes: vec![0, 1, 2] };
        let (keys, mut all) = (keys(&batch), batch.blank_evaluations());
        for (&key, value) in keys.iter().zip([0.25, 0.5, 0.75]) {
            cache.insert(key, &vec![value; moves], value);
        }
        assert_eq!(cache.fill(&keys, &mut all), [0]);
        assert_eq!([all.values[1], all.priors[2 * moves]], [0.5, 0.75]);
    }
}
