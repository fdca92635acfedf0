//! An evaluator's latest answers. A search meets many positions of the search before it.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use kiban_sdk::{Batch, Evaluations};

/// The memory of one generation of answers.
const GENERATION_BYTES: usize = 32 << 20;
/// About what an answer takes beside its priors.
const ENTRY_BYTES: usize = 80;

/// The priors and the value.
type Answer = (Box<[f32]>, f32);

/// The hash of each position.
pub fn keys(batch: &Batch) -> Vec<u64> {
    let (hasher, kind) = (
        BuildHasherDefault::<DefaultHasher>::default(),
        (batch.encoding, batch.shape, batch.moves),
    );
    let positions = batch.planes.chunks(batch.shape.iter().product::<usize>().max(1));
    positions.map(|planes| hasher.hash_one((kind, planes))).collect()
}

/// When the newer generation is full, the older one is forgotten.
#[derive(Default)]
pub struct EvaluationCache {
    generations: [HashMap<u64, Answer>; 2],
    bytes: usize,
}

impl EvaluationCache {
    /// Writes the answers that it has, and returns the places of the others.
    pub fn fill(&self, keys: &[u64], all: &mut Evaluations) -> Vec<usize> {
        let is_unknown = |&at: &usize| {
            let found = self.generations.iter().find_map(|answers| answers.get(&keys[at]));
            let write = |(priors, value): &Answer| {
                all.priors[at * priors.len()..][..priors.len()].copy_from_slice(priors);
                all.values[at] = *value;
            };
            found.map(write).is_none()
        };
        (0..keys.len()).filter(is_unknown).collect()
    }

    pub fn insert(&mut self, key: u64, priors: &[f32], value: f32) {
        if self.bytes >= GENERATION_BYTES {
            self.generations.swap(0, 1);
            (self.generations[0], self.bytes) = Default::default();
        }
        self.generations[0].insert(key, (priors.into(), value));
        self.bytes += size_of_val(priors) + ENTRY_BYTES;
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
