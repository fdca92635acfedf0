//! What a match and the Kiban processes that play in it agree on.

use std::fmt;

/// The environment variable that a match sets for every engine. Kiban then reports a failed search
/// as an error, where it would otherwise choose a move itself.
pub const VARIABLE: &str = "KIBAN_IN_MATCH";

/// Whether this process plays in a match.
pub fn is_set() -> bool {
    std::env::var_os(VARIABLE).is_some_and(|value| value == "1")
}

/// A failure of an algorithm that Kiban catches before the referee can. The protocols carry only
/// text, so it goes to the referee in the message of the refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lapse {
    Overrun,
    /// Its words go on with the move and the rule against it.
    IllegalMove,
}

impl Lapse {
    pub fn named_in(message: &str) -> Option<Self> {
        [Self::Overrun, Self::IllegalMove]
            .into_iter()
            .find(|it| message.contains(&format!(": {it}")))
    }
}

impl fmt::Display for Lapse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Overrun => "the algorithm did not stop in time",
            Self::IllegalMove => "illegal move '",
        })
    }
}
