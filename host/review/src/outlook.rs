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
    /// Whether the player gave no score, as some do for a forced move. The win rate is then a neighbour's.
    pub is_unscored: bool,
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
        let has_lost = outcome.winner == Some(position.role.opponent());
        let proof = if has_lost { Proof::Loss } else { Proof::NoWin };
        Some(Self { win_rate: outcome.reward(position.role).into(), proof, ..Self::default() })
    }

    /// That of an analysis, which ended with the `chosen` move.
    pub fn of(
        position: &Position,
        chosen: Option<String>,
        analysis: &Analysis,
    ) -> Result<Self, String> {
        let best = analysis.report.lines.first();
        let Some((best, win_rate)) = best.and_then(|it| Some((it, scores::stated_win_rate(it)?)))
        else {
            return Ok(Self { line: Vec::from_iter(chosen), is_unscored: true, ..Self::default() });
        };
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

/// Gives each outlook without a score the win rate of the next position, so that its move loses
/// nothing. At the end of the game that is the win rate of the position before.
pub fn fill_unscored(outlooks: &mut [Outlook], positions: &[Position]) {
    let last_scored = outlooks.iter().rposition(|it| !it.is_unscored).unwrap_or(0);
    let backwards = (0..last_scored).rev().map(|at| (at, at + 1));
    for (at, from) in backwards.chain((last_scored + 1..outlooks.len()).map(|at| (at, at - 1))) {
        if outlooks[at].is_unscored {
            outlooks[at].win_rate =
                outlooks[from].values(positions[at].role, positions[from].role).0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_without_a_score_takes_that_of_its_neighbour() {
        let position =
            |at: usize| GameKind::Renju.position(String::new(), Vec::new(), Player::BOTH[at % 2]);
        let outlook = |rate: Option<f64>| Outlook {
            win_rate: rate.unwrap_or(0.0),
            is_unscored: rate.is_none(),
            ..Outlook::default()
        };
        let mut outlooks = [None, Some(0.25), None, Some(0.5), Some(1.0), None].map(outlook);
        fill_unscored(&mut outlooks, &Vec::from_iter((0..6).map(position)));
        assert_eq!(outlooks.map(|it| it.win_rate), [0.75, 0.25, 0.5, 0.5, 1.0, 0.0]);
    }
}
