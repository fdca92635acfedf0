//! What a match and the Kiban processes that play in it agree on.

/// The environment variable that a match sets for every engine. Kiban then reports a failed search
/// as an error, where it would otherwise choose a move itself.
pub const VARIABLE: &str = "KIBAN_IN_MATCH";

/// The cause that Kiban gives when an algorithm overruns its time.
pub const OVERRUN: &str = "the algorithm did not stop in time";

/// Whether this process plays in a match.
pub fn is_set() -> bool {
    std::env::var_os(VARIABLE).is_some_and(|value| value == "1")
}
