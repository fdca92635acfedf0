use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What a policy is trained for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// Apprenticeship learning: to play the best move.
    Al,
    /// Simulation balancing: for the mean reward to equal the minimax value.
    Sb,
    /// Both, in one update.
    AlSb,
}

impl Method {
    /// In the paper's order.
    pub const ALL: [Self; 3] = [Self::Al, Self::Sb, Self::AlSb];

    /// The value of the `method` option.
    pub const fn key(self) -> &'static str {
        ["al", "sb", "alsb"][self as usize]
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["AL", "SB", "AL+SB"][*self as usize])
    }
}

impl FromStr for Method {
    type Err = ();

    fn from_str(key: &str) -> std::result::Result<Self, ()> {
        Self::ALL.into_iter().find(|method| method.key() == key).ok_or(())
    }
}
