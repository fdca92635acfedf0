//! The USI session.

mod dialog;
mod options;
mod search;
mod session;

use kiban_protocol::usi::Command;
use kiban_runtime::engine::Engine;

use self::options::Options;
use self::session::{Session, start};
use crate::connection::Connection;

pub fn serve(engine: Engine, gui: Connection) {
    let options = Options::new(&engine.config);
    let mut session = Session { engine, gui, options, position: Some(start()), played: None };
    while let Some(line) = session.gui.next() {
        match session.receive(&line) {
            Some(Command::Quit) => return,
            Some(Command::Go(go)) => session.go(&go),
            Some(Command::GoMate(time)) => session.go_mate(time),
            Some(Command::Eval) => session.eval(),
            Some(command) => session.handle(command),
            None => {}
        }
    }
}
