//! What the engines find out about one position.

use kiban_analysis::Analysis;
use kiban_base::games::{GameKind, referee};
use kiban_base::scores;
use kiban_game::Player;
use kiban_sdk::{Position, Score, Solution, Verdict};

/// A longer line would mostly be a guess.
const MAX_LINE: usize = 12;

/// What a solver has proved for the side to move.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Proof {
    Win(Vec<String>),
    /// It is in check, and is mated whatever it does.
    Loss,
    /// It has no win by checks, or by threats.
    NoWin,
    #[default]
    Unknown,
}

impl Proof {
    pub fn of(solution: Solution) -> Self {
        match solution.verdict {
            // A solver gives the defence first if the side to move is the one that is mated.
            Verdict::Mate if solution.line.len().is_multiple_of(2) => Self::Loss,
            Verdict::Mate => Self::Win(solution.line),
            Verdict::NoMate => Self::NoWin,
            Verdict::Unknown => Self::Unknown,
        }
    }

    pub fn win(&self) -> Option<&Vec<String>> {
        if let Self::Win(line) = self { Some(line) } else { None }
    }
}

/// Its values are those of the side to move.
#[derive(Clone, Debug, Default)]
pub struct Outlook {
    pub win_rate: f64,
    pub lead: Option<f64>,
    /// The best moves, all of them legal.
    pub line: Vec<String>,
    /// Whether the search sees that it is mated.
    pub is_mated: bool,
    /// Whether the opponent is proved to have no win after the first move of `line`.
    pub has_defence: bool,
    /// Go: a digit for each point from A1. 0 is White's, and 9 Black's.
    pub owners: String,
    pub proof: Proof,
}

impl Outlook {
    /// That of a position in which the game is over, unless it goes on. Go's is over only when the
    /// dead stones are known, so it is analysed like any other.
    pub fn at_end(position: &Position, is_last: bool) -> Option<Self> {
        let game = referee(position).ok().filter(|_| position.game != GameKind::Go.name())?;
        let outcome = game.result().filter(|_| is_last || game.moves().is_empty())?;
        let proof = if outcome.winner == Some(position.role.opponent()) {
            Proof::Loss
        } else {
            Proof::NoWin
        };
        Some(Self { win_rate: outcome.reward(position.role).into(), proof, ..Self::default() })
    }

    pub fn of(position: &Position, analysis: &Analysis) -> Result<Self, String> {
        let best = analysis.report.lines.first();
        let (best, win_rate) = best
            .and_then(|best| Some((best, scores::stated_win_rate(best)?)))
            .ok_or("the player reports no score for its move")?;
        let mut game = referee(position).map_err(|error| error.0)?;
        let line = best.moves.iter().take(MAX_LINE).map_while(|text| game.make(text).ok());
        let digit =
            |owner: &f32| char::from(b'0' + (4.5 * (owner.clamp(-1.0, 1.0) + 1.0)).round() as u8);
        Ok(Self {
            win_rate,
            lead: analysis.lead(&best.moves[0]).map(Into::into),
            line: line.collect(),
            is_mated: matches!(best.score, Some(Score::Mate(..=0))),
            owners: analysis.estimate.owners.iter().map(digit).collect(),
            ..Self::default()
        })
    }

    /// The win rate and the lead of `player`, where `to_move` is to move. A proof has the last word.
    pub fn values(&self, player: Player, to_move: Player) -> (f64, Option<f64>) {
        let win_rate = match self.proof {
            Proof::Win(_) => 1.0,
            Proof::Loss => 0.0,
            _ => self.win_rate,
        };
        if player == to_move {
            (win_rate, self.lead)
        } else {
            (1.0 - win_rate, self.lead.map(|it| -it))
        }
    }
}
