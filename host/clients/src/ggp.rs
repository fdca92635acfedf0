//! A GGP player, seen from the manager's side.

mod http;

use std::ffi::OsString;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::time::Duration;

use kiban_game::text::excerpt;
use kiban_protocol::ggp::Message;
use kiban_sdk::Position;

use self::http::Caller;
use crate::client::{Client, MoveReply, MoveRequest};
use crate::connection::Link;
use crate::fault::{Fault, Result};
use crate::program::{GameSettings, PORT, Program};
use crate::wait::POLL_INTERVAL;

/// The play clock of an outside player in a match without one.
const DEFAULT_CLOCK: Duration = Duration::from_secs(1);
/// How long `STOP` and `ABORT` may take, and how far `START` may exceed its clock.
const GRACE_TIME: Duration = Duration::from_secs(5);

pub struct GgpClient {
    program: Program,
    roles: Vec<String>,
    caller: Caller,
    /// The id of the game that it is in.
    playing: Option<String>,
}

impl GgpClient {
    /// The client, and the command line that starts its player.
    pub fn new(
        program: &Program,
        game: &GameSettings,
        roles: &[String],
    ) -> Result<(Self, Vec<OsString>), Fault> {
        let (mut command, mut address) =
            (game.command.clone(), SocketAddr::from((Ipv4Addr::LOCALHOST, 0)));
        if program.is_ours {
            // GGP cannot set options. The session derives each game's seed from the game's id.
            let options = game.options.iter().filter(|(name, _)| name != "seed");
            command.extend(options.map(|(name, value)| format!("--set={name}={value}").into()));
            command.extend("serve --protocol ggp --port 0 --until-eof".split(' ').map(Into::into));
        } else {
            address = TcpListener::bind(address).and_then(|free| free.local_addr())?;
            for word in &mut command {
                *word = word.to_string_lossy().replace(PORT, &address.port().to_string()).into();
            }
        }
        let caller = Caller::new(address, program.is_ours)?;
        Ok((Self { program: program.clone(), roles: roles.into(), caller, playing: None }, command))
    }

    fn ask(&mut self, link: Link, message: &Message, time: Duration) -> Result<String> {
        link.begin(time)?;
        link.transcribe('>', message);
        let reply = self.caller.post(message.to_string(), || link.check())?;
        reply.inspect(|reply| link.transcribe('<', reply)).or_else(|error| {
            // If it has died, that is the better explanation.
            std::thread::sleep(POLL_INTERVAL);
            link.check()?;
            Err(Fault::Refused(format!("it gave no reply: {error:#}")))
        })
    }
}

impl Client for GgpClient {
    /// Waits until it listens. One of ours says where.
    fn greet(&mut self, link: Link) -> Result<()> {
        link.begin(self.program.limits.start_time())?;
        if self.program.is_ours {
            self.caller.address = link.wait_for(|_, line| line.parse().ok())?;
            return Ok(());
        }
        let is_refused = |error: &anyhow::Error| {
            let cause = error.downcast_ref().map(std::io::Error::kind);
            cause == Some(std::io::ErrorKind::ConnectionRefused)
        };
        // It listens even if it does not know the message.
        let probe = Message::Info.to_string();
        while self.caller.post(probe.clone(), || link.check())?.is_err_and(|it| is_refused(&it)) {
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }

    fn new_game(&mut self, link: Link, start: &Position, game: &GameSettings) -> Result<()> {
        if let Some(id) = self.playing.take() {
            self.ask(link, &Message::Abort { id }, GRACE_TIME)?;
        }
        // Our engines take their seed from this id, and two seats must not think alike.
        let id = format!("kiban.{}.{}", game.id, start.role.0 + 1);
        let (program, limits) = (&self.program, self.program.limits);
        // Ours answer as soon as they can. Others may use all the time that they are given.
        let (start_clock, play_clock) = match program.is_ours {
            true => (program.ready_timeout(), limits.allowed(limits.clock())),
            false => (Duration::from_secs(limits.start_time().as_secs().max(1)), DEFAULT_CLOCK),
        };
        let message = Message::Start {
            id: id.clone(),
            role: self.roles[usize::from(start.role.0)].clone(),
            rules: start.setup.clone(),
            start_clock,
            play_clock: program.move_time_hint.unwrap_or(play_clock),
        };
        let reply = self.ask(link, &message, start_clock + GRACE_TIME)?;
        self.playing = Some(id);
        if reply.eq_ignore_ascii_case("ready") {
            return Ok(());
        }
        Err(Fault::Refused(format!("it answered START with '{}'", excerpt(&reply))))
    }

    fn search(&mut self, link: Link, request: &MoveRequest) -> Result<MoveReply> {
        let (id, last) = (self.playing.clone().unwrap_or_default(), request.position.moves.last());
        let text = self.ask(link, &Message::Play { id, last: last.cloned() }, request.allowed)?;
        Ok(MoveReply { text, ..MoveReply::default() })
    }

    fn game_over(&mut self, link: Link, end: &Position, _: f64) {
        if let Some(id) = self.playing.take() {
            let _ =
                self.ask(link, &Message::Stop { id, last: end.moves.last().cloned() }, GRACE_TIME);
        }
    }

    fn quit(&self) -> Option<&'static str> {
        None
    }
}
