//! A General Game Playing session: one match at a time, for a manager that calls over HTTP.

mod server;

use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, TcpListener};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::Context;
use clap::Args;
use kiban_base::clock::{Budget, MAX_TIME};
use kiban_base::games::GameKind;
use kiban_base::suggest;
use kiban_game::threads::locked;
use kiban_game::{Player, stable_hash};
use kiban_gdl::{Gdl, Rules};
use kiban_protocol::ggp::{Message, PORT};
use kiban_runtime::config::Config;
use kiban_runtime::engine::{Engine, Job, Work};
use kiban_runtime::plugins::LogLevel;
use kiban_sdk::{Position, Search};

use self::server::{Handler, Reply};
use crate::identity::{NAME, VERSION};
use crate::streams::say;

/// A manager that has been silent for this many times its clocks, and at least a minute, has gone.
const SILENT_CLOCKS: u32 = 10;

/// Where a GGP player listens.
#[derive(Clone, Debug, Default, PartialEq, Eq, Args)]
pub struct ListenArgs {
    /// GGP: the address to listen on; 0.0.0.0 lets other machines in [default: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS")]
    pub listen: Option<IpAddr>,
    /// GGP: the port; 0 takes a free one and prints the address [default: 9147]
    #[arg(long)]
    pub port: Option<u16>,
    /// GGP: exits when standard input ends
    #[arg(long)]
    pub until_eof: bool,
}

struct Match {
    id: String,
    game: Gdl,
    position: Position,
    play_clock: Duration,
    patience: Duration,
    heard: Instant,
}

struct Session {
    engine: Engine,
    /// The settings as given. A match changes only the seeds.
    config: Config,
    playing: Option<Match>,
}

pub fn serve(engine: Engine, listen: &ListenArgs, mut out: impl Write) -> anyhow::Result<()> {
    let (host, port) =
        (listen.listen.unwrap_or(IpAddr::V4(Ipv4Addr::LOCALHOST)), listen.port.unwrap_or(PORT));
    let listener = TcpListener::bind((host, port))
        .with_context(|| format!("cannot listen on port {port} of {host}"))?;
    let address = listener.local_addr()?;
    kiban_base::note!("{} {} awaits GGP messages at {address}", NAME, VERSION);
    if port == 0 {
        writeln!(out, "{address}")?;
    }
    let session =
        Arc::new(Mutex::new(Session { config: engine.config.clone(), engine, playing: None }));
    if listen.until_eof {
        let session = Arc::clone(&session);
        std::thread::spawn(move || {
            let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
            let mut session = locked(&session);
            session.engine.close();
            std::process::exit(0);
        });
    }
    let handler: Handler = Arc::new(move |body, arrived| answer(&session, body, arrived));
    Ok(server::run(listener, &handler)?)
}

/// The session is locked only between searches, so `INFO` and `ABORT` get through during one.
fn answer(shared: &Mutex<Session>, body: &str, arrived: Instant) -> Reply {
    let message = body.parse::<Message>().map_err(|error| error.to_string())?;
    let mut session = locked(shared);
    session.playing.take_if(|playing| playing.heard.elapsed() > playing.patience);
    let is_ours = |id: &str| session.playing.as_ref().map(|it| it.id.eq_ignore_ascii_case(id));
    match message {
        Message::Info if session.playing.is_none() => Ok("available".into()),
        Message::Preview if session.playing.is_none() => Ok("ready".into()),
        Message::Start { id, role, rules, start_clock, play_clock }
            if is_ours(&id) != Some(false) =>
        {
            let playing = Match::new(id, &role, rules, [start_clock, play_clock])?;
            let job = session.start(playing, start_clock, arrived)?;
            drop(session);
            // A late player may still be ready by the first move; one that refused never will.
            match job.finish_saying(say) {
                Err(cause) if arrived.elapsed() < start_clock / 2 => {
                    locked(shared).playing = None;
                    Err(cause)
                }
                _ => Ok("ready".into()),
            }
        }
        Message::Play { id, last } if is_ours(&id) == Some(true) => play(session, last, arrived),
        Message::Stop { id, last } if is_ours(&id) == Some(true) => {
            session.stop(last);
            Ok("done".into())
        }
        Message::Abort { id } if is_ours(&id) == Some(true) => {
            session.engine.stop();
            session.playing = None;
            Ok("aborted".into())
        }
        _ => Ok("busy".into()),
    }
}

fn play(mut session: MutexGuard<Session>, last: Option<String>, arrived: Instant) -> Reply {
    let playing = session.playing.as_mut().ok_or("no match has started")?;
    if last.is_none() && !playing.position.moves.is_empty() {
        return Err("NIL asks for the first move, and the match is past that".into());
    }
    playing.follow(last)?;
    let (position, clock) = (playing.position.clone(), playing.play_clock);
    match &playing.game.moves(position.role.0.into())[..] {
        [] => Err("the game is over".into()),
        [only] => Ok(only.clone()),
        _ => {
            let budget = session.budget(clock, arrived);
            let job = session.engine.search(position, request(), Some(budget));
            drop(session);
            Ok(job.finish_saying(say)?.get("move").unwrap_or_default().into())
        }
    }
}

impl Match {
    fn new(id: String, role: &str, sheet: String, clocks: [Duration; 2]) -> Result<Self, String> {
        let [start_clock, play_clock] = clocks.map(|clock| clock.min(MAX_TIME));
        let faulty = |error| format!("the rules (a line for each): {error}");
        let rules: Arc<Rules> = Rules::parse(&sheet).map_err(faulty)?;
        let game = Gdl::new(&rules).map_err(faulty)?;
        let roles = rules.roles();
        let index = roles.iter().position(|name| name.to_lowercase() == role.to_lowercase());
        let index = index.ok_or_else(|| suggest::unknown("role", role, &roles))?;
        let position = GameKind::Gdl.position(sheet, Vec::new(), Player(index as u8));
        let patience = (SILENT_CLOCKS * (start_clock + play_clock)).max(Duration::from_secs(60));
        Ok(Self { id, game, position, play_clock, patience, heard: Instant::now() })
    }

    fn follow(&mut self, last: Option<String>) -> Result<(), String> {
        self.heard = Instant::now();
        let played = last.map(|joint| self.game.replay(&joint)).transpose();
        self.position.moves.extend(played.map_err(|error| error.to_string())?);
        Ok(())
    }
}

impl Session {
    fn budget(&self, clock: Duration, arrived: Instant) -> Budget {
        Budget::within(clock.saturating_sub(arrived.elapsed()), self.config.margin)
    }

    /// Starts a search of one node, in which the players compile the rules and check their models.
    fn start(&mut self, playing: Match, clock: Duration, arrived: Instant) -> Result<Job, String> {
        let position = playing.position.clone();
        self.engine.config = self.config.clone();
        self.engine.config.vary_seeds(stable_hash(playing.id.to_lowercase().as_bytes()));
        let players = self.engine.players();
        self.engine.run_blocking(&players, position.clone(), Work::NewGame, &mut say)?;
        let mut request = request();
        request.nodes = Some(1);
        let work = if playing.game.is_over() { Work::Prepare } else { Work::Search(request) };
        self.playing = Some(playing);
        let budget = self.budget(clock, arrived);
        Ok(self.engine.start(&players, position, work, Some(budget)).without_fallback())
    }

    fn stop(&mut self, last: Option<String>) {
        let Some(mut playing) = self.playing.take() else { return };
        self.engine.stop();
        if let Err(cause) = playing.follow(last) {
            say(LogLevel::Warning, &cause);
        }
        let goals = playing.game.goals().ok().filter(|_| playing.game.is_over());
        let reward = goals.map(|all| f64::from(all[usize::from(playing.position.role.0)]) / 100.0);
        self.engine.notify_players(playing.position, Work::GameOver(reward), &mut say);
    }
}

fn request() -> Search {
    let mut request = Search::default();
    request.may_resign = false;
    request
}
