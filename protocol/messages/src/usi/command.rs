use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::{ParseError, argument, first_word};

/// How a string option writes the empty string.
pub(super) const EMPTY: &str = "<empty>";

/// What a GUI sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// `usi`
    Usi,
    /// `isready`
    IsReady,
    /// `setoption`
    SetOption {
        /// The option.
        name: String,
        /// `None` for a button.
        value: Option<String>,
    },
    /// `usinewgame`
    NewGame,
    /// `position`
    Position {
        /// `None` for `startpos`.
        sfen: Option<String>,
        /// The moves from there.
        moves: Vec<String>,
    },
    /// `go`
    Go(Go),
    /// `go mate`, with its time unless that is infinite.
    GoMate(Option<Duration>),
    /// `stop`
    Stop,
    /// `ponderhit`, which may bring the clock up to date.
    PonderHit(Clock),
    /// `gameover`
    GameOver(Option<GameResult>),
    /// `eval`, which is no part of USI but which most engines have.
    Eval,
    /// `quit`
    Quit,
}

/// The engine's result in `gameover`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GameResult {
    /// `win`
    Win,
    /// `lose`
    Lose,
    /// `draw`
    Draw,
}

/// The times in `go` and `ponderhit`, Black's first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    /// `btime` and `wtime`, which exclude this move's increment. A negative one is taken off that.
    pub remaining: [Option<Duration>; 2],
    /// `binc` and `winc`.
    pub increment: [Option<Duration>; 2],
    /// `byoyomi`
    pub byoyomi: Option<Duration>,
    /// `movetime`
    pub move_time: Option<Duration>,
    /// `movestogo`: the moves until the clock is refilled.
    pub moves_to_go: Option<u32>,
}

impl Clock {
    fn fields(&mut self) -> [(&'static str, &mut Option<Duration>); 6] {
        let Self { remaining: [btime, wtime], increment: [binc, winc], byoyomi, move_time, .. } =
            self;
        [
            ("btime", btime),
            ("wtime", wtime),
            ("binc", binc),
            ("winc", winc),
            ("byoyomi", byoyomi),
            ("movetime", move_time),
        ]
    }
}

/// Reads milliseconds. A GUI's clock can run below zero, so the time is returned as what is left
/// and what is owed.
fn milliseconds(word: Option<&str>) -> Result<(Duration, Duration), ParseError> {
    let count = argument::<f64>(word, "milliseconds")?;
    let time = |count: f64| Duration::from_millis(count as u64);
    let times = count.is_finite().then(|| (time(count), time(-count)));
    times.ok_or_else(|| ParseError::expected("milliseconds", word))
}

/// The limits of a search.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Go {
    /// `ponder`
    pub ponder: bool,
    /// `infinite`
    pub infinite: bool,
    /// The times.
    pub clock: Clock,
    /// `nodes`
    pub nodes: Option<u64>,
    /// `depth`
    pub depth: Option<u32>,
    /// `searchmoves`; empty for all moves.
    pub search_moves: Vec<String>,
}

impl FromStr for Command {
    type Err = ParseError;

    fn from_str(line: &str) -> Result<Self, ParseError> {
        let (word, rest) = first_word(line);
        Ok(match word {
            "usi" => Self::Usi,
            "isready" => Self::IsReady,
            "setoption" => set_option(rest)?,
            "usinewgame" => Self::NewGame,
            "position" => position(rest)?,
            "go" | "ponderhit" => {
                let (command, error) = search(word, rest);
                return error.map_or(Ok(command), Err);
            }
            "stop" => Self::Stop,
            "gameover" => Self::GameOver(match rest {
                "win" => Some(GameResult::Win),
                "lose" => Some(GameResult::Lose),
                "draw" => Some(GameResult::Draw),
                _ => None,
            }),
            "eval" => Self::Eval,
            "quit" => Self::Quit,
            _ => return Err(ParseError::unknown(word)),
        })
    }
}

impl Command {
    /// What can be understood of a faulty line on which the GUI waits: a search is owed its answer,
    /// and a stop must be obeyed, whatever other words come with them.
    pub fn salvage(line: &str) -> Option<Self> {
        match first_word(line) {
            (word @ ("go" | "ponderhit"), rest) => Some(search(word, rest).0),
            (word @ ("stop" | "quit" | "isready" | "usi"), _) => word.parse().ok(),
            _ => None,
        }
    }
}

/// A `go` or a `ponderhit` without the words that make no sense, and the first of those.
fn search(word: &str, rest: &str) -> (Command, Option<ParseError>) {
    /// The time of a `go mate` whose own cannot be read.
    const MATE_TIME: Duration = Duration::from_secs(2);
    let ("go", ("mate", rest)) = (word, first_word(rest)) else {
        let (go, error) = go(rest);
        return (if word == "go" { Command::Go(go) } else { Command::PonderHit(go.clock) }, error);
    };
    let (time, rest) = first_word(rest);
    let extra =
        (!rest.is_empty()).then(|| ParseError::expected("nothing after the time", Some(rest)));
    match milliseconds(Some(time)) {
        _ if ["", "infinite"].contains(&time) => (Command::GoMate(None), extra),
        Ok((time, _)) => (Command::GoMate(Some(time)), extra),
        Err(error) => (Command::GoMate(Some(MATE_TIME)), Some(error)),
    }
}

fn set_option(rest: &str) -> Result<Command, ParseError> {
    let (keyword, rest) = first_word(rest);
    let (name, rest) = first_word(rest);
    let value = match (keyword, name.is_empty(), first_word(rest)) {
        ("name", false, ("", _)) => None,
        ("name", false, ("value", EMPTY)) => Some(String::new()),
        ("name", false, ("value", value)) => Some(value.to_owned()),
        _ => return Err(ParseError::expected("setoption name NAME value VALUE", None)),
    };
    Ok(Command::SetOption { name: name.into(), value })
}

fn position(rest: &str) -> Result<Command, ParseError> {
    let mut words = rest.split_whitespace();
    let start: Vec<&str> = words.by_ref().take_while(|&word| word != "moves").collect();
    let sfen = match start[..] {
        ["startpos"] => None,
        ["sfen", _, ..] => Some(start[1..].join(" ")),
        _ => return Err(ParseError::expected("startpos or sfen SFEN, then moves", Some(rest))),
    };
    Ok(Command::Position { sfen, moves: words.map(Into::into).collect() })
}

fn go(rest: &str) -> (Go, Option<ParseError>) {
    let (mut go, mut first_error, mut debts) = (Go::default(), None, [Duration::ZERO; 2]);
    let mut words = rest.split_whitespace().peekable();
    while let Some(word) = words.next() {
        // Limits start with a small letter, and neither numbers nor moves do.
        let mut value =
            || words.next_if(|word| !word.starts_with(|c: char| c.is_ascii_lowercase()));
        let mut read = || {
            match word {
                "ponder" => go.ponder = true,
                "infinite" => go.infinite = true,
                "nodes" => go.nodes = Some(argument(value(), "a node count")?),
                "depth" => go.depth = Some(argument(value(), "a depth")?),
                "movestogo" => go.clock.moves_to_go = Some(argument(value(), "a number of moves")?),
                "searchmoves" => {
                    go.search_moves.extend(std::iter::from_fn(&mut value).map(Into::into))
                }
                _ => {
                    let (value, fields) = (value(), go.clock.fields());
                    let field = fields.into_iter().enumerate().find(|(_, (name, _))| *name == word);
                    let (index, (_, field)) =
                        field.ok_or_else(|| ParseError::expected("a search limit", Some(word)))?;
                    let (time, debt) = milliseconds(value)?;
                    *field = Some(time);
                    // The two main times come first.
                    debts.get_mut(index).into_iter().for_each(|owed| *owed = debt);
                }
            }
            Ok(())
        };
        first_error = first_error.or(read().err());
    }
    for (increment, debt) in go.clock.increment.iter_mut().zip(debts) {
        *increment = increment.map(|time| time.saturating_sub(debt));
    }
    (go, first_error)
}

impl fmt::Display for Clock {
    /// Each time that is set, after a space.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut clock = *self;
        clock.fields().into_iter().try_for_each(|(name, time)| {
            time.map_or(Ok(()), |time| write!(f, " {name} {}", time.as_millis()))
        })?;
        self.moves_to_go.map_or(Ok(()), |moves| write!(f, " movestogo {moves}"))
    }
}

impl fmt::Display for Go {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |is_set, word| if is_set { word } else { "" };
        write!(f, "go{}{}", word(self.ponder, " ponder"), word(self.infinite, " infinite"))?;
        self.clock.fmt(f)?;
        self.nodes.map_or(Ok(()), |nodes| write!(f, " nodes {nodes}"))?;
        self.depth.map_or(Ok(()), |depth| write!(f, " depth {depth}"))?;
        write_list(f, "searchmoves", &self.search_moves)
    }
}

pub(super) fn write_list(f: &mut fmt::Formatter<'_>, name: &str, moves: &[String]) -> fmt::Result {
    if moves.is_empty() { Ok(()) } else { write!(f, " {name} {}", moves.join(" ")) }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usi => f.write_str("usi"),
            Self::IsReady => f.write_str("isready"),
            Self::SetOption { name, value: None } => write!(f, "setoption name {name}"),
            Self::SetOption { name, value: Some(value) } => {
                let value = if value.is_empty() { EMPTY } else { value };
                write!(f, "setoption name {name} value {value}")
            }
            Self::NewGame => f.write_str("usinewgame"),
            Self::Position { sfen, moves } => {
                match sfen {
                    Some(sfen) => write!(f, "position sfen {sfen}")?,
                    None => f.write_str("position startpos")?,
                }
                write_list(f, "moves", moves)
            }
            Self::Go(go) => go.fmt(f),
            Self::GoMate(Some(time)) => write!(f, "go mate {}", time.as_millis()),
            Self::GoMate(None) => f.write_str("go mate infinite"),
            Self::Stop => f.write_str("stop"),
            Self::PonderHit(clock) => write!(f, "ponderhit{clock}"),
            Self::GameOver(result) => f.write_str(match result {
                Some(GameResult::Win) => "gameover win",
                Some(GameResult::Lose) => "gameover lose",
                Some(GameResult::Draw) => "gameover draw",
                None => "gameover",
            }),
            Self::Eval => f.write_str("eval"),
            Self::Quit => f.write_str("quit"),
        }
    }
}
