//! A review in words, for the terminal and for a record's comments.

use kiban_game::text::counted;
use kiban_records::Label;

use crate::review::{Review, Verdict};
use crate::summary::{Moment, PHASES, Summary};

const LABELS: [&str; 3] = ["Inaccuracy", "Mistake", "Blunder"];
/// The moves of a line that a sentence shows.
const SHOWN_MOVES: usize = 5;

/// A user's text, which must not steer the terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The sentences about a move that has a label.
pub fn verdict(review: &Review, verdict: &Verdict) -> Option<String> {
    let spelled = |ply, line: &[String], most: usize| {
        review.spell(ply, &line[..line.len().min(most)]).join(" ")
    };
    let points =
        verdict.points_lost.map_or(String::new(), |points| format!("{points:.1} points and "));
    let (label, ply) = (LABELS[verdict.label? as usize], verdict.ply);
    let mut text = format!("{label}: it loses {points}{:.0}% of win rate.", 100.0 * verdict.loss);
    text += &match &verdict.missed_win {
        Some(line) => format!(" It lets a proved win go: {}.", spelled(ply, line, usize::MAX)),
        None => format!(" Better is {}.", spelled(ply, &verdict.line, SHOWN_MOVES)),
    };
    if let Some(line) = &verdict.allowed_win {
        text += &format!(" It allows a proved win: {}.", spelled(ply + 1, line, usize::MAX));
    }
    text.extend(verdict.plan.as_ref().map(|plan| format!(" The win is {}.", plain(plan))));
    text.extend(
        (review.last_chance == Some(ply)).then_some(" This was the last chance to stop it."),
    );
    Some(text)
}

/// The label in a line of a comment, if [`verdict`] wrote that line.
pub fn label_in(line: &str) -> Option<Label> {
    let (name, rest) = line.split_once(": it loses ")?;
    let labels = [Label::Inaccuracy, Label::Mistake, Label::Blunder];
    let label = labels.into_iter().find(|&label| LABELS[label as usize] == name);
    label.filter(|_| rest.contains("% of win rate. ") && rest.ends_with('.'))
}

/// The players, their counts, and a line for each move that is worse than an inaccuracy or has a proof.
pub fn game(review: &Review) -> String {
    let length = counted(review.moves.len(), "move");
    let mut lines = vec![format!("{}: {}, {length}", plain(&review.id), review.game)];
    if review.moves_left_out > 0 {
        let moves = counted(review.moves_left_out, "move");
        lines.push(format!("  It starts after {moves}, at the record's last setup or pass."));
    }
    for (side, name) in [("Black", &review.black), ("White", &review.white)] {
        let own = review.moves.iter().filter(|it| it.side.eq_ignore_ascii_case(side));
        let count = |label| own.clone().filter(|it| it.label == Some(label)).count();
        let [blunders, mistakes, inaccuracies] =
            [Label::Blunder, Label::Mistake, Label::Inaccuracy].map(count);
        lines.push(format!(
            "  {}: {}, {}, {inaccuracies} {}",
            format!("{side} {}", plain(name)).trim_end(),
            counted(blunders, "blunder"),
            counted(mistakes, "mistake"),
            if inaccuracies == 1 { "inaccuracy" } else { "inaccuracies" }
        ));
    }
    for it in &review.moves {
        let is_grave = it.label > Some(Label::Inaccuracy)
            || it.missed_win.is_some()
            || it.allowed_win.is_some();
        if let Some(text) = is_grave.then(|| verdict(review, it)).flatten() {
            let mv = review.spell(it.ply, std::slice::from_ref(&it.mv)).concat();
            lines.push(format!("  {:3}. {} {mv}. {text}", it.ply, it.side));
        }
    }
    if let Some(winner) = review.winner.as_ref().filter(|_| review.ends_in_foul) {
        let loser = if winner == "black" { "White" } else { "Black" };
        lines.push(format!("  {loser} lost by a foul."));
    }
    lines.join("\n") + "\n"
}

pub fn player(summary: &Summary) -> String {
    let name = plain(summary.player.as_deref().unwrap_or_default());
    let mut lines = vec![format!("{name}: {}", counted(summary.games.len(), "game"))];
    for (phase, tally) in PHASES.iter().zip(&summary.phases).filter(|(_, tally)| tally.moves > 0) {
        let accuracy = 100 * (tally.moves - tally.labels.iter().sum::<usize>()) / tally.moves;
        let moves = counted(tally.moves, "move");
        lines.push(format!("  {phase}: {accuracy}% of {moves} have no label"));
    }
    lines.push(format!("  {} let go", counted(summary.problems.len(), "proved win")));
    for Moment { game, verdict: Verdict { ply, loss, .. }, .. } in &summary.worst {
        let id = plain(&summary.games[*game].id);
        lines.push(format!("  {id}, move {ply}: it loses {:.0}% of win rate", 100.0 * loss));
    }
    lines.join("\n")
}
