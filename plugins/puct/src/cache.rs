//! Evaluations that have been made, for positions that come up again in another order.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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

    fn slots(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn clear(&self) {
        self.slots().fill(None);
    }

    /// The evaluation for `key`. Other threads do not wait while it is made.
    pub fn get_or_make(
        &self,
        key: u64,
        make: impl FnOnce() -> Result<Evaluation, String>,
    ) -> Result<Arc<Evaluation>, String> {
        let place = key as usize % self.slots().len();
        if let Some((_, known)) = self.slots()[place].as_ref().filter(|(known, _)| *known == key) {
            return Ok(known.clone());
        }
        let evaluation = Arc::new(make()?);
        self.slots()[place] = Some((key, evaluation.clone()));
        Ok(evaluation)
    }
}
