//! Gomocup's protocol for gomoku and renju, with Yixin-Board's additions.

use std::fmt;
use std::str::FromStr;

use crate::{ParseError, ascii_line, first_word};

/// A point, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// The column.
    pub x: u8,
    /// The row.
    pub y: u8,
}

/// Whose stone a `BOARD` line places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The engine's.
    Own = 1,
    /// The opponent's.
    Opponent = 2,
    /// Part of a winning row in a continuous game.
    Blocked = 3,
}

/// What a manager sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// `START` or `RECTSTART`, with the width and height.
    Start(u32, u32),
    /// `START` with a width and a height, which only Yixin-Board sends. Its points are `row,column`.
    YxStart(u32, u32),
    /// `RESTART`
    Restart,
    /// `BEGIN`
    Begin,
    /// `TURN`: the opponent's move.
    Turn(Cell),
    /// `PLAY`: the manager's choice of the engine's move.
    Play(Cell),
    /// `BOARD`: stones follow, then the engine moves.
    Board,
    /// `YXBOARD`: stones follow, and no move is wanted.
    YxBoard,
    /// A line between `BOARD` and `DONE`.
    Stone(Cell, Field),
    /// `DONE`
    Done,
    /// `TAKEBACK`
    Takeback(Cell),
    /// `INFO`, with its key in lower case and its value.
    Info(String, String),
    /// `ABOUT`
    About,
    /// `END`
    End,
    /// `YXSTOP`
    Stop,
    /// `YXSHOWFORBID`
    ShowForbid,
    /// `YXNBEST`: a search that shows this many lines, and then a move.
    Best(u32),
    /// `YXBALANCEONE`: the move whose score is nearest to this one.
    Balance(i32),
    /// `YXBALANCETWO`: the two moves after which the score is nearest to this one.
    BalanceTwo(i32),
    /// `YXSEARCHDEFEND`: a search that shows the value of every move, and then a move.
    Defend,
    /// `YXSHOWINFO`: asks for the most threads and memory that may be set.
    ShowInfo,
    /// `YXBLOCK`: points follow that the engine must not play.
    Block,
    /// `YXBLOCKUNDO`: points follow that it may play again.
    Unblock,
    /// `YXBLOCKRESET`
    ResetBlocks,
    /// `YXHASHCLEAR`
    ClearHash,
    /// `SWAP2BOARD`: the stones of a swap2 opening follow, without their colours.
    Swap2Board,
    /// `YXSWAP2STEP1` to `YXSWAP2STEP3`.
    Swap2Step(u8),
    /// `YXSOOSORVSTEP1` to `YXSOOSORVSTEP6`, and for steps 4 and 5 the number of fifth moves.
    /// Stones follow all but the first.
    SoosyrvStep(u8, usize),
    /// `KIBANOPENING`, with the name of an opening rule. The turns so far follow, one to a line.
    Opening(String),
}

/// The lines that follow one of Yixin-Board's commands and belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Continuation {
    /// Every line up to `done`.
    UntilDone,
    /// One line with a file's name.
    FileName,
}

impl Continuation {
    /// What follows `word`, a command of Yixin-Board's that is not a [`Command`].
    pub fn after(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase();
        let name = word.strip_prefix("yx")?;
        let families = ["querydatabase", "edit", "deletedatabase"];
        match name {
            "blockpath" | "blockpathundo" | "blockpathexcept" => Some(Self::UntilDone),
            "setbestmovedatabase" | "clearbestmovedatabase" => Some(Self::UntilDone),
            _ if families.iter().any(|start| name.starts_with(start)) => Some(Self::UntilDone),
            "setdatabase" | "hashdump" | "hashload" | "dbtopos" | "txttodb" | "libtodb"
            | "dbmerge" | "dbsplit" => Some(Self::FileName),
            _ => name.starts_with("dbtotxt").then_some(Self::FileName),
        }
    }
}

fn numbers<T: FromStr, const N: usize>(text: &str, expected: &str) -> Result<[T; N], ParseError> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let values: Option<Vec<T>> = words.map(|word| word.parse().ok()).collect();
    let values = values.and_then(|values| values.try_into().ok());
    values.ok_or_else(|| ParseError::expected(expected, Some(text)))
}

impl FromStr for Cell {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        numbers(text, "x,y").map(|[x, y]| Self { x, y })
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.x, self.y)
    }
}

impl FromStr for Command {
    type Err = ParseError;

    fn from_str(line: &str) -> Result<Self, ParseError> {
        let (word, rest) = first_word(line);
        Ok(match word.to_ascii_uppercase().as_str() {
            "START" => match rest.parse() {
                Ok(side) => Self::Start(side, side),
                Err(_) => numbers(rest, "a board size").map(|[x, y]| Self::YxStart(x, y))?,
            },
            "RECTSTART" => numbers(rest, "width,height").map(|[x, y]| Self::Start(x, y))?,
            "RESTART" => Self::Restart,
            "BEGIN" => Self::Begin,
            "TURN" => Self::Turn(rest.parse()?),
            "PLAY" => Self::Play(rest.parse()?),
            "BOARD" => Self::Board,
            "YXBOARD" => Self::YxBoard,
            "DONE" => Self::Done,
            "TAKEBACK" => Self::Takeback(rest.parse()?),
            "INFO" => {
                let (key, value) = first_word(rest);
                Self::Info(key.to_ascii_lowercase(), value.into())
            }
            "ABOUT" => Self::About,
            "END" => Self::End,
            "YXSTOP" | "STOP" => Self::Stop,
            "YXSHOWFORBID" => Self::ShowForbid,
            "YXNBEST" => numbers(rest, "a number of lines").map(|[count]| Self::Best(count))?,
            "YXBALANCEONE" if rest.is_empty() => Self::Balance(0),
            "YXBALANCEONE" => numbers(rest, "a score").map(|[score]| Self::Balance(score))?,
            "YXBALANCETWO" if rest.is_empty() => Self::BalanceTwo(0),
            "YXBALANCETWO" => numbers(rest, "a score").map(|[score]| Self::BalanceTwo(score))?,
            "YXSEARCHDEFEND" => Self::Defend,
            "YXSHOWINFO" => Self::ShowInfo,
            "YXBLOCK" => Self::Block,
            "YXBLOCKUNDO" => Self::Unblock,
            "YXBLOCKRESET" => Self::ResetBlocks,
            "YXHASHCLEAR" => Self::ClearHash,
            "SWAP2BOARD" => Self::Swap2Board,
            "KIBANOPENING" => Self::Opening(rest.into()),
            name if let Some(step @ 1..=3) = step(name, "YXSWAP2STEP") => Self::Swap2Step(step),
            name if let Some(step @ 1..=6) = step(name, "YXSOOSORVSTEP") => {
                Self::SoosyrvStep(step, rest.parse().unwrap_or(0))
            }
            _ if word.starts_with(|c: char| c.is_ascii_digit()) => stone(line.trim())?,
            _ => return Err(ParseError::unknown(word)),
        })
    }
}

fn step(name: &str, prefix: &str) -> Option<u8> {
    name.strip_prefix(prefix)?.parse().ok()
}

fn stone(line: &str) -> Result<Command, ParseError> {
    const FORM: &str = "x,y,field with a field of 1, 2 or 3";
    let [x, y, field] = numbers(line, FORM)?;
    let fields = [Field::Own, Field::Opponent, Field::Blocked];
    let field = fields.into_iter().find(|&known| known as u8 == field);
    Ok(Command::Stone(Cell { x, y }, field.ok_or_else(|| ParseError::expected(FORM, Some(line)))?))
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start(width, height) if width == height => write!(f, "START {width}"),
            Self::Start(width, height) => write!(f, "RECTSTART {width},{height}"),
            Self::YxStart(width, height) => write!(f, "START {width} {height}"),
            Self::Restart => f.write_str("RESTART"),
            Self::Begin => f.write_str("BEGIN"),
            Self::Turn(cell) => write!(f, "TURN {cell}"),
            Self::Play(cell) => write!(f, "PLAY {cell}"),
            Self::Board => f.write_str("BOARD"),
            Self::YxBoard => f.write_str("YXBOARD"),
            Self::Stone(cell, field) => write!(f, "{cell},{}", *field as u8),
            Self::Done => f.write_str("DONE"),
            Self::Takeback(cell) => write!(f, "TAKEBACK {cell}"),
            Self::Info(key, value) => write!(f, "INFO {key} {value}"),
            Self::About => f.write_str("ABOUT"),
            Self::End => f.write_str("END"),
            Self::Stop => f.write_str("YXSTOP"),
            Self::ShowForbid => f.write_str("YXSHOWFORBID"),
            Self::Best(count) => write!(f, "YXNBEST {count}"),
            Self::Balance(score) => write!(f, "YXBALANCEONE {score}"),
            Self::BalanceTwo(score) => write!(f, "YXBALANCETWO {score}"),
            Self::Defend => f.write_str("YXSEARCHDEFEND"),
            Self::ShowInfo => f.write_str("YXSHOWINFO"),
            Self::Block => f.write_str("YXBLOCK"),
            Self::Unblock => f.write_str("YXBLOCKUNDO"),
            Self::ResetBlocks => f.write_str("YXBLOCKRESET"),
            Self::ClearHash => f.write_str("YXHASHCLEAR"),
            Self::Swap2Board => f.write_str("SWAP2BOARD"),
            Self::Swap2Step(step) => write!(f, "YXSWAP2STEP{step}"),
            Self::SoosyrvStep(step, 0) => write!(f, "YXSOOSORVSTEP{step}"),
            Self::SoosyrvStep(step, count) => write!(f, "YXSOOSORVSTEP{step} {count}"),
            Self::Opening(rule) => write!(f, "KIBANOPENING {rule}"),
        }
    }
}

/// What an engine sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// `OK`
    Ok,
    /// A move.
    Move(Cell),
    /// Two or three stones, in answer to `SWAP2BOARD`.
    Moves(Vec<Cell>),
    /// `SWAP`, in answer to the same.
    Swap,
    /// `OPENING`, with the turn that answers `KIBANOPENING`.
    Opening(String),
    /// `SUGGEST`: a move that the engine has not put on its board. It awaits `PLAY`.
    Suggest(Cell),
    /// `ERROR`
    Error(String),
    /// `UNKNOWN`
    Unknown(String),
    /// `MESSAGE` or `DEBUG`
    Message(String),
    /// `INFO`: a key and a value, from which Yixin-Board labels its board.
    Info(String),
    /// `FORBID`: the points forbidden to Black.
    Forbid(Vec<Cell>),
    /// The answer to `ABOUT`, as `key="value"` pairs.
    About(Vec<(String, String)>),
}

impl FromStr for Reply {
    type Err = ParseError;

    fn from_str(line: &str) -> Result<Self, ParseError> {
        let (word, rest) = first_word(line);
        Ok(match word.to_ascii_uppercase().as_str() {
            "OK" => Self::Ok,
            "SWAP" => Self::Swap,
            "OPENING" => Self::Opening(rest.into()),
            "SUGGEST" => Self::Suggest(rest.parse()?),
            "ERROR" => Self::Error(rest.into()),
            "UNKNOWN" => Self::Unknown(rest.into()),
            "MESSAGE" | "DEBUG" => Self::Message(rest.into()),
            "INFO" => Self::Info(rest.into()),
            "FORBID" => {
                let cells = rest.trim_end_matches('.').as_bytes().chunks(4).map(|digits| {
                    let (x, y) = str::from_utf8(digits).ok()?.split_at_checked(2)?;
                    Some(Cell { x: x.parse().ok()?, y: y.parse().ok()? })
                });
                let cells = cells.collect::<Option<_>>();
                Self::Forbid(cells.ok_or_else(|| ParseError::expected("xxyy pairs", Some(rest)))?)
            }
            _ if line.contains("=\"") => {
                let parts: Vec<&str> = line.split('"').collect();
                let key = |part: &str| part.trim_matches([',', ' ', '=']).to_owned();
                Self::About(
                    parts.chunks_exact(2).map(|pair| (key(pair[0]), pair[1].into())).collect(),
                )
            }
            _ if let Ok(cell) = line.parse() => Self::Move(cell),
            _ => match line.split_whitespace().map(str::parse).collect::<Result<Vec<_>, _>>() {
                Ok(cells) if cells.len() > 1 => Self::Moves(cells),
                _ => return Err(ParseError::unknown(word)),
            },
        })
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ok => f.write_str("OK"),
            Self::Move(cell) => cell.fmt(f),
            Self::Moves(cells) => {
                f.write_str(&Vec::from_iter(cells.iter().map(Cell::to_string)).join(" "))
            }
            Self::Swap => f.write_str("SWAP"),
            Self::Opening(turn) => write!(f, "OPENING {turn}"),
            Self::Suggest(cell) => write!(f, "SUGGEST {cell}"),
            Self::Error(text) => write!(f, "ERROR {}", ascii_line(text)),
            Self::Unknown(text) => write!(f, "UNKNOWN {}", ascii_line(text)),
            Self::Message(text) => write!(f, "MESSAGE {}", ascii_line(text)),
            Self::Info(text) => write!(f, "INFO {}", ascii_line(text)),
            Self::Forbid(cells) => {
                f.write_str("FORBID ")?;
                cells.iter().try_for_each(|Cell { x, y }| write!(f, "{x:02}{y:02}"))?;
                f.write_str(".")
            }
            Self::About(pairs) => {
                let pairs = pairs.iter().map(|(key, value)| format!("{key}=\"{value}\""));
                f.write_str(&pairs.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
