//! Evaluations that have been made, for positions that come up again in another order.

use std::sync::{Arc, Mutex};

use kiban_game::threads::locked;

use crate::evaluator::Evaluation;

/// What an evaluation of the largest board takes at most.
const ENTRY_BYTES: usize = 8 << 10;
const MAX_ENTRIES: usize = 1 << 20;

type Slot = Option<(u64, Arc<Evaluation>)>;

/// A new entry replaces whatever its slot holds.
pub struct Cache(Mutex<Vec<Slot>>);

impl Cache {
    pub fn new(bytes: usize) -> Self {
        Self(Mutex::new(vec![None; (bytes / ENTRY_BYTES).clamp(1, MAX_ENTRIES)]))
    }

    pub fn clear(&self) {
        locked(&self.0).fill(None);
    }

    /// The evaluation for `key`. Other threads do not wait while it is made.
    pub fn get_or_make(
        &self,
        key: u64,
        make: impl FnOnce() -> Result<Evaluation, String>,
    ) -> Result<Arc<Evaluation>, String> {
        let place = key as usize % locked(&self.0).len();
        if let Some((_, known)) = locked(&self.0)[place].as_ref().filter(|(known, _)| *known == key)
        {
            return Ok(known.clone());
        }
        let evaluation = Arc::new(make()?);
        locked(&self.0)[place] = Some((key, evaluation.clone()));
        Ok(evaluation)
    }
}
