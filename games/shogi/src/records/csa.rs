//! The Computer Shogi Association's format. A line with `/` alone starts another game.

mod notes;
mod words;
mod writer;

use kiban_game::text::excerpt;
use kiban_game::{Game, Player};

use self::words::NAMES;
pub use self::words::{ending_word, move_text};
pub use self::writer::write;
use super::layout::{Kind, Layout, Square};
use super::notation::{self, MoveDescription};
use super::record::{Entry, ILLEGAL, Record, Result, error_at, push_move, replay};
use crate::{Move, Shogi};

/// How the lines start that say nothing of the position or the moves. The last three are in the
/// files of the 81Dojo server.
const REMARKS: [&str; 7] = ["'", "$", "#", "N", "To_Move:", "I+", "I-"];

pub fn is_csa(text: &str) -> bool {
    text.lines().any(|line| match line.trim().as_bytes() {
        [b'P', b'I'] | [b'P', b'I' | b'+' | b'-', b'0'..=b'9', b'0'..=b'9', ..] => true,
        [b'P', b'I', b',' | b'\'', ..] | [b'V', b'2' | b'3', b'.', b'0'..=b'9'] => true,
        [b'P', b'1', b' ' | b'+' | b'-' | b'*', ..] => {
            line.is_ascii() && line.contains(['*', '+', '-'])
        }
        [b'+' | b'-', rest @ ..] => {
            rest.len() >= 6
                && rest[..4].iter().all(u8::is_ascii_digit)
                && kind_named(&rest[4..6]).is_some()
        }
        _ => false,
    })
}

pub fn kind_named(name: &[u8]) -> Option<Kind> {
    NAMES.iter().position(|known| known.as_bytes() == name)
}

pub fn read(text: &str) -> impl Iterator<Item = Result<Entry<'_>>> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut unclaimed = lines.clone().peekable();
    let lines = lines.filter(|(_, line)| !REMARKS.iter().any(|start| line.starts_with(start)));
    let parts = lines.flat_map(|(number, line)| {
        let code = line.split('\'').next().unwrap_or_default();
        code.split(',').map(move |statement| (number, statement.trim()))
    });
    let mut statements = parts.filter(|it| !it.1.is_empty()).peekable();
    std::iter::from_fn(move || {
        while statements.next_if(|it| it.1 == "/").is_some() {}
        let line = statements.peek()?.0;
        // Files that were joined have no `/`, but each starts with its version.
        let (mut is_first, mut last_line) = (true, line);
        let mut own = std::iter::from_fn(|| {
            let may_be_version = std::mem::take(&mut is_first);
            let next =
                statements.next_if(|it| it.1 != "/" && (may_be_version || !it.1.starts_with('V')));
            next.inspect(|it| last_line = it.0)
        });
        let game = game(line, &mut own);
        own.for_each(drop);
        let is_own =
            |&(number, text): &(usize, &str)| number <= last_line || text.starts_with(['\'', '$']);
        let lines = Vec::from_iter(std::iter::from_fn(|| unclaimed.next_if(is_own)).map(|it| it.1));
        let annotate = Box::new(move |tree: &mut _| notes::annotate(tree, &lines));
        Some(Ok(Entry { diagram: None, game, annotate }))
    })
}

/// The statements that start with `P`.
#[derive(Default)]
struct Start {
    layout: Layout,
    /// A bit for each of `P1` to `P9` that has come.
    rows: u16,
    /// Who holds every piece that is left.
    holds_rest: Option<Player>,
}

fn square(file: u8, rank: u8) -> Square {
    (file.wrapping_sub(b'0').into(), rank.wrapping_sub(b'0').into())
}

impl Start {
    fn put(&mut self, sign: u8, at: Square, name: &[u8]) -> Option<()> {
        let owner = Player(b"+-".iter().position(|&known| known == sign)? as u8);
        match (at, name) {
            ((0, 0), b"AL") => self.holds_rest.replace(owner).is_none().then_some(()),
            ((0, 0), _) => self.layout.hold(owner, kind_named(name)?, 1),
            _ => self.layout.put(at, owner, kind_named(name)?),
        }
    }

    /// Takes in what follows a `P`.
    fn read(&mut self, statement: &[u8]) -> Option<()> {
        let (&what, rest) = statement.split_first()?;
        let (pieces, odd) = rest.as_chunks::<4>();
        match what {
            b'I' if odd.is_empty() && self.layout.is_board_empty() => {
                self.layout.set_usual_board();
                pieces.iter().try_for_each(|piece| {
                    let (_, removed) = self.layout.take(square(piece[0], piece[1]))?;
                    (kind_named(&piece[2..]) == Some(removed)).then_some(())
                })
            }
            b'+' | b'-' if odd.is_empty() => pieces
                .iter()
                .try_for_each(|piece| self.put(what, square(piece[0], piece[1]), &piece[2..])),
            b'1'..=b'9' => {
                self.rows |= 1 << (what - b'1');
                // Editors drop and merge the spaces around the stars.
                let mut marks = rest.iter().copied().filter(|mark| !mark.is_ascii_whitespace());
                for file in (b'1'..=b'9').rev() {
                    // Some programs write the rows after a `PI`.
                    self.layout.take(square(file, what));
                    match marks.next()? {
                        b'*' => {}
                        sign => {
                            self.put(sign, square(file, what), &[marks.next()?, marks.next()?])?
                        }
                    }
                }
                marks.next().is_none().then_some(())
            }
            _ => None,
        }
    }

    /// The position, in which `turn` is `None` if no statement shows whose turn it is.
    fn finish(mut self, turn: Option<Player>) -> std::result::Result<Layout, String> {
        if self.rows != 0 && self.rows.count_ones() < 9 {
            return Err(format!("the board has no row P{}", self.rows.trailing_ones() + 1));
        }
        let turn = turn.ok_or("the file is cut off: no line with + or - ends the position")?;
        if self.rows == 0 && self.layout.is_board_empty() {
            self.layout.set_usual_board();
        }
        self.holds_rest.inspect(|&player| self.layout.give_rest(player));
        self.layout.turn = turn;
        Ok(self.layout)
    }
}

fn game<'a>(
    first_line: usize,
    statements: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Record> {
    let mut start = Start::default();
    let (mut turn, mut written, mut ending, mut start_end) = (None, Vec::new(), "", first_line);
    for (line, statement) in statements {
        let wrong = |what| Err(error_at(line, format!("'{}' is not {what}", excerpt(statement))));
        match statement.as_bytes() {
            [b'P', rest @ ..] if written.is_empty() && start.read(rest).is_some() => {
                start_end = line
            }
            [b'P', ..] => return wrong("part of a position"),
            [sign @ (b'+' | b'-')] if written.is_empty() => {
                turn = Some(Player((*sign == b'-').into()))
            }
            [sign @ (b'+' | b'-'), ..] => {
                turn.get_or_insert(Player((*sign == b'-').into()));
                push_move(&mut written, line, statement)?;
            }
            [b'%', ..] if ending_word(&statement[1..]).is_some() => ending = &statement[1..],
            [b'T', b'0'..=b'9', ..] | [b'V', ..] => {}
            _ => return wrong("a statement of CSA"),
        }
    }
    let start = start.finish(turn).map_err(|cause| error_at(start_end, cause))?.sfen(1);
    finish((&start, first_line), &written, ending)
}

/// The game of moves and an ending that are in CSA's notation.
pub fn finish(
    start: (&str, usize),
    moves: &[(usize, impl AsRef<str>)],
    ending: &str,
) -> Result<Record> {
    let (record, to_move) = replay(start, moves, ending.contains("ILLEGAL"), parse_move)?;
    let winner = match ending {
        "TORYO" | "TSUMI" | "TIME_UP" | "ILLEGAL_MOVE" => Some(to_move.opponent()),
        "KACHI" => Some(to_move),
        "+ILLEGAL_ACTION" | "+TIME_UP" => Some(Player::WHITE),
        "-ILLEGAL_ACTION" | "-TIME_UP" => Some(Player::BLACK),
        _ => None,
    };
    Ok(Record { winner, ..record })
}

pub fn parse_move(
    game: &Shogi,
    text: &str,
    _: Option<Move>,
) -> std::result::Result<Move, &'static str> {
    let &[_, _, _, file, rank, _, _] = text.as_bytes() else { return Err("is not a whole move") };
    let is_it = |mv: &MoveDescription| {
        mv.to == square(file, rank)
            && move_text(game.to_move(), mv.from, mv.to, mv.arriver()) == text
    };
    let found = notation::legal_moves(game).into_iter().find(is_it);
    found.map(|mv| mv.mv).ok_or(ILLEGAL)
}
