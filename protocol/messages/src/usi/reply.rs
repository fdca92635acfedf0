use std::fmt;
use std::str::FromStr;

use super::command::{EMPTY, write_list};
use crate::{ParseError, argument, ascii_line, first_word};

/// What an engine sends. It prints as ASCII.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// `id name`
    Name(String),
    /// `id author`
    Author(String),
    /// `option`, with the option's name.
    Option(String, OptionType),
    /// `usiok`
    UsiOk,
    /// `readyok`
    ReadyOk,
    /// `bestmove`
    BestMove {
        /// A move, `resign` or `win`.
        best: String,
        /// The expected reply.
        ponder: Option<String>,
    },
    /// `checkmate`
    Checkmate(Checkmate),
    /// `info` about a search.
    Info(Info),
    /// `info string`
    Message(String),
}

/// An option's type and default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OptionType {
    /// `check`
    Check(bool),
    /// `spin`: the default, the least and the most.
    Spin(i64, i64, i64),
    /// `combo`: the default and the choices.
    Combo(String, Vec<String>),
    /// `button`
    Button,
    /// `string`
    Text(String),
    /// `filename`
    Filename(String),
}

/// The answer to `go mate`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Checkmate {
    /// The mating line.
    Moves(Vec<String>),
    /// `nomate`
    NoMate,
    /// `timeout`
    Timeout,
    /// `notimplemented`
    NotImplemented,
}

/// A `score`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Score {
    /// `cp`
    Centipawns(i32),
    /// `mate`, in plies; negative when mated.
    Mate(i32),
    /// `mate +` or `mate -`, of unknown length; `true` when the engine mates.
    MateSign(bool),
}

/// The fields of an `info` line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Info {
    /// The numeric fields, such as `depth` and `nodes`, in order.
    pub counts: Vec<(String, u64)>,
    /// `score`
    pub score: Option<Score>,
    /// `pv`
    pub pv: Vec<String>,
}

impl FromStr for Reply {
    type Err = ParseError;

    fn from_str(line: &str) -> Result<Self, ParseError> {
        let (word, rest) = first_word(line);
        let words: Vec<&str> = rest.split_whitespace().collect();
        Ok(match (word, &words[..]) {
            ("id", ["name", ..]) => Self::Name(first_word(rest).1.into()),
            ("id", ["author", ..]) => Self::Author(first_word(rest).1.into()),
            ("option", ["name", name, "type", ..]) => {
                let after_type = (0..3).fold(rest, |text, _| first_word(text).1);
                Self::Option((*name).into(), after_type.parse()?)
            }
            ("usiok", _) => Self::UsiOk,
            ("readyok", _) => Self::ReadyOk,
            ("bestmove", [best, tail @ ..]) => Self::BestMove {
                best: (*best).into(),
                ponder: field(tail, "ponder").map(Into::into),
            },
            ("checkmate", ["nomate"]) => Self::Checkmate(Checkmate::NoMate),
            ("checkmate", ["timeout"]) => Self::Checkmate(Checkmate::Timeout),
            ("checkmate", ["notimplemented"]) => Self::Checkmate(Checkmate::NotImplemented),
            ("checkmate", moves) => Self::Checkmate(Checkmate::Moves(owned(moves))),
            ("info", ["string", ..]) => Self::Message(first_word(rest).1.into()),
            ("info", fields) => Self::Info(info(fields)),
            _ => return Err(ParseError::unknown(line)),
        })
    }
}

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.into()).collect()
}

fn field<'a>(words: &[&'a str], name: &str) -> Option<&'a str> {
    words.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1])
}

impl FromStr for OptionType {
    type Err = ParseError;

    /// Reads what follows the word `type`.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (kind, fields) = (first_word(text).0, &Vec::from_iter(text.split_whitespace()));
        let default = field(fields, "default").filter(|&value| value != EMPTY).unwrap_or_default();
        let number = |name| argument(field(fields, name), "a number");
        Ok(match kind {
            "check" => Self::Check(default == "true"),
            "spin" => Self::Spin(number("default")?, number("min")?, number("max")?),
            "combo" => {
                let choices = fields.windows(2).filter(|pair| pair[0] == "var");
                Self::Combo(default.into(), choices.map(|pair| pair[1].into()).collect())
            }
            "button" => Self::Button,
            "string" => Self::Text(default.into()),
            "filename" => Self::Filename(default.into()),
            _ => return Err(ParseError::expected("an option type", Some(kind))),
        })
    }
}

/// Reads what it understands: engines differ too much for an `info` line to be an error.
fn info(mut fields: &[&str]) -> Info {
    let mut info = Info::default();
    loop {
        fields = match fields {
            [] | ["string", ..] => return info,
            ["pv", moves @ ..] => return Info { pv: owned(moves), ..info },
            ["score", "mate", sign @ ("+" | "-" | "+0" | "-0"), rest @ ..] => {
                info.score = Some(Score::MateSign(sign.starts_with('+')));
                rest
            }
            ["score", kind, value, rest @ ..] => {
                let score = if *kind == "mate" { Score::Mate } else { Score::Centipawns };
                info.score = value.parse().ok().map(score);
                rest
            }
            [name, rest @ ..] => match rest.first().and_then(|value| value.parse().ok()) {
                Some(count) => {
                    info.counts.push(((*name).into(), count));
                    &rest[1..]
                }
                None => rest,
            },
        };
    }
}

impl fmt::Display for OptionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |text: &str| if text.is_empty() { EMPTY.into() } else { ascii_line(text) };
        match self {
            Self::Check(default) => write!(f, "check default {default}"),
            Self::Spin(default, min, max) => {
                write!(f, "spin default {default} min {min} max {max}")
            }
            Self::Combo(default, choices) => {
                write!(f, "combo default {}", word(default))?;
                choices.iter().try_for_each(|choice| write!(f, " var {}", word(choice)))
            }
            Self::Button => f.write_str("button"),
            Self::Text(default) => write!(f, "string default {}", word(default)),
            Self::Filename(default) => write!(f, "filename default {}", word(default)),
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "id name {}", ascii_line(name)),
            Self::Author(author) => write!(f, "id author {}", ascii_line(author)),
            Self::Option(name, kind) => write!(f, "option name {name} type {kind}"),
            Self::UsiOk => f.write_str("usiok"),
            Self::ReadyOk => f.write_str("readyok"),
            Self::BestMove { best, ponder: None } => write!(f, "bestmove {best}"),
            Self::BestMove { best, ponder: Some(reply) } => {
                write!(f, "bestmove {best} ponder {reply}")
            }
            Self::Checkmate(Checkmate::Moves(moves)) => write!(f, "checkmate {}", moves.join(" ")),
            Self::Checkmate(Checkmate::NoMate) => f.write_str("checkmate nomate"),
            Self::Checkmate(Checkmate::Timeout) => f.write_str("checkmate timeout"),
            Self::Checkmate(Checkmate::NotImplemented) => f.write_str("checkmate notimplemented"),
            Self::Info(info) => {
                f.write_str("info")?;
                info.counts.iter().try_for_each(|(name, count)| write!(f, " {name} {count}"))?;
                match info.score {
                    Some(Score::Centipawns(score)) => write!(f, " score cp {score}")?,
                    Some(Score::Mate(plies)) => write!(f, " score mate {plies}")?,
                    Some(Score::MateSign(true)) => f.write_str(" score mate +")?,
                    Some(Score::MateSign(false)) => f.write_str(" score mate -")?,
                    None => {}
                }
                write_list(f, "pv", &info.pv)
            }
            Self::Message(text) => write!(f, "info string {}", ascii_line(text)),
        }
    }
}
