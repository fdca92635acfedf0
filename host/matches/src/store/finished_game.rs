//! A finished game, as a line of `games.jsonl` holds it.

use std::cmp::Ordering;

use kiban_game::setup::Fields;
use kiban_game::{Player, mix, stable_hash};
use serde::{Deserialize, Serialize};

/// The reasons for which an engine loses a game by its own failure.
pub const TIME: &str = "time";
pub const FORFEIT: &str = "forfeit";
pub const ILLEGAL_MOVE: &str = "illegal move";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Colour {
    Black,
    White,
}

/// The turns of an opening, which the engines took one after the other.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Negotiation {
    pub rule: String,
    pub turns: Vec<String>,
    pub times_ms: Vec<u64>,
    /// Whether the engine that began ended up with White.
    pub swapped: bool,
}

/// Version 1 has the fields up to `record`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FinishedGame {
    pub version: u32,
    pub id: u32,
    pub game: String,
    /// The engines' names, in a game of two seats.
    pub black: Option<String>,
    pub white: Option<String>,
    pub winner: Option<Colour>,
    pub reason: String,
    /// What exactly went wrong, or Go's score.
    pub detail: Option<String>,
    pub setup: String,
    pub moves: Vec<String>,
    pub times_ms: Vec<u64>,
    pub record: Option<String>,
    /// The opening's number in the order of play, and how many of the moves it gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_plies: Option<usize>,
    /// Renju: how the engines opened under an opening rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub negotiation: Option<Negotiation>,
    /// How each move's player saw its own position, in hundredths of a pawn.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scores: Vec<Option<i32>>,
    /// GDL: the engine in each role, and the role's goal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub seats: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub goals: Vec<u8>,
    /// GDL: for each role, the moves at which it had a choice, and the milliseconds that they took.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub role_times: Vec<(u64, u64)>,
}

impl FinishedGame {
    /// The name of the engine in each seat.
    pub fn names(&self) -> Vec<&str> {
        let colours = self.black.iter().chain(&self.white).filter(|_| self.seats.is_empty());
        self.seats.iter().chain(colours).map(String::as_str).collect()
    }

    /// The engines of a schedule in the seats in which they played, which a swap has exchanged.
    pub fn seated(&self, mut scheduled: Vec<usize>) -> Vec<usize> {
        if self.negotiation.as_ref().is_some_and(|it| it.swapped) {
            scheduled.reverse();
        }
        scheduled
    }

    pub fn winner(&self) -> Option<Player> {
        self.winner.map(|colour| Player(colour as u8))
    }

    pub fn set_winner(&mut self, winner: Option<Player>) {
        self.winner = winner.map(|winner| [Colour::Black, Colour::White][winner.side()]);
    }

    /// How the first seat's engine did against the other, by the mean goals of their seats.
    /// `None` in a game for one.
    pub fn first_seat_result(&self) -> Option<Ordering> {
        if self.goals.is_empty() {
            let lead = self.winner.map_or(0, |winner| if winner == Colour::Black { 1 } else { -1 });
            return Some(lead.cmp(&0));
        }
        let [(own, own_seats), (other, other_seats)] = [0, 1].map(|first| {
            let goals = self.goals.iter().skip(first).step_by(2);
            (goals.clone().map(|&goal| usize::from(goal)).sum::<usize>(), goals.count())
        });
        (other_seats > 0).then(|| (own * other_seats).cmp(&(other * own_seats)))
    }

    /// For each seat, the moves that its engine chose and the milliseconds that they took.
    pub fn time_use(&self) -> Vec<(u64, u64)> {
        if !self.goals.is_empty() {
            return self.role_times.clone();
        }
        // An SFEN says `w`, and the other games' setups say `turn=w`.
        let first = usize::from(self.setup.split(' ').any(|word| word == "w" || word == "turn=w"));
        let mut seats = vec![(0, 0_u64); 2];
        for (ply, &time) in self.times_ms.iter().enumerate().skip(self.opening_plies.unwrap_or(0)) {
            let (moves, total) = &mut seats[(first + ply) % 2];
            (*moves, *total) = (*moves + 1, total.saturating_add(time));
        }
        seats
    }

    pub fn is_fault(&self) -> bool {
        [TIME, FORFEIT, ILLEGAL_MOVE].contains(&self.reason.as_str())
    }

    /// Equal for two lines that tell of the same game, however long its moves took.
    pub fn digest(&self) -> u64 {
        self.digest_with(&self.moves)
    }

    /// The same, but equal too for games of Go or renju that are turns or mirror images of each other.
    pub fn symmetric_digest(&self) -> u64 {
        let size = Fields::parse(&self.setup).and_then(|fields| fields.size(0));
        let Ok((width @ 1..=26, height @ 1..=26)) = size else { return self.digest() };
        let from_centre = |text: &String| {
            let (column, row) = (*text.as_bytes().first()?, text.get(1..)?.parse::<u8>().ok()?);
            // Go writes its columns in capitals, and has no I.
            let x = i64::from(column % 32) - i64::from((b'J'..=b'Z').contains(&column));
            Some([2 * x - 1 - width as i64, 2 * i64::from(row) - 1 - height as i64])
        };
        let mut images = [self.digest_with(&[]); 8];
        for point in self.moves.iter().map(from_centre) {
            // A pass looks the same from every side.
            let codes = point.map_or([i64::MIN; 8], |[x, y]| {
                let turns =
                    [[x, y], [-x, y], [x, -y], [-x, -y], [y, x], [-y, x], [y, -x], [-y, -x]];
                turns.map(|[x, y]| (x << 16) + y)
            });
            images = std::array::from_fn(|turn| mix(images[turn] ^ codes[turn] as u64));
        }
        images.into_iter().fold(u64::MAX, u64::min)
    }

    fn digest_with(&self, moves: &[String]) -> u64 {
        let result = format!("{:?} {:?} {:?}", self.names(), self.winner, self.goals);
        digest(moves.iter().chain([&self.setup, &self.reason, &result]))
    }
}

pub fn digest<'a>(words: impl Iterator<Item = &'a String>) -> u64 {
    words.fold(0, |hash, word| mix(hash ^ stable_hash(word.as_bytes())))
}
