//! One self-contained page on which a reader steps through a solution.

use kiban_game::text::escape_html;
use serde::Serialize;

use crate::mate::{Board, Frame, Move};

/// The functions with which a page's script draws a shogi position.
pub const BOARD_SCRIPT: &str = include_str!("viewer/board.js");
/// The style of what [`BOARD_SCRIPT`] draws.
pub const BOARD_STYLE: &str = include_str!("viewer/board.css");

/// One stop in a solution. The first is where the reader starts.
#[derive(Clone, Debug, Serialize)]
pub struct Scene {
    /// The SFEN of each position that is possible here, or of some of them.
    pub positions: Vec<String>,
    /// How many are possible.
    pub count: usize,
    /// What happens here.
    pub prompt: String,
    /// The move to mark on the boards, in USI notation.
    #[serde(rename = "move")]
    pub mv: Option<String>,
    /// The ways on, the main line first.
    pub choices: Vec<Choice>,
}

/// A way from one scene to another.
#[derive(Clone, Debug, Serialize)]
pub struct Choice {
    /// What its button says.
    pub label: String,
    /// How the record of the moves so far writes it.
    pub record: String,
    /// The scene's index.
    pub next: usize,
    /// The plies from there to mate.
    pub remaining: u32,
}

/// The scenes of a single line that ends in mate.
pub fn line_scenes(frame: Frame, start: &Board, moves: &[Move]) -> Vec<Scene> {
    let names = frame.line_notation(start, moves);
    let mut board = start.clone();
    let scene = |ply: usize| {
        let last = ply.checked_sub(1).map(|last| moves[last]);
        last.inspect(|&mv| board.play((ply - 1) % 2, mv));
        let choice = |name: &String| {
            let remaining = (moves.len() - ply - 1) as u32;
            Choice {
                label: name.clone(),
                record: format!("{}.{name}", ply + 1),
                next: ply + 1,
                remaining,
            }
        };
        Scene {
            positions: vec![frame.sfen(&board, ply % 2)],
            count: 1,
            prompt: if ply == moves.len() { "Mate.".into() } else { format!("Move {}:", ply + 1) },
            mv: last.map(|mv| frame.usi(mv)),
            choices: names.get(ply).map(choice).into_iter().collect(),
        }
    };
    (0..=moves.len()).map(scene).collect()
}

/// The page for `scenes`, with `text` and then the markup `figure` below the boards.
pub fn page(title: &str, text: &str, scenes: &[Scene], figure: &str) -> String {
    let data = serde_json::to_string(scenes).unwrap_or_default().replace('<', "\\u003c");
    format!(
        include_str!("viewer/page.html"),
        title = escape_html(title),
        text = escape_html(text),
        style = [include_str!("viewer/style.css"), BOARD_STYLE].concat(),
        script = [BOARD_SCRIPT, include_str!("viewer/script.js")].concat(),
        data = data,
        figure = figure,
    )
}
