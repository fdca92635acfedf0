//! One self-contained page on which a reader steps through a solution.

use kiban_game::text::escape_html;
use serde::Serialize;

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

/// The page for `scenes`, with `text` below the boards.
pub fn page(title: &str, text: &str, scenes: &[Scene]) -> String {
    let data = serde_json::to_string(scenes).unwrap_or_default().replace('<', "\\u003c");
    format!(
        include_str!("viewer/page.html"),
        title = escape_html(title),
        text = escape_html(text),
        style = include_str!("viewer/style.css"),
        script = include_str!("viewer/script.js"),
        data = data,
    )
}
