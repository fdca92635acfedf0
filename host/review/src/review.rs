//! What a review says of one game.

use kiban_records::Label;
use serde::{Deserialize, Serialize};

/// Shogi's win by an entering king, in place of a move.
pub const DECLARATION: &str = "win";

/// One move. The fields up to `allowed_win` are those of `--json`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Verdict {
    pub ply: usize,
    pub side: String,
    #[serde(rename = "move")]
    pub mv: String,
    pub best: Option<String>,
    pub line: Vec<String>,
    /// Black's, after the move.
    pub win_rate: f64,
    /// The win rate that the mover gave up.
    pub loss: f64,
    pub points_lost: Option<f64>,
    pub label: Option<Label>,
    pub missed_win: Option<Vec<String>>,
    pub allowed_win: Option<Vec<String>>,
    /// Go: Black's lead after the move.
    pub lead: Option<f64>,
    /// The name of the plan of `missed_win` or `allowed_win`.
    pub plan: Option<String>,
}

impl Verdict {
    /// By which the moves of a game are ranked. A point counts as much as 2% of win rate.
    pub fn severity(&self) -> f64 {
        self.loss + self.points_lost.unwrap_or(0.0) / 50.0
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Review {
    pub id: String,
    pub game: String,
    pub black: String,
    pub white: String,
    pub date: String,
    pub winner: Option<String>,
    /// Whether the loser broke a rule. A move that cannot be played is not among the `moves`.
    #[serde(default)]
    pub ends_in_foul: bool,
    pub setup: String,
    /// The record's moves before `setup`, if it sets the board up anew in mid-game.
    #[serde(default)]
    pub moves_left_out: usize,
    /// Black's win rate and lead before the first move.
    pub start: (f64, Option<f64>),
    pub moves: Vec<Verdict>,
    /// The moves as a plugin gets them, which names the colour of one that is out of turn.
    pub history: Vec<String>,
    /// The ply of the move that allowed the proved win with which the game ended.
    pub last_chance: Option<usize>,
    /// Go: for each position, a digit for each point from A1. 0 is White's, and 9 Black's.
    pub owners: Vec<String>,
}

impl Review {
    pub fn json_line(&self) -> String {
        let Self { id, game, black, white, setup, moves, last_chance, .. } = self;
        let line = serde_json::json!({
            "id": id, "game": game, "black": black, "white": white,
            "setup": setup, "last_chance": last_chance, "moves": moves,
            "ends_in_foul": self.ends_in_foul, "moves_left_out": self.moves_left_out,
        });
        line.to_string()
    }

    /// `line`, played in place of the move at `ply`, as the game's players write it.
    pub fn spell(&self, ply: usize, line: &[String]) -> Vec<String> {
        use kiban_game::Game;
        match kiban_shogi::Shogi::from_history(&self.setup, &self.history[..ply - 1]) {
            Ok(game) if self.game == kiban_shogi::Shogi::NAME => {
                kiban_shogi::records::spell_line(&game, line)
            }
            _ => line.to_vec(),
        }
    }
}
