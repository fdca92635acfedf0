//! Why an engine gave no usable answer.

use thiserror::Error;

#[derive(Clone, Debug, Error)]
pub enum Fault {
    #[error("it did not answer in time")]
    Late,
    /// Its process has ended, or is of no more use.
    #[error("{0}")]
    Gone(String),
    #[error("it flooded its output")]
    Flood,
    #[error("{0}")]
    Refused(String),
    /// Not the engine's fault.
    #[error("the match was stopped")]
    Stopped,
}

impl From<kiban_game::SetupError> for Fault {
    fn from(error: kiban_game::SetupError) -> Self {
        Self::Refused(error.0)
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::Refused(error.to_string())
    }
}

impl Fault {
    /// An engine's refusal of `command`, with the start of the cause that it gave.
    pub fn refusal(command: impl std::fmt::Display, cause: &str) -> Self {
        let cause = String::from_iter(cause.chars().take(200));
        Self::Refused(format!("it refused '{command}': {cause}"))
    }
}

/// The outcome of asking an engine.
pub type Result<T, E = Fault> = std::result::Result<T, E>;
