//! Checks what a plugin answers against the rules.

use kiban_base::games::referee;
use kiban_base::in_match::Lapse;
use kiban_game::MoveError;
use kiban_sdk::{Batch, Evaluations, Position, Search};

use crate::plugins::Answers;

/// The move and the expected reply in their usual spelling; an illegal reply is dropped.
pub fn checked_move(
    given: &Answers,
    position: &Position,
    request: &Search,
) -> Result<Answers, String> {
    let Some(text) = given.get("move") else { return Ok(Answers::default()) };
    if text == "resign" && request.may_resign {
        return Ok(Answers::one("move", text));
    }
    let mut referee = referee(position).map_err(|error| error.to_string())?;
    let illegal = |it: MoveError| format!("{}{}': {}", Lapse::IllegalMove, it.text, it.cause);
    let mut checked = Answers::one("move", referee.make(text).map_err(illegal)?);
    let reply = given.get("ponder").filter(|&reply| reply != "win" && referee.result().is_none());
    checked.add_all("ponder", reply.and_then(|reply| referee.make(reply).ok()));
    Ok(checked)
}

/// The answers, if they have a result and their line is legal.
pub fn checked_solution(answers: Answers, position: &Position) -> Result<Answers, String> {
    match answers.get("result") {
        Some("mate") if answers.get("line").is_none() => return Err("a mate without a line".into()),
        Some("mate" | "nomate" | "unknown") => {}
        _ => return Err("the result is none of mate, nomate and unknown".into()),
    }
    let mut referee = referee(position).map_err(|error| error.to_string())?;
    for text in answers.all("line") {
        referee.make(text).map_err(|error| format!("its line has an {error}"))?;
    }
    Ok(answers)
}

/// The answers, if they have an owner for each of `count` points.
pub fn checked_ownership(answers: Answers, count: u32) -> Result<Answers, String> {
    match answers.all("owner").count() {
        given if given == count as usize => Ok(answers),
        given => Err(format!("it gave the owners of {given} points, and the board has {count}")),
    }
}

/// The answers, if they have a prior for each move and a value for each position of `batch`.
pub fn checked_evaluations(mut answers: Answers, batch: &Batch) -> Result<Answers, String> {
    /// What rounding may add to a value.
    const SLACK: f32 = 0.01;
    answers.evaluations.check_size(batch)?;
    let Evaluations { priors, values } = &mut answers.evaluations;
    if let Some(prior) = priors.iter().find(|prior| !(0.0..f32::INFINITY).contains(*prior)) {
        return Err(format!(
            "it gave the prior {prior}, and a prior is a number from 0 up, as softmax gives"
        ));
    } else if let Some(value) =
        values.iter().find(|value| value.is_nan() || value.abs() > 1.0 + SLACK)
    {
        return Err(format!("it gave the value {value}, and a value is a number from -1 to 1"));
    }
    values.iter_mut().for_each(|value| *value = value.clamp(-1.0, 1.0));
    Ok(answers)
}
