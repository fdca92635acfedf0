//! An engine of a match: its process, with the client for its game.

use std::path::Path;

use kiban_base::games::GameKind;
use kiban_sdk::Position;

use crate::client::Client;
use crate::fault::Fault;
use crate::ggp::GgpClient;
use crate::gomocup::GomocupClient;
use crate::gtp::GtpClient;
use crate::process::Process;
use crate::program::{GameSettings, Program};
use crate::usi::UsiClient;

/// The client that speaks to `program` over its standard streams, which a GGP player does not.
pub fn client_for(game: GameKind, program: &Program) -> Option<Box<dyn Client>> {
    Some(match game {
        GameKind::Shogi => Box::new(UsiClient::new(program.clone())),
        GameKind::Go => Box::new(GtpClient::new(program.clone())),
        GameKind::Renju => Box::new(GomocupClient::new(program.clone())),
        GameKind::Gdl => return None,
    })
}

pub struct RunningEngine {
    pub client: Box<dyn Client>,
    pub process: Process,
}

impl RunningEngine {
    /// Starts `program` for its first game, and shakes hands. `roles` are those of a GDL game.
    pub fn start(
        (game, roles): (GameKind, &[String]),
        program: &Program,
        first: &GameSettings,
        log: &Path,
    ) -> Result<Self, Fault> {
        let (mut client, command) = match client_for(game, program) {
            Some(client) => (client, first.command.clone()),
            None => {
                GgpClient::new(program, first, roles).map(|(it, line)| (Box::new(it) as _, line))?
            }
        };
        let mut process = Process::start(program, &command, log, client.quit())?;
        client.greet(&mut process)?;
        Ok(Self { client, process })
    }

    /// Gets it ready to play `start.role` in `game`. One that fails is dropped.
    pub fn into_new_game(mut self, start: &Position, game: &GameSettings) -> Result<Self, Fault> {
        self.client.new_game(&mut self.process, start, game)?;
        Ok(self)
    }
}
