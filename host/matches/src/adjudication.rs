//! Ending a game before the rules do.

use anyhow::{bail, ensure};
use clap::Args;
use kiban_base::games::GameKind;
use kiban_sdk::Position;
use serde::{Deserialize, Serialize};

const DEFAULT_RESIGN_MOVES: u16 = 3;
const DEFAULT_DRAW_MOVES: u16 = 8;

#[derive(Clone, Debug, Default, Args, Serialize, Deserialize)]
#[command(next_help_heading = "Adjudication")]
#[serde(default)]
pub struct Adjudication {
    /// Draws a game of this many plies, or counts it in Go [default: shogi 512, Go 4 a point, GDL 10000]
    #[arg(long, value_name = "N")]
    pub max_moves: Option<u32>,
    /// Ends a game in which both engines see this lead for one side, in hundredths of a pawn
    #[arg(long, value_name = "CP")]
    pub resign_score: Option<u16>,
    /// For how many moves each they must [default: 3]
    #[arg(long, value_name = "N")]
    pub resign_moves: Option<u16>,
    /// Draws a game in which neither engine sees a greater lead than this
    #[arg(long, value_name = "CP")]
    pub draw_score: Option<u16>,
    /// For how many moves each [default: 8]
    #[arg(long, value_name = "N")]
    pub draw_moves: Option<u16>,
    /// The plies before which no game is drawn by score [default: 0]
    #[arg(long, value_name = "N")]
    pub draw_after: Option<u32>,
    /// Go: a GTP program whose final_score decides the games that are counted
    #[arg(long, value_name = "cmd:COMMAND LINE")]
    pub scorer: Option<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Ruling {
    LastMoverWins,
    Draw,
}

impl Adjudication {
    pub fn check(&self, game: GameKind) -> anyhow::Result<()> {
        ensure!(self.scorer.is_none() || game == GameKind::Go, "scorer does not apply to {game}");
        ensure!(!self.needs_scores() || game != GameKind::Gdl, "GGP players give no scores");
        ensure!(
            self.max_moves != Some(0)
                && ![self.resign_score, self.resign_moves, self.draw_moves].contains(&Some(0)),
            "max_moves, resign_score, resign_moves and draw_moves are at least 1"
        );
        ensure!(
            self.resign_score.is_some() || self.resign_moves.is_none(),
            "resign_moves needs a resign_score"
        );
        ensure!(
            self.draw_score.is_some() || (self.draw_moves.is_none() && self.draw_after.is_none()),
            "draw_moves and draw_after need a draw_score"
        );
        Ok(())
    }

    /// Refuses a limit that would draw a game before the engines have moved. Go is counted instead.
    pub fn check_openings(&self, game: GameKind, openings: &[Position]) -> anyhow::Result<()> {
        let longest = openings.iter().map(|it| it.moves.len()).max().unwrap_or(0);
        match self.max_moves.filter(|&most| game != GameKind::Go && most as usize <= longest) {
            Some(most) => {
                bail!("max_moves is {most}, and an opening has {longest} already: raise it")
            }
            None => Ok(()),
        }
    }

    pub fn needs_scores(&self) -> bool {
        self.resign_score.or(self.draw_score).is_some()
    }

    /// Judges by `scores`: for each ply, how its player saw its own position, if it said.
    pub fn ruling(&self, scores: &[Option<i32>]) -> Option<Ruling> {
        // Whether the last `moves` of each player all fit, seen from the last mover's side.
        let all_of_last = |moves: u16, fits: &dyn Fn(i32) -> bool| {
            let plies = 2 * usize::from(moves);
            let mut last = scores.iter().rev().zip([1, -1].into_iter().cycle()).take(plies);
            scores.len() >= plies
                && last.all(|(score, sign)| score.is_some_and(|s| fits(s.saturating_mul(sign))))
        };
        let is_won = self.resign_score.is_some_and(|lead| {
            let moves = self.resign_moves.unwrap_or(DEFAULT_RESIGN_MOVES);
            all_of_last(moves, &|score| score >= lead.into())
        });
        let is_drawn = self.draw_score.is_some_and(|lead| {
            let moves = self.draw_moves.unwrap_or(DEFAULT_DRAW_MOVES);
            scores.len() >= self.draw_after.unwrap_or(0) as usize
                && all_of_last(moves, &|score| score.unsigned_abs() <= lead.into())
        });
        is_won.then_some(Ruling::LastMoverWins).or(is_drawn.then_some(Ruling::Draw))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_win_needs_both_engines_to_agree_throughout() {
        let rules =
            Adjudication { resign_score: Some(500), resign_moves: Some(2), ..Default::default() };
        let ruling = |scores: [i32; 4]| rules.ruling(&scores.map(Some));
        assert_eq!(ruling([-500, 600, -900, 500]), Some(Ruling::LastMoverWins));
        assert_eq!(ruling([-499, 600, -900, 500]), None);
        assert_eq!(ruling([900, 900, 900, 900]), None);
        assert_eq!(rules.ruling(&[None, Some(900), Some(-900), Some(900)]), None);
    }
}
