//! The USI session.

mod options;
mod search;
mod session;

use kiban_base::games::GameKind;
use kiban_game::Player;
use kiban_protocol::usi::Command;
use kiban_runtime::engine::Engine;
use kiban_shogi::setup;

use self::options::Options;
use self::session::Session;
use crate::connection::Connection;

pub fn serve(engine: Engine, gui: Connection) {
    let position = GameKind::Shogi.position(setup::START.into(), Vec::new(), Player::BLACK);
    let options = Options::new(&engine.config);
    let mut session = Session { engine, gui, options, position, played: None };
    while let Some(line) = session.gui.next() {
        match line.parse() {
            Ok(Command::Quit) => return,
            Ok(command) => session.handle(command),
            Err(error) => session.refuse(&error),
        }
    }
}
