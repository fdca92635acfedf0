//! What a search gives and gets during playouts.

use crate::State;

/// A playout that lasts this long is judged as it stands, since not every sheet ends every game.
pub const MAX_PLAYOUT_PLIES: u32 = 2000;

/// One position of one playout.
pub trait Turn {
    /// How many moves `role` has; at least one.
    fn count(&self, role: usize) -> usize;

    /// Adds the numbers of those moves to `moves`, in order. See [`Machine::shape`](crate::Machine::shape).
    fn moves(&self, role: usize, moves: &mut Vec<u32>);

    /// Adds the numbers of the true propositions to `propositions`, if the driver
    /// [reads the state](Driver::reads_state).
    fn propositions(&self, propositions: &mut Vec<u32>);

    /// The state, on the same condition.
    fn state(&self) -> State;
}

/// Steers playouts, of which up to [`LANES`](crate::LANES) are under way at once, each in its own lane.
///
/// Mark `choose` `#[inline(always)]`, so that it is compiled for the processor's best instructions.
pub trait Driver {
    /// Whether it asks a [`Turn`] for more than counts.
    fn reads_state(&self) -> bool {
        true
    }

    /// Whether to start a playout in the idle `lane`. The run ends when none is under way.
    fn begin(&mut self, lane: usize) -> bool;

    /// The state from which the playout just begun in `lane` starts, as its place among those that
    /// [`Runner::run_each`](crate::Runner::run_each) was given.
    fn start(&self, _lane: usize) -> usize {
        0
    }

    /// Sets each role's place in `picks` to that of one of its moves.
    fn choose(&mut self, lane: usize, turn: &impl Turn, picks: &mut [usize]);

    /// The playout has ended with these goals.
    fn end(&mut self, lane: usize, goals: &[u8]);

    /// Whether to drop the playouts that are under way. It is asked once for each step.
    fn gives_up(&mut self) -> bool {
        false
    }
}
