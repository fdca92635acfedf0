//! The command `kata-raw-nn`, which prints what the network says without a search.

use std::fmt::Write;

use kiban_game::{Game, Player};
use kiban_go::Point;
use kiban_sdk::Result;

use crate::evaluator::{Evaluation, Evaluator};
use crate::state::State;
use crate::symmetry::Symmetry;

pub const NAME: &str = "kata-raw-nn";
/// That with which KataGo answers the command.
const OPTIMISM: f32 = 0.2;

/// The answer for a symmetry from 0 to 7, or for `all`.
pub fn run(evaluator: &mut Evaluator, state: &State, args: &[String]) -> Result<String> {
    let symmetries = match args {
        [all] if all.eq_ignore_ascii_case("all") => 0..=7,
        [word] if let Ok(number @ 0..8) = word.parse() => number..=number,
        _ => return Err("expected a symmetry from 0 to 7, or all".into()),
    };
    let mut text = String::new();
    for number in symmetries {
        writeln!(text, "symmetry {number}")?;
        write(&mut text, state, &evaluator.evaluate(state, Symmetry(number), OPTIMISM)?)?;
    }
    Ok(text.trim_end().into())
}

fn write(text: &mut String, state: &State, evaluation: &Evaluation) -> std::fmt::Result {
    let &Evaluation { win, loss, lead, score, score_square, .. } = evaluation;
    let (win, loss) = if state.game.to_move() == Player::WHITE { (win, loss) } else { (loss, win) };
    let [time_left, value_error, score_error] =
        evaluation.errors.map_or([-1.0; 3], |it| [it.time_left, it.value, it.score]);
    for (name, value, digits) in [
        ("whiteWin", win, 6),
        ("whiteLoss", loss, 6),
        ("noResult", (1.0 - win - loss).max(0.0), 6),
        ("whiteLead", state.for_mover(lead), 3),
        ("whiteScoreSelfplay", state.for_mover(score), 3),
        ("whiteScoreSelfplaySq", score_square, 3),
        ("varTimeLeft", time_left, 3),
        ("shorttermWinlossError", value_error, 3),
        ("shorttermScoreError", score_error, 3),
    ] {
        writeln!(text, "{name} {value:.digits$}")?;
    }
    let grid = state.game.grid();
    let table = |cells: Vec<String>| {
        Vec::from_iter(cells.chunks(grid.width()).rev().map(|row| row.join(" "))).join("\n")
    };
    let prior = |point| {
        let found = evaluation.priors.iter().find(|(legal, _)| *legal == point);
        found.map_or("     NAN".into(), |(_, prior)| format!("{prior:.6}"))
    };
    writeln!(text, "policy\n{}", table(grid.points().map(prior).collect()))?;
    writeln!(text, "policyPass {}", prior(Point::PASS))?;
    let owners = evaluation.ownership.iter().map(|for_black| format!("{:.7}", -for_black));
    writeln!(text, "whiteOwnership\n{}", table(owners.collect()))
}
