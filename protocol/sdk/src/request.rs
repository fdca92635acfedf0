//! What the host asks for, and what a plugin answers. As JSON, the requests are those of the pipe
//! protocol.

use std::path::PathBuf;
use std::time::Duration;

use kiban_abi as abi;
use kiban_abi::strings::{List, read, read_list, to_c};
use kiban_game::{Game, Player, SetupError};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A start and the moves from it, in the notation that `kiban.h` gives for each game.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// The game's name.
    pub game: String,
    /// The start.
    pub setup: String,
    /// The moves.
    pub moves: Vec<String>,
    /// Whom the request is for.
    pub role: Player,
}

impl Position {
    /// The position as a game, with `role` to move.
    pub fn game<G: Game>(&self) -> Result<G, SetupError> {
        if self.game != G::NAME {
            return Err(SetupError(format!("expected {}, got {}", G::NAME, self.game)));
        }
        let mut game = G::from_history(&self.setup, &self.moves)?;
        game.give_turn(self.role);
        Ok(game)
    }

    /// Lends the C table to `body`.
    pub fn with_table<R>(&self, body: impl FnOnce(&abi::Position) -> R) -> R {
        let (game, setup, moves) = (to_c(&self.game), to_c(&self.setup), List::new(&self.moves));
        let (game, setup, moves) = (game.as_ptr(), setup.as_ptr(), moves.as_ptr());
        let (size, role) = (abi::size::<abi::Position>(), self.role.0.into());
        body(&abi::Position { size, role, game, setup, moves })
    }

    /// Copies a C table.
    ///
    /// # Safety
    /// Its strings and its list are valid, or null.
    #[allow(unsafe_code, reason = "reading a table of the ABI")]
    pub unsafe fn of_table(
        &abi::Position { role, game, setup, moves, .. }: &abi::Position,
    ) -> Self {
        // SAFETY: the caller's promise.
        let (game, setup, moves) = unsafe { (read(game), read(setup), read_list(moves)) };
        Self { game, setup, moves, role: Player(role as u8) }
    }
}

/// Why the host searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// For a move.
    #[default]
    Play,
    /// On the opponent's time: no limit, until one appears in [`Task::time`](crate::Task::time).
    Ponder,
    /// For the reports: go on until told to stop.
    Analyse,
}

/// A request for a move.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Search {
    /// Why.
    pub mode: Mode,
    /// Whether the protocol can resign.
    pub may_resign: bool,
    /// Go: capture the dead stones before passing.
    pub cleanup: bool,
    /// The GUI wants this many exact lines; more may be reported.
    pub lines: u32,
    /// How often to report.
    #[serde(rename = "report_ms", serialize_with = "write_ms", deserialize_with = "read_ms")]
    pub report_every: Duration,
    /// A limit on the depth.
    pub depth: Option<u32>,
    /// A limit on the nodes.
    pub nodes: Option<u64>,
    /// Moves not to choose.
    pub excluded: Vec<String>,
    /// What a Go GUI asks beyond that, if it wants [details](crate::Task::detail_go).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub go: Option<crate::GoQuery>,
}

fn write_ms<S: Serializer>(time: &Duration, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_u32(time.as_millis().try_into().unwrap_or(u32::MAX))
}

fn read_ms<'de, D: Deserializer<'de>>(from: D) -> Result<Duration, D::Error> {
    u64::deserialize(from).map(Duration::from_millis)
}

impl Search {
    /// The playouts for each ply of a depth that was asked for.
    pub const PLAYOUTS_PER_PLY: u64 = 1000;

    /// The limit for a search that counts playouts and has no depth. It is `nodes`, or else what
    /// stands for `depth` if no clock runs, since the search would otherwise never end.
    pub fn playouts(&self, has_clock: bool) -> Option<u64> {
        let depth = self.depth.filter(|_| !has_clock && self.mode == Mode::Play);
        self.nodes.or(depth.map(|plies| Self::PLAYOUTS_PER_PLY * u64::from(plies)))
    }
}

impl Default for Search {
    fn default() -> Self {
        Self {
            mode: Mode::Play,
            may_resign: true,
            cleanup: false,
            lines: 1,
            report_every: Duration::from_millis(500),
            depth: None,
            nodes: None,
            excluded: Vec::new(),
            go: None,
        }
    }
}

/// The answer to a [`Search`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// A move, and the reply that it expects.
    Move {
        /// The move.
        text: String,
        /// The reply to ponder on.
        ponder: Option<String>,
    },
    /// Give the game up.
    Resign,
    /// Leave the move to the next configured algorithm.
    Decline,
}

impl Choice {
    /// A move with no expected reply.
    pub fn play(text: impl Into<String>) -> Self {
        Self::Move { text: text.into(), ponder: None }
    }
}

/// A request for a solution.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The problem's name, for titles.
    pub name: String,
    /// Whether [`Solution::details`] is wanted.
    pub details: bool,
    /// Whether [`Solution::text`] is wanted.
    pub text: bool,
    /// Whether [`Solution::html`] is wanted.
    pub html: bool,
    /// Whether to report a line for each other first move that wins too, after the main line.
    pub alternatives: bool,
    /// Whether, if the side to move is in check and has no win, its defence and the mate are wanted.
    pub either_side: bool,
    /// Whether the position is from a game, so that even a futile defence counts.
    pub in_game: bool,
    /// What the problem's file says beside the position.
    pub composition: Composition,
}

/// What a problem's file says beside the position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Composition {
    /// [`SCREEN`](Self::SCREEN), or empty for an ordinary problem.
    pub condition: String,
    /// The composer's solution, which is legal but may not mate.
    pub line: Vec<String>,
    /// Why the file's solution cannot be played, or else empty.
    pub line_error: String,
}

impl Composition {
    /// The condition of a screen-shogi problem.
    pub const SCREEN: &str = "screen";
}

/// What a solver found out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    /// A forced win is proved.
    Mate,
    /// It is proved that there is none.
    NoMate,
    /// Time or memory ran out first.
    #[default]
    Unknown,
}

impl Verdict {
    /// `mate`, `nomate` or `unknown`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mate => "mate",
            Self::NoMate => "nomate",
            Self::Unknown => "unknown",
        }
    }
}

/// The answer to a [`Problem`]. Start from `Solution::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solution {
    /// The result.
    pub verdict: Verdict,
    /// A legal main line.
    pub line: Vec<String>,
    /// The plies of the solution, if not those of `line`.
    pub length: Option<u32>,
    /// Whether it is proved that no better solution exists.
    pub optimal: bool,
    /// A count of the work.
    pub nodes: u64,
    /// With [`Verdict::Unknown`], what ended the search: `time`, `memory`, or a noun of your own.
    pub ran_out: Option<String>,
    /// A JSON object whose fields join the result.
    pub details: Option<String>,
    /// The solution for a person to read.
    pub text: Option<String>,
    /// The solution as one self-contained page.
    pub html: Option<String>,
}

/// A request to learn a model.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Training {
    /// Files and folders of data.
    pub inputs: Vec<PathBuf>,
    /// The model to write. Checkpoints and plots go beside it.
    pub output: PathBuf,
}

/// A command that an algorithm adds to the protocol.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Command {
    /// What the user types.
    pub name: String,
    /// What a menu shows.
    pub label: String,
    /// What a GUI should ask for, each one of `point`, `points`, `player`, `text` and `path`.
    pub arguments: Vec<String>,
    /// What the reply holds: `nothing`, `text`, `points` or `labels`.
    pub shows: String,
}

impl Command {
    /// A command with these fields.
    pub fn new(name: &str, label: &str, arguments: &[&str], shows: &str) -> Self {
        let arguments = arguments.iter().map(|&kind| kind.into()).collect();
        Self { name: name.into(), label: label.into(), arguments, shows: shows.into() }
    }
}
