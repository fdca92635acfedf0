//! What a match is to be, from its file and its flags.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use kiban_sdk::Position;

use crate::cli::{Global, MatchArgs};
use crate::clock::parse_duration;
use crate::config::document::Document;
use crate::config::{Config, chain_name};
use crate::games::GameKind;
use crate::plugins::Ability;
use crate::suggest;

const DEFAULT_PACE: Duration = Duration::from_millis(100);
const DEFAULT_MARGIN: Duration = Duration::from_millis(200);
/// Without a time limit, an engine that takes this long over a move has hung.
const HUNG_AFTER: Duration = Duration::from_secs(300);
const MOST_GAMES: u32 = 100_000_000;

pub struct Plan {
    pub game: GameKind,
    pub start: Position,
    pub engines: [Entrant; 2],
    pub games: u32,
    pub move_time: Option<Duration>,
    pub concurrency: u32,
    pub out: Option<PathBuf>,
}

/// One of the two engines.
pub struct Entrant {
    pub name: String,
    pub spec: String,
    /// The program and its arguments.
    pub command: Vec<OsString>,
    /// The time that it is told it has for each move.
    pub pace: Option<Duration>,
    /// The time after which a move loses.
    pub allowed: Duration,
    seed: Option<u64>,
}

impl Entrant {
    /// A seeded engine of ours gets another seed each game, or every game would be the same.
    pub fn seed_for(&self, game_id: u32) -> Option<u64> {
        self.seed.map(|seed| kiban_game::mix(seed << 32 | u64::from(game_id)) % i32::MAX as u64 + 1)
    }
}

impl Plan {
    pub fn new(mut args: MatchArgs, config: &Config, flags: &Global) -> anyhow::Result<Self> {
        if let Some(path) = args.file.take() {
            fill_from_file(&mut args, &path)?;
        }
        let game = args.game.context("choose a game: --game shogi, go or renju")?;
        if game == GameKind::Go {
            args.board.size.get_or_insert_with(|| "9".into());
        }
        config
            .check_named(game, &[Ability::Play])
            .map_err(|cause| anyhow!("--algorithm: {cause}"))?;
        ensure!(
            args.engines.len() <= 2,
            "a match is between two engines, not {}",
            args.engines.len()
        );
        args.engines.resize(2, chain_name(config.chosen(game, Ability::Play)));
        let entrant = |spec: &String| {
            entrant(spec, game, &args, config, flags).with_context(|| format!("engine '{spec}'"))
        };
        let mut engines = [entrant(&args.engines[0])?, entrant(&args.engines[1])?];
        if engines[0].name == engines[1].name {
            engines[1].name += " (2)";
        }
        let (games, concurrency) = (args.games.unwrap_or(2), args.concurrency.unwrap_or(1));
        ensure!((1..=MOST_GAMES).contains(&games), "games is 1 to {MOST_GAMES}");
        ensure!((1..=1024).contains(&concurrency), "concurrency is 1 to 1024");
        let start = game.start(&args.board)?;
        Ok(Self {
            game,
            start,
            engines,
            games,
            move_time: args.move_time,
            concurrency,
            out: args.out,
        })
    }
}

fn entrant(
    spec: &str,
    game: GameKind,
    args: &MatchArgs,
    config: &Config,
    flags: &Global,
) -> anyhow::Result<Entrant> {
    let (name, command, pace, seed);
    if let Some(line) = spec.strip_prefix("cmd:") {
        // A backslash separates folders on Windows, where it must not escape.
        let escaped = if cfg!(windows) { line.replace('\\', "\\\\") } else { line.into() };
        command = shell_words::split(&escaped)?.into_iter().map(OsString::from).collect::<Vec<_>>();
        let Some(program) = command.first() else { bail!("the command is empty") };
        name = Path::new(program).file_stem().unwrap_or(program).to_string_lossy().into_owned();
        seed = None;
        pace = match (game, args.move_time) {
            // GTP counts whole seconds, and its engines have a pace of their own.
            (GameKind::Go, time) => {
                time.map(|time| Duration::from_secs(time.as_secs_f64().ceil().max(1.0) as u64))
            }
            (_, time) => time.or(Some(DEFAULT_PACE)),
        };
    } else {
        let mut parts = spec.split(',').map(str::trim);
        let algorithm = parts.next().unwrap_or_default();
        let mut own = Global { algorithm: None, ..flags.clone() };
        own.set.push(format!("{game}.play={algorithm}"));
        let mut config = config.clone();
        let named =
            config.name(algorithm).and_then(|()| config.check_named(game, &[Ability::Play]));
        named.map_err(|cause| anyhow!(cause))?;
        for setting in parts {
            config.assign(setting).map_err(|cause| anyhow!("{setting}: {cause}"))?;
            own.set.push(setting.into());
        }
        name = spec.into();
        command = [std::env::current_exe()?.into()].into_iter().chain(own.to_args()).collect();
        let seeds = config
            .named
            .iter()
            .filter_map(|&named| config.value(named, named.option("seed")?).parse().ok());
        seed = seeds.max().filter(|&seed| seed > 0);
        pace = args.move_time.or((!config.counts_work(game)).then_some(DEFAULT_PACE));
    }
    let limit =
        args.move_time.and(pace).map(|time| time + args.time_margin.unwrap_or(DEFAULT_MARGIN));
    Ok(Entrant {
        name,
        spec: spec.into(),
        command,
        pace,
        allowed: limit.unwrap_or(HUNG_AFTER),
        seed,
    })
}

/// Fills in what the flags left open.
fn fill_from_file(args: &mut MatchArgs, path: &Path) -> anyhow::Result<()> {
    const KEYS: [&str; 12] = [
        "game",
        "engines",
        "games",
        "move_time",
        "time_margin",
        "concurrency",
        "out",
        "size",
        "komi",
        "rule",
        "handicap",
        "sfen",
    ];
    fn fill<T>(flag: &mut Option<T>, value: T) {
        flag.get_or_insert(value);
    }
    let document = Document::read(path)?;
    document.apply(|entry| {
        let count = || {
            kiban_protocol::argument(Some(entry.single()?), "a whole number")
                .map_err(|e| e.to_string())
        };
        let text = || entry.single().map(String::from);
        match entry.key.as_str() {
            "game" => fill(&mut args.game, GameKind::parse(entry.single()?)?),
            "engines" if args.engines.is_empty() => args.engines.clone_from(&entry.values),
            "engines" => {}
            "games" => fill(&mut args.games, count()?),
            "move_time" => fill(&mut args.move_time, parse_duration(entry.single()?)?),
            "time_margin" => fill(&mut args.time_margin, parse_duration(entry.single()?)?),
            "concurrency" => fill(&mut args.concurrency, count()?),
            "out" => fill(&mut args.out, document.folder().join(entry.single()?)),
            "size" => fill(&mut args.board.size, text()?),
            "komi" => fill(&mut args.board.komi, text()?),
            "rule" => fill(&mut args.board.rule, text()?),
            "handicap" => fill(&mut args.board.handicap, text()?),
            "sfen" => fill(&mut args.board.sfen, text()?),
            other => return Err(suggest::unknown("key", other, KEYS)),
        }
        Ok(())
    })
}
