//! Serves a GUI or a game manager, in one session for its protocol.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod connection;
mod ggp;
mod gomocup;
mod gtp;
mod identity;
pub mod katago;
mod protocol;
mod streams;
mod usi;

use std::fs::File;
use std::io::IsTerminal;

use anyhow::{bail, ensure};
use kiban_runtime::config::Config;
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::Ability;

pub use self::ggp::ListenArgs;
pub use self::protocol::Protocol;
pub use self::streams::take_stdout;
use crate::connection::Connection;
use crate::identity::{NAME, VERSION};

/// Serves until the GUI quits. `warnings` are shown as soon as it is known how they may be.
pub fn run(
    config: Config,
    mut warnings: Vec<String>,
    protocol: Option<Protocol>,
    listen: &ListenArgs,
    out: File,
) -> anyhow::Result<()> {
    if protocol == Some(Protocol::Ggp) {
        let engine = engine(config, Protocol::Ggp, &mut warnings)?;
        print(&mut warnings);
        return ggp::serve(engine, listen, out);
    }
    ensure!(
        *listen == ListenArgs::default(),
        "--listen, --port and --until-eof need --protocol ggp"
    );
    if std::io::stdin().is_terminal() && protocol != Some(Protocol::Gomocup) {
        print(&mut warnings);
        kiban_base::note!(
            "{NAME} {VERSION} awaits USI, GTP or Gomocup commands. Type help for help."
        );
    }
    let mut gui = Connection::new(out);
    let Some(protocol) = protocol.or_else(|| protocol::detect(&mut gui)) else {
        print(&mut warnings);
        return Ok(());
    };
    let engine = engine(config, protocol, &mut warnings)?;
    if protocol != Protocol::Gomocup {
        print(&mut warnings);
    }
    match protocol {
        Protocol::Gomocup => gomocup::serve(engine, gui, &warnings),
        Protocol::Usi => usi::serve(engine, gui),
        _ => gtp::serve(engine, gui, Default::default()),
    }
    Ok(())
}

/// `kiban gtp`, which is started as KataGo is.
pub fn run_as_katago(launch: katago::Launch, out: File) -> anyhow::Result<()> {
    let mut engine = Engine::new(launch.config, Protocol::Gtp.game());
    engine.prepare(&engine.players()).map_err(anyhow::Error::msg)?;
    // Lizzie waits for these words.
    kiban_base::note!("GTP ready, beginning main protocol loop");
    gtp::serve(engine, Connection::new(out), launch.params);
    Ok(())
}

fn print(warnings: &mut Vec<String>) {
    warnings.drain(..).for_each(|warning| kiban_base::note!("kiban: warning: {warning}"));
}

fn engine(
    config: Config,
    protocol: Protocol,
    warnings: &mut Vec<String>,
) -> anyhow::Result<Engine> {
    let solves = protocol == Protocol::Usi;
    let uses: &[Ability] = if solves { &[Ability::Play, Ability::Solve] } else { &[Ability::Play] };
    if let Err(cause) = config.check_named(protocol.game(), uses) {
        print(warnings);
        bail!("--algorithm: {cause}");
    }
    let mut engine = Engine::new(config, protocol.game());
    // A Gomocup tournament allows one core, and its GUIs say when they want more.
    if matches!(protocol, Protocol::Usi | Protocol::Gtp) {
        engine.config.use_cores();
    }
    let in_use = if solves { engine.algorithms() } else { engine.players() };
    warnings.append(&mut engine.config.take_warnings(&in_use));
    Ok(engine)
}
