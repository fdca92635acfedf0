//! GTP, the Go protocol, with Leela Zero's analysis extension.

use std::fmt;
use std::time::Duration;

use kiban_game::Player;

use crate::{ParseError, argument};

/// What a controller sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    /// The number that the response repeats.
    pub id: Option<u64>,
    /// The command; empty if the line held only an id.
    pub name: String,
    /// Its arguments.
    pub args: Vec<String>,
}

impl Command {
    /// A command without an id.
    pub fn new(name: &str, args: &[&dyn fmt::Display]) -> Self {
        Self { id: None, name: name.into(), args: args.iter().map(ToString::to_string).collect() }
    }

    /// Reads a line; `None` if it is blank or a comment, which gets no response.
    pub fn parse(line: &str) -> Option<Self> {
        let code = line.chars().take_while(|&c| c != '#');
        let line: String = code.filter(|&c| c == '\t' || !c.is_ascii_control()).collect();
        let mut words = line.split_ascii_whitespace().peekable();
        let id = words.peek()?.parse().ok();
        let name = words.nth(id.is_some().into()).unwrap_or_default().into();
        Some(Self { id, name, args: words.map(Into::into).collect() })
    }
}

/// Whether `line` is the comment by which GoGui stops a search.
pub fn is_interrupt(line: &str) -> bool {
    line.trim().strip_prefix('#').is_some_and(|comment| comment.trim() == "interrupt")
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.map_or(Ok(()), |id| write!(f, "{id} "))?;
        f.write_str(&self.name)?;
        self.args.iter().try_for_each(|arg| write!(f, " {arg}"))
    }
}

/// What an engine sends. It prints without blank lines, and without the one that ends it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Response {
    /// The command's id.
    pub id: Option<u64>,
    /// The result, or the cause of the failure.
    pub text: Result<String, String>,
}

impl Response {
    /// Reads the lines of a response, up to the blank one.
    pub fn parse(block: &str) -> Result<Self, ParseError> {
        let rest = block.strip_prefix(['=', '?']);
        let rest = rest.ok_or_else(|| ParseError::expected("= or ?", Some(block)))?;
        let text = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let id = rest[..rest.len() - text.len()].parse().ok();
        let text = text.trim().to_owned();
        Ok(Self { id, text: if block.starts_with('=') { Ok(text) } else { Err(text) } })
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.text.is_ok() { "=" } else { "?" })?;
        self.id.map_or(Ok(()), |id| write!(f, "{id}"))?;
        let (Ok(text) | Err(text)) = &self.text;
        let mut lines = text.lines();
        write!(f, " {}", lines.next().unwrap_or_default())?;
        lines.filter(|line| !line.trim().is_empty()).try_for_each(|line| write!(f, "\n{line}"))
    }
}

/// The arguments of `lz-analyze`, `kata-analyze` and their kin.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Analysis {
    /// Whose move; Lizzie leaves it out.
    pub player: Option<Player>,
    /// How often to report.
    pub interval: Option<Duration>,
    /// From `avoid` and `allow`.
    pub restrictions: Vec<Restriction>,
    /// The most candidates to show.
    pub most_moves: Option<usize>,
    /// Those of [`KEYS`](Self::KEYS) that are `true`.
    pub wanted: Vec<&'static str>,
}

/// Vertices that a player must avoid, or else keep to, in the first moves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Restriction {
    /// Whether the vertices are the only ones that are allowed.
    pub allows: bool,
    /// Whom it binds.
    pub player: Player,
    /// As they were written.
    pub vertices: Vec<String>,
    /// For how many moves of both players it holds.
    pub plies: usize,
}

impl Analysis {
    /// The keys with which KataGo's commands ask for more.
    pub const KEYS: [&str; 8] = [
        "rootInfo",
        "ownership",
        "ownershipStdev",
        "movesOwnership",
        "movesOwnershipStdev",
        "pvVisits",
        "pvEdgeVisits",
        "noResultValue",
    ];

    /// Reads the arguments.
    pub fn parse(args: &[String]) -> Result<Self, ParseError> {
        let mut words = args.iter().map(String::as_str).peekable();
        let player = words.next_if(|word| Player::parse(word).is_some()).and_then(Player::parse);
        let mut analysis = Self { player, ..Self::default() };
        while let Some(word) = words.next() {
            match word {
                "avoid" | "allow" => {
                    let player = colour(words.next())?;
                    let vertices: String = argument(words.next(), "vertices")?;
                    let vertices = vertices.split(',').filter(|it| !["", "resign"].contains(it));
                    let (allows, vertices) = (word == "allow", vertices.map(Into::into).collect());
                    let plies = argument(words.next(), "a number of moves")?;
                    analysis.restrictions.push(Restriction { allows, player, vertices, plies });
                }
                "minmoves" => drop(argument::<u32>(words.next(), "a number of moves")?),
                "maxmoves" => {
                    analysis.most_moves = Some(argument(words.next(), "a number of moves")?)
                }
                _ if let Some(&key) = Self::KEYS.iter().find(|&&key| key == word) => {
                    let value = words.next().map(str::to_ascii_lowercase);
                    let is_wanted: bool = argument(value.as_deref(), "true or false")?;
                    analysis.wanted.extend(is_wanted.then_some(key));
                }
                _ => {
                    let value = if word == "interval" { words.next() } else { Some(word) };
                    let centiseconds: u32 = argument(value, "an interval in centiseconds")?;
                    analysis.interval = Some(Duration::from_millis(10) * centiseconds);
                }
            }
        }
        Ok(analysis)
    }
}

/// Reads a colour argument.
pub fn colour(word: Option<&str>) -> Result<Player, ParseError> {
    word.and_then(Player::parse).ok_or_else(|| ParseError::expected("a colour", word))
}
