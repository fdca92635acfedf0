//! Proof and disproof numbers, as every proof-number search counts them.

/// A proof or disproof number that no work can reach.
pub const INFINITY: u32 = u32::MAX;
/// Sums stop here, so that they never pass for [`INFINITY`].
pub const MAX_SUM: u32 = 1 << 30;

/// What a search knows of a node. A number that has reached 0 settles it.
pub trait ProofNumbers {
    /// The proof number and the disproof number.
    fn numbers(&self) -> (u32, u32);

    /// Whether the attacker wins.
    #[inline]
    fn is_proved(&self) -> bool {
        self.numbers().0 == 0
    }

    /// Whether the attacker cannot win.
    #[inline]
    fn is_disproved(&self) -> bool {
        self.numbers().1 == 0
    }

    /// Whether it is still unsettled.
    #[inline]
    fn is_open(&self) -> bool {
        !self.is_proved() && !self.is_disproved()
    }
}
