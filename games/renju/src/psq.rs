//! Piskvork's records.

use std::fmt::Write;
use std::time::Duration;

use crate::{Point, Setup};

/// A game from an empty board as a `.psq` file: the size, a line for each move with its time in
/// milliseconds, and the players' names. Points count from 1 at the upper left.
///
/// ```
/// use kiban_renju::{Point, Setup, psq};
///
/// let text = psq::write(&Setup::parse("")?, &[Point { x: 7, y: 0 }], &[], ["a", "b"]);
/// assert_eq!(text, "Piskvorky 15x15, 11:11, 0\n8,15,0\na\nb\n-1\n");
/// # Ok::<(), kiban_game::SetupError>(())
/// ```
pub fn write(setup: &Setup, moves: &[Point], times: &[Duration], players: [&str; 2]) -> String {
    let (width, height) = setup.size;
    let mut text = format!("Piskvorky {width}x{height}, 11:11, 0\n");
    for (index, Point { x, y }) in moves.iter().enumerate() {
        let time = times.get(index).map_or(0, Duration::as_millis);
        let _ = writeln!(text, "{},{},{time}", x + 1, height - usize::from(*y));
    }
    for name in players {
        // Readers take moves up to the first line that does not start like one.
        let guard = if name.starts_with(char::is_alphabetic) { "" } else { "_" };
        let _ = writeln!(text, "{guard}{}", name.replace(char::is_control, " "));
    }
    text + "-1\n"
}
