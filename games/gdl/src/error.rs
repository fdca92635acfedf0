use kiban_game::{MoveError, SetupError};
use thiserror::Error;

/// What is wrong with a rulesheet or a move.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A fault at one place.
    #[error("line {line}: {cause}")]
    At {
        /// Counted from 1.
        line: u32,
        /// The fault.
        cause: String,
    },
    /// A fault of the whole sheet.
    #[error("{0}")]
    Sheet(String),
    /// The rules go past one of the reasoner's limits.
    #[error("the rules are too large: {0}")]
    TooLarge(String),
    /// A move that cannot be played.
    #[error(transparent)]
    Move(#[from] MoveError),
}

impl Error {
    pub(crate) fn at(line: u32, cause: impl Into<String>) -> Self {
        Self::At { line, cause: cause.into() }
    }
}

impl From<Error> for SetupError {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

/// The result of reading or applying rules.
pub type Result<T> = std::result::Result<T, Error>;
