//! Pages that are one file each and work offline. All of them draw with the scripts in `assets/`:
//! `board(...)` for a position of any game, and `chart(...)`.
//!
//! A new page is a [`Page`] with a body, a script and the data that the script reads.

pub mod plot;
pub mod solution;

use kiban_game::text::escape_html;
use serde::Serialize;

const SCRIPTS: [&str; 4] = [
    include_str!("assets/dom.js"),
    include_str!("assets/shogi.js"),
    include_str!("assets/boards.js"),
    include_str!("assets/chart.js"),
];

/// What a page has of its own.
#[derive(Clone, Copy, Default)]
pub struct Page<'a> {
    /// Plain text, which is its heading too.
    pub title: &'a str,
    /// What follows the common style.
    pub style: &'a str,
    /// The markup below the heading.
    pub body: &'a str,
    /// What follows the common scripts. It finds its data in `data`.
    pub script: &'a str,
}

impl Page<'_> {
    /// The whole page.
    pub fn with(self, data: &impl Serialize) -> String {
        self.start() + &self.end(data)
    }

    /// The page as far as the end of its body, after which more elements may be written.
    pub fn start(self) -> String {
        let (Self { style, body, .. }, title) = (self, escape_html(self.title));
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<link rel=\"icon\" href=\"data:,\">\n\
             <style>{}{style}</style>\n<h1>{title}</h1>\n{body}",
            include_str!("assets/style.css")
        )
    }

    /// The rest of the page.
    pub fn end(self, data: &impl Serialize) -> String {
        format!(
            "<script id=\"data\" type=\"application/json\">\n{}\n</script>\n\
             <script type=\"module\">{}{}</script>\n</html>\n",
            json(data),
            SCRIPTS.concat(),
            self.script
        )
    }
}

/// One line of JSON that cannot end the element which holds it.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default().replace('<', "\\u003c")
}
