//! The mating problem that a record sets.

use std::str::FromStr;

use super::condition::Condition;
use super::layout::Layout;
use super::record::{Diagram, Entry, Record, Result, error_at};
use crate::{Shogi, setup};

/// What the defender of a mating problem holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DefenderHand {
    /// A diagram's defender holds the rest, unless both kings are on the board and its hand is
    /// written. In an SFEN or a CSA file the hand is as written.
    #[default]
    Auto,
    /// The hand is as written.
    Written,
    /// Every piece that is neither on the board nor in the attacker's hand.
    Rest,
}

impl FromStr for DefenderHand {
    type Err = &'static str;

    fn from_str(name: &str) -> std::result::Result<Self, Self::Err> {
        match name {
            "auto" => Ok(Self::Auto),
            "written" => Ok(Self::Written),
            "rest" => Ok(Self::Rest),
            _ => Err("the choices are auto, written and rest"),
        }
    }
}

impl DefenderHand {
    /// The SFEN of the problem at which `game` stands.
    pub fn sfen(self, game: &Shogi) -> String {
        if self != Self::Rest {
            return game.sfen();
        }
        Layout::of(game.position()).with_rest().sfen(game.position().game_ply())
    }
}

/// A mating problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// As USI's `position` gives it.
    pub position: String,
    /// Whether the diagram lists pieces in the defender's hand, and the rest took their place
    /// though nobody asked for that.
    pub replaces_hand: bool,
    /// What the file says that the problem is, unless it is an ordinary one.
    pub condition: Option<Condition>,
    /// The composer's solution in USI notation, which may be empty; or why it cannot be played.
    pub solution: Result<Vec<String>>,
}

impl Problem {
    /// One of which nothing is known but the position.
    pub fn bare(position: String) -> Self {
        Self { position, replaces_hand: false, condition: None, solution: Ok(Vec::new()) }
    }
}

/// A diagram is the problem, and so is a start at which a king is missing. For any other game it is
/// the position after the last move.
pub fn of_entry(entry: Entry, hand: DefenderHand) -> Result<Problem> {
    if let Some(diagram) = entry.diagram {
        return of_diagram(diagram, hand);
    }
    let Record { start, mut moves, .. } = entry.game?;
    let is_game = start.contains('K') && start.contains('k');
    let solution = Ok(if is_game { Vec::new() } else { std::mem::take(&mut moves) });
    let position = match hand {
        DefenderHand::Rest => {
            let game = <Shogi as kiban_game::Game>::from_history(&start, &moves);
            hand.sfen(&game.map_err(|error| error_at(0, error))?)
        }
        _ if is_game => format!("{start} moves {}", moves.join(" ")),
        _ => start,
    };
    Ok(Problem { solution, ..Problem::bare(position) })
}

fn of_diagram(diagram: Diagram, hand: DefenderHand) -> Result<Problem> {
    let Diagram { mut layout, line, has_defender_hand, condition, solution } = diagram;
    let (defender, is_auto) = (layout.defender(), hand == DefenderHand::Auto);
    let written = layout.hands[defender.side()];
    if hand == DefenderHand::Rest || (is_auto && !(has_defender_hand && layout.has_both_kings())) {
        layout.give_rest(defender);
    }
    let position = layout.sfen(1);
    setup::position(&position).map_err(|error| error_at(line, error))?;
    let is_changed = written != layout.hands[defender.side()];
    let replaces_hand = is_auto && is_changed && written.iter().any(|&n| n > 0);
    Ok(Problem { position, replaces_hand, condition, solution })
}
