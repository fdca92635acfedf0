//! Turns what is known of each position into a verdict on each move.

use kiban_base::games::GameKind;
use kiban_game::Player;
use kiban_records::Label;
use kiban_sdk::Position;

use crate::outlook::{Outlook, Proof};
use crate::review::Verdict;

/// The least win rate that a move loses for each label.
const LOSSES: [(Label, f64); 3] =
    [(Label::Blunder, 0.25), (Label::Mistake, 0.14), (Label::Inaccuracy, 0.07)];
/// In Go, the points that make a move a mistake or an inaccuracy whatever it does to the win rate.
const POINTS: [(Label, f64); 2] = [(Label::Mistake, 6.0), (Label::Inaccuracy, 3.0)];
/// In Go, the points that a move must lose for its win rate to count. In a close ending a fraction
/// of a point swings the win rate, and no search is that exact.
const LEAST_POINTS: f64 = 1.0;
/// A player who has made a threat and keeps this win rate is taken to be winning still.
const WINNING: f64 = 0.97;

/// A game's positions, from its start to its end, and what is known of them.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub game: GameKind,
    pub positions: &'a [Position],
    pub outlooks: &'a [Outlook],
    /// Each move, without a colour.
    pub played: &'a [String],
}

fn label(loss: f64, points: Option<f64>) -> Option<Label> {
    let first =
        |table: &[(Label, f64)], value| table.iter().find(|it| value >= it.1).map(|it| it.0);
    let by_win_rate = first(&LOSSES, loss).filter(|_| points.is_none_or(|it| it >= LEAST_POINTS));
    by_win_rate.max(points.and_then(|points| first(&POINTS, points)))
}

fn rounded(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps + 0.0
}

impl Evidence<'_> {
    /// The win rate and the lead of `player` at the position `at`.
    pub fn values(&self, at: usize, player: Player) -> (f64, Option<f64>) {
        let (win_rate, lead) = self.outlooks[at].values(player, self.positions[at].role);
        (rounded(win_rate, 1e4), lead.map(|lead| rounded(lead, 100.0)))
    }

    /// The proved win at the position `at`, if the move that was played there let it go.
    fn missed_win(&self, at: usize) -> Option<&Vec<String>> {
        let line = self.outlooks[at].proof.win().filter(|line| line[0] != self.played[at])?;
        let (after, next) = (&self.outlooks[at + 1], self.outlooks.get(at + 2));
        let is_kept = match after.proof {
            Proof::Loss => true,
            Proof::Unknown if self.game == GameKind::Shogi => after.is_mated,
            // Renju's solver takes only the attacker's side, so the replies have to tell.
            Proof::Unknown | Proof::NoWin if self.game == GameKind::Renju => {
                !after.has_defence
                    && next.is_none_or(|it| it.proof != Proof::NoWin)
                    && self.values(at + 1, self.positions[at].role).0 >= WINNING
            }
            _ => false,
        };
        (!is_kept).then_some(line)
    }

    /// The opponent's proved win after the move at `at`, unless that could not be helped.
    fn allowed_win(&self, at: usize) -> Option<&Vec<String>> {
        let before = &self.outlooks[at];
        let had_it = at > 0
            && self.outlooks[at - 1].proof.win().is_some()
            && self.missed_win(at - 1).is_none();
        let was_lost = had_it || before.is_mated || before.proof == Proof::Loss;
        let had_better = self.best_line(at).first() != Some(&self.played[at]);
        self.outlooks[at + 1].proof.win().filter(|_| !was_lost && had_better)
    }

    /// Whether a verdict depends on there being a defence at the position `at`: the move there is
    /// blamed for a win, or the move before it left a proved win's line and may have kept the win.
    pub fn needs_defence(&self, at: usize) -> bool {
        let left_line = at.checked_sub(1).is_some_and(|before| {
            self.outlooks[before].proof.win().is_some_and(|line| line[0] != self.played[before])
                && self.missed_win(before).is_none()
        });
        matches!(self.outlooks[at].proof, Proof::Unknown | Proof::NoWin)
            && !self.outlooks[at].line.is_empty()
            && (left_line && self.game == GameKind::Renju
                || at < self.played.len() && self.allowed_win(at).is_some())
    }

    /// Whether the move at `at` is one of Black's handicap stones, or a pass of White's between them.
    fn places_handicap(&self, at: usize) -> bool {
        let is_whites_stone =
            |&it: &usize| self.positions[it].role == Player::WHITE && self.played[it] != "pass";
        let first = (0..self.played.len()).find(is_whites_stone).unwrap_or(0);
        self.game == GameKind::Go && first > 1 && at < first
    }

    fn best_line(&self, at: usize) -> &Vec<String> {
        self.outlooks[at].proof.win().unwrap_or(&self.outlooks[at].line)
    }

    /// That on the move at the position `at`.
    pub fn verdict(&self, at: usize) -> Verdict {
        let (mover, line) = (self.positions[at].role, self.best_line(at));
        let (before, after) = (self.values(at, mover), self.values(at + 1, mover));
        let (missed_win, allowed_win) =
            (self.missed_win(at).cloned(), self.allowed_win(at).cloned());
        // If the value falls after the best move, the search saw too little, and the player is not at fault.
        let is_blameless = line.first() == Some(&self.played[at]) || self.places_handicap(at);
        let lost =
            |before: f64, after: f64| if is_blameless { 0.0 } else { (before - after).max(0.0) };
        let loss = rounded(lost(before.0, after.0), 1e4);
        let points_lost =
            before.1.zip(after.1).map(|(before, after)| rounded(lost(before, after), 100.0));
        let is_proved = missed_win.is_some() || allowed_win.is_some();
        let (win_rate, lead) = self.values(at + 1, Player::BLACK);
        Verdict {
            ply: at + 1,
            side: mover.to_string().to_lowercase(),
            mv: self.played[at].clone(),
            best: line.first().cloned(),
            line: line.clone(),
            win_rate,
            loss,
            points_lost,
            label: label(loss, points_lost).max(is_proved.then_some(Label::Inaccuracy)),
            missed_win,
            allowed_win,
            lead,
            plan: None,
        }
    }

    /// How strongly the move at `at` calls for a closer look, from 1 on. A gain counts too, since it
    /// shows that one of the two searches was wrong.
    pub fn suspicion(&self, at: usize) -> f64 {
        let mover = self.positions[at].role;
        let (before, after) = (self.values(at, mover), self.values(at + 1, mover));
        let points = before.1.zip(after.1).map_or(0.0, |(before, after)| (before - after).abs());
        1.5 * f64::max((before.0 - after.0).abs() / LOSSES[2].1, points / POINTS[1].1)
    }

    /// The ply of the move that allowed the win which its opponent then held to the end.
    pub fn last_chance(&self) -> Option<usize> {
        let at = (0..self.played.len()).rev().find(|&at| self.allowed_win(at).is_some())?;
        let is_held =
            (at + 1..self.played.len()).step_by(2).all(|it| self.missed_win(it).is_none());
        is_held.then_some(at + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn go_is_judged_in_points_too() {
        assert_eq!(label(0.3, None), Some(Label::Blunder));
        assert_eq!(label(0.05, None), None);
        // A decided game still gets advice, and half a point in a close one is no blunder.
        assert_eq!(label(0.0, Some(12.0)), Some(Label::Mistake));
        assert_eq!(label(0.3, Some(0.5)), None);
        assert_eq!(label(0.3, Some(4.0)), Some(Label::Blunder));
    }
}
