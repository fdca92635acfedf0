//! The handle by which work is called off.

use std::sync::{Arc, Mutex};

use kiban_game::threads::locked;

#[derive(Default)]
struct State {
    is_cancelled: bool,
    /// Stops the search that is running.
    stop: Option<Box<dyn Fn() + Send>>,
}

#[derive(Clone, Default)]
pub struct Ticket(Arc<Mutex<State>>);

impl Ticket {
    pub(crate) fn cancel(&self) {
        let mut state = locked(&self.0);
        state.is_cancelled = true;
        state.stop.iter().for_each(|stop| stop());
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        locked(&self.0).is_cancelled
    }

    /// Has `stop` called once the work is cancelled, which it may already be.
    pub(crate) fn on_cancel(&self, stop: impl Fn() + Send + 'static) {
        let mut state = locked(&self.0);
        if state.is_cancelled {
            stop();
        }
        state.stop = Some(Box::new(stop));
    }
}
