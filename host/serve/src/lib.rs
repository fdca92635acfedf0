//! Serves a GUI or a game manager, in one session for its protocol.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod connection;
mod ggp;
mod gomocup;
mod gtp;
mod identity;
mod scores;
mod usi;

use std::fs::File;
use std::io::IsTerminal;

use anyhow::{anyhow, ensure};
use clap::ValueEnum;
use kiban_base::games::GameKind;
use kiban_base::lines::Line;
use kiban_protocol::gtp::Response;
use kiban_runtime::config::Config;
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::Ability;

pub use self::connection::take_stdout;
pub use self::ggp::ListenArgs;
use crate::connection::Connection;
use crate::identity::{NAME, VERSION};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Protocol {
    Usi,
    Gtp,
    Gomocup,
    Ggp,
}

impl Protocol {
    const fn game(self) -> GameKind {
        match self {
            Self::Usi => GameKind::Shogi,
            Self::Gtp => GameKind::Go,
            Self::Gomocup => GameKind::Renju,
            Self::Ggp => GameKind::Gdl,
        }
    }

    /// The protocol that a session opening with `line` speaks; `None` if that is no command at all.
    fn opened_by(line: &Line) -> Option<Self> {
        let word = line.text.split_whitespace().next().filter(|_| line.fault.is_none())?;
        match word.to_ascii_lowercase().as_str() {
            "usi" | "isready" | "setoption" | "usinewgame" | "position" | "go" => Some(Self::Usi),
            "start" | "rectstart" | "restart" | "about" | "info" | "begin" | "turn" | "board"
            | "end" => Some(Self::Gomocup),
            word if word.starts_with("yx") => Some(Self::Gomocup),
            word => word
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-#".contains(c))
                .then_some(Self::Gtp),
        }
    }
}

pub fn run(
    config: Config,
    protocol: Option<Protocol>,
    listen: &ListenArgs,
    out: File,
) -> anyhow::Result<()> {
    if protocol == Some(Protocol::Ggp) {
        return ggp::serve(engine(config, Protocol::Ggp)?, listen, out);
    }
    ensure!(
        *listen == ListenArgs::default(),
        "--listen, --port and --until-eof need --protocol ggp"
    );
    if std::io::stdin().is_terminal() {
        eprintln!(
            "{NAME} {VERSION} awaits USI, GTP or Gomocup commands. For other uses: kiban --help"
        );
    }
    let mut gui = Connection::new(out);
    let Some(protocol) = protocol.or_else(|| detect(&mut gui)) else { return Ok(()) };
    let serve = match protocol {
        Protocol::Usi => usi::serve,
        Protocol::Gomocup => gomocup::serve,
        _ => gtp::serve,
    };
    serve(engine(config, protocol)?, gui);
    Ok(())
}

fn engine(config: Config, protocol: Protocol) -> anyhow::Result<Engine> {
    let uses: &[Ability] =
        if protocol == Protocol::Usi { &[Ability::Play, Ability::Solve] } else { &[Ability::Play] };
    config.check_named(protocol.game(), uses).map_err(|cause| anyhow!("--algorithm: {cause}"))?;
    Ok(Engine::new(config, protocol.game()))
}

/// Reads up to the first command and leaves it for the session. `None` if the input ends first.
fn detect(gui: &mut Connection) -> Option<Protocol> {
    loop {
        let line = gui.next()?;
        if let Some(protocol) = Protocol::opened_by(&line) {
            gui.put_back(line);
            return Some(protocol);
        }
        // Only GTP waits for a reply to every line.
        if !line.text.trim_start().starts_with('#') {
            let text = Err(line.fault.unwrap_or("unknown command").into());
            gui.send(format_args!("{}\n", Response { id: None, text }));
        }
    }
}
