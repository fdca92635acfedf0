//! What the host adds to a solver's answer, so that it is clear which question was answered.

use std::time::Duration;

use kiban_base::problems::ProblemInput;
use kiban_game::text::counted;
use kiban_sdk::{Solution, Verdict};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Frame, Kind};
use serde_json::{Map, Value};

/// The pieces of a set, without the kings.
const SET_SIZE: u32 = 38;

/// Each remark as a sentence, and as a field of the JSON.
#[derive(Default)]
pub struct Remarks {
    pub sentences: Vec<String>,
    pub fields: Map<String, Value>,
}

impl Remarks {
    /// `time_left` is what the solver did not use of the problem's time.
    pub fn on(input: &ProblemInput, solution: &Solution, time_left: Duration) -> Self {
        let mut remarks = Self::default();
        if solution.verdict == Verdict::Unknown && solution.line.is_empty() {
            remarks
                .add_cause(solution.ran_out.as_deref().or(time_left.is_zero().then_some("time")));
        }
        if let Some(game) = input.position.as_ref().ok().and_then(|it| it.game::<Shogi>().ok()) {
            let (attacking, defending) =
                (Frame::of(game.position()), Frame::of_defender(game.position()));
            let is_mated =
                solution.verdict == Verdict::Mate && solution.line.len().is_multiple_of(2);
            if is_mated || attacking.1.king(DEFENDER).is_none() {
                remarks.add("defender_first", true, "The side to move is the defender.".into());
                remarks.add_hand(&defending.1);
            } else {
                remarks.add_hand(&attacking.1);
            }
        }
        remarks
    }

    fn add(&mut self, key: &str, value: impl Into<Value>, sentence: String) {
        self.fields.insert(key.into(), value.into());
        self.sentences.push(sentence);
    }

    fn add_cause(&mut self, ran_out: Option<&str>) {
        let sentence = match ran_out {
            Some("time") => "The time ran out: raise --time.".into(),
            Some("memory") => "The memory ran out: raise hash_mb with --set.".into(),
            Some(other) => format!("The solver ran out of {other}, so more time would not help."),
            None => "The solver gave up before its time ran out, and did not say why.".into(),
        };
        self.add("ran_out", ran_out, sentence);
    }

    fn add_hand(&mut self, board: &Board) {
        let count = |side| {
            board.pieces(side).count_ones() - u32::from(board.king(side).is_some())
                + board.hand(side).total()
        };
        let (hand, unused) =
            (board.hand(DEFENDER), SET_SIZE.saturating_sub(count(ATTACKER) + count(DEFENDER)));
        let pieces = Kind::IN_HAND.into_iter().rev().filter_map(|kind| match hand.count(kind) {
            0 => None,
            1 => Some(kind.kanji().to_string()),
            count => Some(format!("{}{count}", kind.kanji())),
        });
        let held =
            if hand.total() == 0 { "nothing".into() } else { Vec::from_iter(pieces).join(" ") };
        let sentence = match unused {
            0 => format!("The defender has {held} in hand, which is the rest of the set."),
            _ => format!(
                "The defender has {held} in hand. --defender-hand rest adds the {} of the set.",
                counted(unused as usize, "unused piece")
            ),
        };
        self.add("defender_hand", hand.spelled(Kind::letter), sentence);
    }
}
