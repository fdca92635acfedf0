//! One self-contained page on which a reader steps through a solution.

use std::collections::HashMap;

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
    tree_scenes(frame, start, moves, [])
}

/// The scenes of the `main` line and of other whole lines, each with a word for its first button.
pub fn tree_scenes<'a>(
    frame: Frame,
    start: &Board,
    main: &'a [Move],
    others: impl IntoIterator<Item = (&'a str, &'a [Move])>,
) -> Vec<Scene> {
    let scene = |board: &Board, ply: usize, last: Option<Move>| Scene {
        positions: vec![frame.sfen(board, frame.side_after(ply))],
        count: 1,
        prompt: "Mate.".into(),
        mv: last.map(|mv| frame.usi(mv)),
        choices: Vec::new(),
    };
    let (mut scenes, mut known) = (vec![scene(start, 0, None)], HashMap::new());
    for (mut word, moves) in [("", main)].into_iter().chain(others) {
        let (mut board, mut at) = (start.clone(), 0);
        for (ply, &mv) in moves.iter().enumerate() {
            let side = frame.side_after(ply);
            let after = board.after(side, mv);
            at = *known.entry((at, mv)).or_insert_with(|| {
                let name = frame.notation(&board, side, mv, moves[..ply].last().copied());
                let choice = Choice {
                    label: match std::mem::take(&mut word) {
                        "" => name.clone(),
                        word => format!("{name} ({word})"),
                    },
                    record: format!("{}.{name}", ply + 1),
                    next: scenes.len(),
                    remaining: (moves.len() - ply - 1) as u32,
                };
                scenes[at].prompt = format!("Move {}:", ply + 1);
                scenes[at].choices.push(choice);
                scenes.push(scene(&after, ply + 1, Some(mv)));
                scenes.len() - 1
            });
            board = after;
        }
    }
    scenes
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
