//! Released types for other solutions, which hold no lines.
#![allow(deprecated)]

use serde_json::{Value, json};

use super::{ATTACKER, Board, Frame, Move};

/// A move that also forces mate where the main line plays something else.
#[derive(Clone, Debug)]
#[deprecated = "use kiban_tsume::findings::Branch"]
pub struct Cook {
    /// The number of the move in the main line, from 1.
    pub ply: u32,
    /// The move.
    pub mv: Move,
    /// A board that it can be played on.
    pub board: Board,
    /// The plies of a whole solution through it.
    pub length: u32,
}

/// What a search for cooks found.
#[derive(Clone, Debug)]
#[deprecated = "use kiban_tsume::findings::Findings"]
pub struct Cooks {
    found: Vec<Cook>,
    complete: bool,
}

impl Cooks {
    /// `complete` says that every other move is proved to fail.
    pub fn new(mut found: Vec<Cook>, complete: bool) -> Self {
        found.sort_by_key(|cook| (cook.ply, cook.length, cook.mv));
        Self { found, complete }
    }

    /// Adds `cooks` and `cooks_complete` to a result's JSON object.
    pub fn add_to(&self, details: &mut Value, frame: Frame) {
        let entry = |cook: &Cook| json!({"ply": cook.ply, "move": frame.usi(cook.mv), "length": cook.length});
        details["cooks"] = self.found.iter().map(entry).collect();
        details["cooks_complete"] = self.complete.into();
    }

    /// A line for each cook, and one if there is none or the search did not finish.
    pub fn text(&self, frame: Frame) -> String {
        let line = |cook: &Cook| {
            let name = frame.notation(&cook.board, ATTACKER, cook.mv, None);
            format!("Cook: {}.{name} mates too, within {} plies.\n", cook.ply, cook.length)
        };
        let ending = match (self.complete, self.found.is_empty()) {
            (true, true) => "No cook.\n",
            (true, false) => "",
            (false, _) => "The search for cooks did not finish.\n",
        };
        self.found.iter().map(line).collect::<String>() + ending
    }
}
