//! A GGP player, seen from the manager's side.

use std::ffi::OsString;
use std::io;
use std::io::{ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::time::{Duration, Instant};

use kiban_game::text::{decode, excerpt};
use kiban_protocol::ggp::http::{Head, IDLE_TIME, MAX_BODY_BYTES};
use kiban_protocol::ggp::{Message, http};
use kiban_sdk::Position;

use crate::client::{EngineClient, MoveReply, MoveRequest};
use crate::fault::Fault;
use crate::process::Process;
use crate::program::{GameSettings, PORT, Program};
use crate::wait::POLL_INTERVAL;

/// The play clock of an outside player in a match without one.
const DEFAULT_CLOCK: Duration = Duration::from_secs(1);
/// How long `STOP` and `ABORT` may take, and how far `START` may exceed its clock.
const GRACE_TIME: Duration = Duration::from_secs(5);

pub struct GgpClient<'a> {
    process: Process,
    address: SocketAddr,
    engine: &'a Program,
    roles: &'a [String],
    /// The id of the game that it is in.
    playing: Option<String>,
    /// The connection to an engine of ours, and when it was last used. A new one for each move
    /// would double what the move costs.
    kept: Option<(TcpStream, Instant)>,
}

fn refused(error: impl ToString) -> Fault {
    Fault::Refused(error.to_string())
}

impl<'a> GgpClient<'a> {
    pub fn open(
        engine: &'a Program,
        game: &GameSettings,
        log: &Path,
        roles: &'a [String],
    ) -> Result<Self, Fault> {
        let time = engine.limits.start_time();
        if engine.is_ours {
            // GGP cannot set options. The session derives each game's seed from the game's id.
            let options = game.options.iter().filter(|(name, _)| name != "seed");
            let flags = options.map(|(name, value)| format!("--set={name}={value}"));
            let serve = "serve --protocol ggp --port 0 --until-eof".split(' ').map(String::from);
            let command: Vec<OsString> =
                game.command.iter().cloned().chain(flags.chain(serve).map(Into::into)).collect();
            let mut process = Process::start(engine, &command, log, None)?;
            let address = process.wait_for(time, |line| line.text.parse().ok())?;
            return Ok(Self { process, address, engine, roles, playing: None, kept: None });
        }
        let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).and_then(|free| free.local_addr());
        let address = free.map_err(refused)?;
        let port = address.port().to_string();
        let with_port = |word: &OsString| word.to_string_lossy().replace(PORT, &port).into();
        let command: Vec<OsString> = game.command.iter().map(with_port).collect();
        let process = Process::start(engine, &command, log, None)?;
        let mut client = Self { process, address, engine, roles, playing: None, kept: None };
        client.process.flush(time)?;
        loop {
            match client.exchange(&Message::Info)? {
                Err(error) if error.kind() == ErrorKind::ConnectionRefused => {
                    client.process.drain(POLL_INTERVAL)?;
                }
                // It listens, even if it does not know the message.
                _ => return Ok(client),
            }
        }
    }

    fn ask(&mut self, message: &Message, time: Duration) -> Result<String, Fault> {
        self.process.flush(time)?;
        self.process.transcribe('>', message);
        let reply = self.exchange(message)?.inspect(|reply| self.process.transcribe('<', reply));
        reply.or_else(|error| {
            // If it has died, that is the better explanation.
            self.process.drain(POLL_INTERVAL)?;
            Err(refused(format!("it gave no reply: {error}")))
        })
    }

    /// One request within the present wait. The inner error is that of the connection.
    fn exchange(&mut self, message: &Message) -> Result<io::Result<String>, Fault> {
        let request =
            http::request(&self.address.to_string(), &message.to_string(), self.engine.is_ours);
        let kept = self.kept.take().filter(|(_, used)| used.elapsed() < IDLE_TIME / 2);
        let mut stream = match kept.map_or_else(|| connect(self.address), |(stream, _)| Ok(stream))
        {
            Ok(stream) => stream,
            Err(error) => return Ok(Err(error)),
        };
        let (mut unsent, mut response, mut chunk) = (request.as_bytes(), Vec::new(), [0; 4096]);
        loop {
            self.process.next_wait()?;
            let step = if unsent.is_empty() {
                stream.read(&mut chunk).and_then(|count| {
                    response.extend(&chunk[..count]);
                    body(&response, count == 0)
                })
            } else {
                stream.write(unsent).map(|count| unsent = &unsent[count..]).map(|()| None)
            };
            match step.as_ref().map_err(io::Error::kind) {
                Ok(None) if response.len() > MAX_BODY_BYTES => return Err(Fault::Flood),
                Ok(None) => {}
                Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                    self.process.drain(Duration::ZERO)?;
                }
                _ => {
                    self.kept =
                        (self.engine.is_ours && step.is_ok()).then(|| (stream, Instant::now()));
                    return self.process.next_wait().map(|_| step.map(Option::unwrap_or_default));
                }
            }
        }
    }
}

/// A connection on which no call waits for longer than the poll interval.
fn connect(address: SocketAddr) -> io::Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&address, GRACE_TIME)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(POLL_INTERVAL))?;
    stream.set_write_timeout(Some(POLL_INTERVAL))?;
    Ok(stream)
}

/// The body of `response`, once it is whole.
fn body(response: &[u8], has_ended: bool) -> io::Result<Option<String>> {
    let head = Head::of_response(response).map_err(io::Error::other)?;
    let whole = head.and_then(|head| {
        let rest = &response[head.length..];
        let body =
            head.body_length.map_or(has_ended.then_some(rest), |length| rest.get(..length))?;
        Some((head.kind, decode(body, None).trim().to_owned()))
    });
    match whole {
        Some((status, text)) if status == "200" => Ok(Some(text)),
        Some((status, text)) => {
            let text: String = text.chars().take(300).collect();
            Err(io::Error::other(format!("HTTP {status}: {text}")))
        }
        None if has_ended => Err(io::Error::other("it closed the connection")),
        None => Ok(None),
    }
}

impl EngineClient for GgpClient<'_> {
    fn new_game(&mut self, start: &Position, game: &GameSettings) -> Result<(), Fault> {
        if let Some(id) = self.playing.take() {
            self.ask(&Message::Abort { id }, GRACE_TIME)?;
        }
        // Our engines take their seed from this id, and two seats must not think alike.
        let id = format!("kiban.{}.{}", game.id, start.role.0 + 1);
        let (engine, limits) = (self.engine, self.engine.limits);
        // Ours answer as soon as they can. Others may use all the time that they are given.
        let (start_clock, play_clock) = match engine.is_ours {
            true => (engine.ready_timeout(), limits.allowed(limits.clock())),
            false => (Duration::from_secs(limits.start_time().as_secs().max(1)), DEFAULT_CLOCK),
        };
        let message = Message::Start {
            id: id.clone(),
            role: self.roles[usize::from(start.role.0)].clone(),
            rules: start.setup.clone(),
            start_clock,
            play_clock: engine.move_time_hint.unwrap_or(play_clock),
        };
        let reply = self.ask(&message, start_clock + GRACE_TIME)?;
        self.playing = Some(id);
        if reply.eq_ignore_ascii_case("ready") {
            return Ok(());
        }
        Err(refused(format!("it answered START with '{}'", excerpt(&reply))))
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault> {
        let (id, last) = (self.playing.clone().unwrap_or_default(), request.position.moves.last());
        let text = self.ask(&Message::Play { id, last: last.cloned() }, request.allowed)?;
        Ok(MoveReply { text, score: None })
    }

    fn game_over(&mut self, position: &Position, _: Option<bool>) {
        if let Some(id) = self.playing.take() {
            let _ =
                self.ask(&Message::Stop { id, last: position.moves.last().cloned() }, GRACE_TIME);
        }
    }
}
