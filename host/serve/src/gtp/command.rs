//! What every command needs: its arguments, and the kinds of reply.

use std::fmt::Display;

use kiban_game::Player;
use kiban_protocol::ParseError;
use kiban_protocol::gtp::Command;

pub use crate::streams::say;

/// Why a command failed.
pub struct Failure(pub String);

impl<E: Display> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self(cause.to_string())
    }
}

/// What is left to send for a command that succeeded.
pub enum Reply {
    Text(String),
    /// The command streamed its response itself.
    Sent,
}

impl From<()> for Reply {
    fn from((): ()) -> Self {
        Self::Text(String::new())
    }
}

impl From<String> for Reply {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

pub fn word<'a>(command: &'a Command, index: usize, expected: &str) -> Result<&'a str, ParseError> {
    command.args.get(index).map(String::as_str).ok_or_else(|| ParseError::expected(expected, None))
}

/// All the arguments as one text, which must not be empty.
pub fn rest(command: &Command, expected: &str) -> Result<String, ParseError> {
    word(command, 0, expected).map(|_| command.args.join(" "))
}

pub fn colour(command: &Command) -> Result<Player, ParseError> {
    kiban_protocol::gtp::colour(command.args.first().map(String::as_str))
}
