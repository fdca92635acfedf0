//! The protocols, and which of them a GUI speaks.

use clap::ValueEnum;
use kiban_base::games::GameKind;
use kiban_base::lines::Line;

use crate::connection::Connection;
use crate::identity::HELP;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Protocol {
    Usi,
    Gtp,
    Gomocup,
    Ggp,
}

impl Protocol {
    pub const fn game(self) -> GameKind {
        match self {
            Self::Usi => GameKind::Shogi,
            Self::Gtp => GameKind::Go,
            Self::Gomocup => GameKind::Renju,
            Self::Ggp => GameKind::Gdl,
        }
    }

    /// The protocol that a session opening with `line` speaks; `None` if that is no command at all.
    fn opened_by(line: &Line) -> Option<Self> {
        match line.first_word().to_ascii_lowercase().as_str() {
            "usi" | "isready" | "setoption" | "usinewgame" | "position" | "go" => Some(Self::Usi),
            "start" | "rectstart" | "restart" | "about" | "info" | "begin" | "turn" | "board"
            | "end" => Some(Self::Gomocup),
            word if word.starts_with("yx") => Some(Self::Gomocup),
            word => {
                let is_name = word.chars().all(|c| c.is_ascii_alphanumeric() || "_-#".contains(c));
                (is_name && line.fault.is_none()).then_some(Self::Gtp)
            }
        }
    }
}

/// Reads up to the first command and leaves it for the session. `None` if the input ends first.
pub fn detect(gui: &mut Connection) -> Option<Protocol> {
    loop {
        let line = gui.next()?;
        if ["help", "--help", "-h", "?"].contains(&&*line.text.trim().to_ascii_lowercase()) {
            gui.respond(None, Ok(HELP.into()));
            continue;
        }
        if let Some(protocol) = Protocol::opened_by(&line) {
            gui.put_back(line);
            return Some(protocol);
        }
        // Only GTP waits for a reply to every line.
        if !line.text.trim_start().starts_with('#') {
            gui.respond(None, Err(line.fault.unwrap_or("unknown command").into()));
        }
    }
}
