//! Reads and writes SGF files, for any game.
//!
//! ```
//! let text = "My game (a win)\n(;SZ[9];B[cc](;W[dd])(;W[ee]))";
//! let game = kiban_records::sgf::games(text).next().unwrap()?;
//! assert_eq!(game.all("W").map(|mv| mv.value).collect::<Vec<_>>(), ["dd"]);
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod scan;
mod tree;

use kiban_game::SetupError;

pub use self::scan::{Game, Property};
use self::scan::{Scanner, find_game};
pub use self::tree::{fill, mark, write};
use crate::text::half_width;

/// Whether a game of SGF starts anywhere in `text`.
pub fn is_sgf(text: &str) -> bool {
    find_game(text).is_some()
}

/// Each game in `text`, or the line at which it is broken or cut off.
pub fn games(text: &str) -> impl Iterator<Item = Result<Game<'_>, SetupError>> {
    Scanner::new(text)
}

/// Like [`games`], but a game whose variations set stones up gives each of those.
pub fn problems(text: &str) -> impl Iterator<Item = Result<Game<'_>, SetupError>> {
    let split = |game| Game::problems(game).into_iter().map(Ok).collect();
    games(text).flat_map(move |game| game.map_or_else(|error| vec![Err(error)], split))
}

/// The width and the height that `SZ` gives, if the game has that property.
pub fn size(game: &Game) -> Result<Option<(usize, usize)>, SetupError> {
    let Some(property) = game.get("SZ") else { return Ok(None) };
    let text: String = property.value.chars().map(half_width).collect();
    let (width, height) = text.split_once([':', 'x', '×']).unwrap_or((&text, &text));
    let side = |text: &str| text.trim().trim_end_matches('路').parse().ok();
    side(width).zip(side(height)).map(Some).ok_or_else(|| property.error("is no board size"))
}

/// The column and the row, from 0 at the upper left, of a point such as `cd`.
pub fn point(value: &str) -> Option<(usize, usize)> {
    match *value.trim().as_bytes() {
        [x @ b'a'..=b'z', y @ b'a'..=b'z'] => Some(((x - b'a').into(), (y - b'a').into())),
        _ => None,
    }
}

/// The inverse of [`point`].
pub fn point_value((x, y): (usize, usize)) -> String {
    [x, y].map(|index| char::from(b'a' + index as u8)).into_iter().collect()
}

/// The value of `SZ` for a board.
pub fn size_value((width, height): (usize, usize)) -> String {
    if width == height { width.to_string() } else { format!("{width}:{height}") }
}

/// Whether a move's `value` is a pass. Old files write `tt` where the board has no such point.
pub fn is_pass(value: &str, (width, height): (usize, usize)) -> bool {
    value.is_empty()
        || value.eq_ignore_ascii_case("pass")
        || (value == "tt" && width.min(height) < 20)
}

/// The points of a value of `AB`, `AW` or `AE`: a point, a rectangle such as `aa:cc`, or several of
/// those between commas. `None` stands for a part that is neither.
pub fn points(value: &str) -> impl Iterator<Item = Option<(usize, usize)>> {
    value.split(',').filter(|part| !part.trim().is_empty()).flat_map(|part| {
        let (one, other) = part.split_once(':').unwrap_or((part, part));
        let corners = point(one).zip(point(other));
        let inside = corners.into_iter().flat_map(|((x0, y0), (x1, y1))| {
            let column = move |x| (y0.min(y1)..=y0.max(y1)).map(move |y| Some((x, y)));
            (x0.min(x1)..=x0.max(x1)).flat_map(column)
        });
        inside.chain(corners.is_none().then_some(None))
    })
}

/// Refuses a game whose rectangles of setup stones would take long to fill.
pub fn check_setup_size(game: &Game) -> Result<(), SetupError> {
    const MAX_STONES: usize = 1_000_000;
    let edits = game.nodes().flatten().filter(|it| it.is("AB") || it.is("AW") || it.is("AE"));
    match edits.flat_map(|edit| points(edit.value).map(move |_| edit)).nth(MAX_STONES) {
        Some(edit) => Err(edit.error(&format!("is past the limit of {MAX_STONES} setup stones"))),
        None => Ok(()),
    }
}
