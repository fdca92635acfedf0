//! The solution of a mating problem, with the lines that part from it.

use kiban_game::{Game, Player, SetupError};
use rsshogi::records::kif::export_kif;
use rsshogi::records::{MoveEntry, Record};

use super::file::{encode, failed};
use crate::Shogi;

/// A whole line, from the start of the problem to the mate.
#[derive(Clone, Debug, Default)]
pub struct SolutionLine {
    /// The moves in USI notation.
    pub moves: Vec<String>,
    /// What to say where it parts from the lines before it. The first line's goes at the start.
    pub comment: String,
}

/// A move's row, and the moves that can follow it.
#[derive(Default)]
struct Node {
    mv: String,
    row: String,
    comment: String,
    next: Vec<usize>,
}

/// The problem at `start` as a `.kif` file, encoded as by `write`. The first of
/// `lines` is the main one.
pub fn write_solution(start: &Shogi, lines: &[SolutionLine]) -> Result<Vec<u8>, SetupError> {
    let sfen = start.position().to_sfen(Some(1));
    let (mut text, _) = export(&sfen, &[])?;
    let mut nodes = vec![Node::default()];
    for (index, line) in lines.iter().enumerate() {
        let (mut at, mut comment) = (0, comment_rows(&line.comment));
        if index == 0 {
            text += &std::mem::take(&mut comment);
        }
        for (mv, row) in line.moves.iter().zip(export(&sfen, &line.moves)?.1) {
            let known = nodes[at].next.iter().copied().find(|&next| nodes[next].mv == *mv);
            at = known.unwrap_or_else(|| {
                let (new, comment) = (nodes.len(), std::mem::take(&mut comment));
                nodes[at].next.push(new);
                nodes.push(Node { mv: mv.clone(), row, comment, next: Vec::new() });
                new
            });
        }
    }
    // Readers hang a variation on the latest move with its number, so the deepest come first.
    let mut pending = Vec::from_iter((!nodes[0].next.is_empty()).then_some((0, 0, 1)));
    while let Some((mut parent, mut choice, mut ply)) = pending.pop() {
        let is_main = choice == 0;
        if !is_main {
            text += &format!("\n変化：{ply}手\n");
        }
        while let Some(&at) = nodes[parent].next.get(choice) {
            let has_other = choice + 1 < nodes[parent].next.len();
            pending.extend(has_other.then_some((parent, choice + 1, ply)));
            let Node { row, comment, .. } = &nodes[at];
            text += &format!("{row}{}\n{comment}", if has_other { "+" } else { "" });
            (parent, choice, ply) = (at, 0, ply + 1);
        }
        text += &format!("{ply:4} 詰み\n");
        if is_main {
            // A reader that knows no variations stops at this row, and only in this form.
            let last_mover =
                if ply % 2 == 0 { start.to_move() } else { start.to_move().opponent() };
            let winner = if last_mover == Player::BLACK { "先手" } else { "後手" };
            text += &format!("まで{}手で{winner}の勝ち\n", ply - 1);
        }
    }
    Ok(encode(&text))
}

fn comment_rows(comment: &str) -> String {
    comment.lines().map(|line| format!("*{line}\n")).collect()
}

/// The head of the file for a single line, and the row of each move.
fn export(sfen: &str, moves: &[String]) -> Result<(String, Vec<String>), SetupError> {
    let (mut game, mut entries) = (Shogi::from_setup(sfen)?, Vec::new());
    for text in moves {
        let mv = game.parse_move(text).map_err(|error| failed(&error))?;
        game.play(mv);
        entries.push(MoveEntry::new(mv.0.to_move()));
    }
    let record = Record::from_main_line(sfen.to_owned(), entries, None).map_err(|e| failed(&e))?;
    let text = export_kif(&record).map_err(|error| failed(&error))?;
    let mut rows: Vec<String> = text.lines().map(String::from).collect();
    let moves = rows.split_off(rows.len().saturating_sub(moves.len()));
    Ok((rows.join("\n") + "\n", moves))
}
