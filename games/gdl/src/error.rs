use kiban_game::{MoveError, SetupError};
use thiserror::Error;

/// What is wrong with a rulesheet or a move.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A fault in the text.
    #[error("{0}")]
    Invalid(String),
    /// The rules go past one of the reasoner's limits.
    #[error("the rules are too large: {0}")]
    TooLarge(String),
    /// A move that cannot be played.
    #[error(transparent)]
    Move(#[from] MoveError),
}

impl Error {
    /// A fault on a line, counted from 1.
    pub(crate) fn at(line: u32, cause: impl std::fmt::Display) -> Self {
        Self::Invalid(format!("line {line}: {cause}"))
    }
}

impl From<Error> for SetupError {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

/// The result of reading or applying rules.
pub type Result<T, E = Error> = std::result::Result<T, E>;
