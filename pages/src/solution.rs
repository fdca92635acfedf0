//! One self-contained page on which a reader steps through a solution.

use std::collections::HashMap;
use std::fmt::Display;

use kiban_game::text::escape_html;
use kiban_shogi::mate::{Board, Frame, Move};
use serde::Serialize;

use crate::Page;

/// One stop in a solution. The first is where the reader starts.
#[derive(Clone, Debug, Default, Serialize)]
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
    /// A position of renju or Go, in place of the SFENs.
    pub stones: Option<serde_json::Value>,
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
        ..Scene::default()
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

/// The scenes of a line of renju or Go, from the `setup` of that `game`. The `marks` get a ring.
pub fn stone_scenes<P: Display>(
    (game, setup): (&str, &str),
    line: &[P],
    marks: &[P],
    prompt: &str,
) -> Vec<Scene> {
    let texts = |points: &[P]| Vec::from_iter(points.iter().map(P::to_string));
    let scene = |ply: usize| Scene {
        prompt: prompt.into(),
        choices: Vec::from_iter(line.get(ply).map(|point| Choice {
            label: point.to_string(),
            record: format!("{}.{point}", ply + 1),
            next: ply + 1,
            remaining: 0,
        })),
        stones: Some(serde_json::json!({
            "game": game,
            "setup": setup,
            "moves": texts(&line[..ply]),
            "marks": texts(marks),
        })),
        ..Scene::default()
    };
    (0..=line.len()).map(scene).collect()
}

/// The page of a single such line.
pub fn stone_page(title: &str, start: (&str, &str), line: &[impl Display], prompt: &str) -> String {
    let moves = Vec::from_iter(line.iter().map(ToString::to_string)).join(" ");
    page(title, &moves, &stone_scenes(start, line, &[], prompt), "")
}

/// The page for `scenes`, with `text` and then the markup `figure` below the boards.
pub fn page(title: &str, text: &str, scenes: &[Scene], figure: &str) -> String {
    let body =
        &format!(include_str!("solution/body.html"), text = escape_html(text), figure = figure);
    let (style, script) = (include_str!("solution/style.css"), include_str!("solution/script.js"));
    Page { title, style, body, script }.with(&scenes)
}
