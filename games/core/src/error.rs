use thiserror::Error;

/// A move that cannot be played.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("illegal move '{text}': {cause}")]
pub struct MoveError {
    /// The move as it was written, cut short if it was long.
    pub text: String,
    /// Why it cannot be played.
    pub cause: &'static str,
}

impl MoveError {
    /// The error for the move written as `text`.
    pub fn new(text: &str, cause: &'static str) -> Self {
        Self { text: crate::text::excerpt(text), cause }
    }
}

/// A position that is malformed or cannot occur.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{0}")]
pub struct SetupError(pub String);

impl SetupError {
    /// The error with this cause.
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}
