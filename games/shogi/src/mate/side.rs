//! The two sides of a problem.

/// The side that gives check.
pub const ATTACKER: usize = 0;
/// The side that evades.
pub const DEFENDER: usize = 1;
