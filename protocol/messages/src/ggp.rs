//! General Game Playing: what a game manager sends to a player. Replies are a word or a move.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use kiban_gdl::kif::{self, Expression};

use crate::{ParseError, argument};

/// The port on which players listen.
pub const PORT: u16 = 9147;
/// The longest message or reply. The largest published rulesheets are a tenth of this.
pub const MAX_BODY_BYTES: usize = 4 << 20;
/// How long Kiban waits for a request, and then for its body.
pub const IDLE_TIME: Duration = Duration::from_secs(10);

/// A manager's message. Moves and rules are in KIF.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// Answered `available` or `busy`.
    Info,
    /// Shows the rules of a game that may follow. Answered `ready` or `busy`.
    Preview,
    /// Answered `ready`.
    Start {
        /// The match.
        id: String,
        /// The player's role.
        role: String,
        /// The rulesheet; when parsed, with a line for each rule.
        rules: String,
        /// The time to get ready.
        start_clock: Duration,
        /// The time for each move.
        play_clock: Duration,
    },
    /// Answered with a move.
    Play {
        /// The match.
        id: String,
        /// The last joint move, or `None` for the first request.
        last: Option<String>,
    },
    /// Answered `done`.
    Stop {
        /// The match.
        id: String,
        /// The joint move that ended it.
        last: Option<String>,
    },
    /// Answered `aborted`.
    Abort {
        /// The match.
        id: String,
    },
}

impl FromStr for Message {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let message = kif::parse_one(text).map_err(|it| ParseError::Malformed(it.to_string()))?;
        let (name, parts) = message.call().ok_or(ParseError::expected("a message's name", None))?;
        let word = |index: usize| parts.get(index).and_then(Expression::word);
        let id = || argument(word(0), "a match id");
        let last = || match parts.get(1) {
            Some(joint) if joint.list().is_some() => Ok(Some(joint.to_string())),
            _ if word(1).is_some_and(|word| word.eq_ignore_ascii_case("nil")) => Ok(None),
            _ => Err(ParseError::expected("a joint move or NIL", word(1))),
        };
        let clock = |index| {
            let seconds = Duration::try_from_secs_f64(argument(word(index), "a clock in seconds")?);
            seconds.map_err(|_| ParseError::expected("a clock in seconds", word(index)))
        };
        Ok(match name.to_ascii_lowercase().as_str() {
            "info" | "ping" => Self::Info,
            "preview" => Self::Preview,
            "start" => {
                let (id, role) = (id()?, parts.get(1).ok_or(ParseError::expected("a role", None))?);
                let rules = parts.get(2).and_then(Expression::list);
                let rules = rules.ok_or(ParseError::expected("a list of rules", word(2)))?;
                Self::Start {
                    id,
                    role: role.to_string(),
                    rules: rules.iter().map(|rule| format!("{rule}\n")).collect(),
                    start_clock: clock(3)?,
                    play_clock: clock(4)?,
                }
            }
            "play" => Self::Play { id: id()?, last: last()? },
            "stop" => Self::Stop { id: id()?, last: last()? },
            "abort" => Self::Abort { id: id()? },
            _ => return Err(ParseError::unknown(name)),
        })
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Info => f.write_str("(INFO)"),
            Self::Preview => f.write_str("(PREVIEW () 0)"),
            Self::Start { id, role, rules, start_clock, play_clock } => {
                // Not every player skips comments.
                let lines = rules.lines().filter_map(|line| line.split(';').next());
                let rules = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
                let [start, play] = [start_clock, play_clock].map(Duration::as_secs_f64);
                write!(f, "(START {id} {role} ({rules}) {start} {play})")
            }
            Self::Play { id, last } => {
                write!(f, "(PLAY {id} {})", last.as_deref().unwrap_or("NIL"))
            }
            Self::Stop { id, last } => {
                write!(f, "(STOP {id} {})", last.as_deref().unwrap_or("NIL"))
            }
            Self::Abort { id } => write!(f, "(ABORT {id})"),
        }
    }
}
