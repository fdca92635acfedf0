//! The Computer Shogi Association's format. A line with `/` alone starts another game.

use kiban_game::text::excerpt;
use kiban_game::{Game, Player};

use super::{Cells, Found, board_field, even_cells, fault, notation, replay};
use crate::diagram::{LETTERS, SET, hands_field};
use crate::{Move, Shogi};

/// By kind, from the pawn.
const NAMES: [&str; 14] =
    ["FU", "KY", "KE", "GI", "KA", "HI", "KI", "OU", "TO", "NY", "NK", "NG", "UM", "RY"];

pub fn is_csa(text: &str) -> bool {
    let is_position = |line: &str| {
        ["PI", "P1", "P+", "P-"].iter().any(|start| line.starts_with(start)) && line.is_ascii()
    };
    text.lines().any(|line| is_position(line.trim_start()))
}

pub fn read(text: &str) -> Vec<Found> {
    let lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.starts_with(['\'', '$', 'N', 'V']));
    let parts = lines.flat_map(|(number, line)| {
        let code = line.split('\'').next().unwrap_or_default();
        code.split(',').map(move |statement| (number, statement.trim()))
    });
    let statements: Vec<(usize, &str)> = parts.filter(|it| !it.1.is_empty()).collect();
    statements.split(|it| it.1 == "/").filter(|game| !game.is_empty()).map(game).collect()
}

#[derive(Default)]
struct Start {
    cells: Cells,
    hands: [[u32; 7]; 2],
    /// Who holds every piece that is left.
    holds_rest: Option<usize>,
    is_white_to_move: bool,
}

fn kind(name: &[u8]) -> Option<usize> {
    NAMES.iter().position(|known| known.as_bytes() == name)
}

impl Start {
    fn cell(&mut self, file: u8, rank: u8) -> Option<&mut String> {
        self.cells
            .get_mut(usize::from(rank.checked_sub(b'1')?))?
            .get_mut(usize::from(b'9'.checked_sub(file)?))
    }

    fn put(&mut self, sign: u8, [file, rank]: [u8; 2], name: &[u8]) -> Option<()> {
        let side = b"+-".iter().position(|&known| known == sign)?;
        match ([file, rank] == *b"00", name) {
            (true, b"AL") => self.holds_rest = Some(side),
            (true, _) => *self.hands[side].get_mut(kind(name)?)? += 1,
            (false, _) => {
                let kind = kind(name)?;
                let letter =
                    format!("{}{}", if kind >= 8 { "+" } else { "" }, &LETTERS[kind % 8..][..1]);
                *self.cell(file, rank)? = if side == 1 { letter.to_lowercase() } else { letter };
            }
        }
        Some(())
    }

    /// Takes in what follows a `P`.
    fn read(&mut self, statement: &[u8]) -> Option<()> {
        let (&what, rest) = statement.split_first()?;
        let (pieces, odd) = rest.as_chunks::<4>();
        match what {
            b'I' if odd.is_empty() => {
                self.cells = even_cells();
                pieces.iter().try_for_each(|piece| self.cell(piece[0], piece[1]).map(String::clear))
            }
            b'+' | b'-' if odd.is_empty() => pieces
                .iter()
                .try_for_each(|piece| self.put(what, [piece[0], piece[1]], &piece[2..])),
            b'1'..=b'9' => {
                // Editors drop and merge the spaces around the stars.
                let mut marks = rest.iter().copied().filter(|mark| !mark.is_ascii_whitespace());
                for file in (b'1'..=b'9').rev() {
                    match marks.next()? {
                        b'*' => {}
                        sign => self.put(sign, [file, what], &[marks.next()?, marks.next()?])?,
                    }
                }
                marks.next().is_none().then_some(())
            }
            _ => None,
        }
    }

    fn sfen(mut self) -> String {
        for (kind, letter) in LETTERS.chars().enumerate().take(SET.len()) {
            let placed = self
                .cells
                .as_flattened()
                .iter()
                .filter(|cell| cell.to_uppercase().ends_with(letter))
                .count() as u32;
            let left = SET[kind].saturating_sub(placed + self.hands[0][kind] + self.hands[1][kind]);
            self.holds_rest.inspect(|&side| self.hands[side][kind] += left);
        }
        format!(
            "{} {} {} 1",
            board_field(&self.cells),
            if self.is_white_to_move { 'w' } else { 'b' },
            hands_field(self.hands)
        )
    }
}

fn game(statements: &[(usize, &str)]) -> Found {
    let (mut start, mut written, mut ending) = (Start::default(), Vec::new(), "");
    for &(line, statement) in statements {
        match statement.as_bytes() {
            [b'P', rest @ ..] if written.is_empty() && start.read(rest).is_some() => {}
            [b'P', ..] => {
                return Err(fault(
                    line,
                    format!("'{}' is not part of a position", excerpt(statement)),
                ));
            }
            [sign @ (b'+' | b'-')] if written.is_empty() => start.is_white_to_move = *sign == b'-',
            [b'+' | b'-', ..] => written.push((line, statement)),
            [b'%', ..] => ending = statement,
            [b'T', ..] => {}
            _ => {
                return Err(fault(
                    line,
                    format!("'{}' is not a statement of CSA", excerpt(statement)),
                ));
            }
        }
    }
    let (game, mut record) =
        replay((&start.sfen(), statements[0].0), &written, ending.contains("ILLEGAL"), understand)?;
    record.winner = match ending {
        "%TORYO" | "%TSUMI" | "%TIME_UP" | "%ILLEGAL_MOVE" => Some(game.to_move().opponent()),
        "%KACHI" => Some(game.to_move()),
        "%+ILLEGAL_ACTION" => Some(Player::WHITE),
        "%-ILLEGAL_ACTION" => Some(Player::BLACK),
        _ => None,
    };
    Ok(record)
}

/// Reads `+7776FU`, whose piece is the one that arrives.
fn understand(game: &Shogi, text: &str, _: Option<Move>) -> Result<Move, &'static str> {
    let written = |mv: &notation::Described| {
        let (sign, from) = (['+', '-'][game.to_move().side()], mv.from.unwrap_or((0, 0)));
        format!(
            "{sign}{}{}{}{}{}",
            from.0,
            from.1,
            mv.to.0,
            mv.to.1,
            NAMES[mv.kind + 8 * usize::from(mv.promotes)]
        )
    };
    notation::legal_moves(game)
        .iter()
        .find(|mv| written(mv) == text)
        .map(|mv| mv.mv)
        .ok_or("is not possible there")
}
