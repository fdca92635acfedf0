//! The page of one game, and the index of several.

use kiban_pages::Page;
use serde_json::json;

use crate::review::Review;
use crate::summary::Summary;

const STYLE: &str = include_str!("assets/style.css");

/// `record` is the name of the annotated file beside the page.
pub fn game(review: &Review, record: &str) -> String {
    let title = match [&review.black, &review.white] {
        [black, white] if black.is_empty() || white.is_empty() => &review.id,
        [black, white] => &format!("{black} – {white}"),
    };
    let script = concat!(include_str!("assets/words.js"), include_str!("assets/game.js"));
    let page = Page { title, style: STYLE, body: include_str!("assets/game.html"), script };
    page.with(&json!({"review": review, "record": record}))
}

/// `problems` is the name of the file of missed wins beside the page.
pub fn index(summary: &Summary, problems: &str) -> String {
    let title = summary.player.as_deref().unwrap_or("Kiban");
    let script = concat!(include_str!("assets/words.js"), include_str!("assets/index.js"));
    let page = Page { title, style: STYLE, body: include_str!("assets/index.html"), script };
    page.with(&json!({"summary": summary, "problems": problems}))
}
