//! An engine of a match: how it is started, and what it is told.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use kiban_base::games::GameKind;
use kiban_clients::limits::{DEFAULT_MOVE_TIME, Limits};
use kiban_clients::{OUTSIDE, PORT, Program, SEED, split_command};
use kiban_game::stable_hash;
use kiban_game::text::read_bytes;
use kiban_runtime::config::{Config, ConfigArgs};
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::{Ability, Algorithm};
use kiban_sdk::OptionSpec;

use super::engine_args::EngineArgs;
use super::files::{self, Files};
use crate::store::EngineManifest;

/// The options by which our algorithms count their work.
const COUNTS: [&str; 2] = ["nodes", "playouts"];

/// What the engines of a match have in common.
pub struct MatchDefaults<'a> {
    pub game: GameKind,
    pub limits: Limits,
    pub log_io: bool,
    /// Whether the engines' scores can end a game.
    pub needs_scores: bool,
    pub config: &'a Config,
    pub flags: &'a ConfigArgs,
}

#[derive(Clone, Default)]
pub struct MatchEngine {
    pub name: String,
    spec: String,
    pub program: Program,
    /// The algorithms that an engine of ours plays with.
    pub algorithms: Vec<&'static Algorithm>,
    /// The files that its settings name.
    files: Files,
    /// The code of its installed plugins.
    plugins: Files,
    /// Every option that is not at its default, wherever it was set.
    pub settings: BTreeMap<String, String>,
    /// Whether each game gets a new process.
    pub restart: bool,
    /// The limits as the user gave them.
    pub stated: Limits,
    pub threads: u32,
    /// Whether it is taken to play the same moves in every game.
    pub repeats: bool,
}

impl MatchEngine {
    /// `spare_seed` is for an engine without a seed of its own.
    pub fn new(
        engine_args: EngineArgs,
        spare_seed: Option<u64>,
        defaults: &MatchDefaults,
    ) -> anyhow::Result<Self> {
        let odds = engine_args.time_odds.unwrap_or(1.0);
        let stated = engine_args.limits.over(defaults.limits);
        stated.check(defaults.game)?;
        ensure!(odds == 1.0 || stated.is_timed(), "time_odds needs a time, such as --move-time");
        let stated = if odds == 1.0 { stated } else { stated.scaled(odds) };
        let mut engine = Self {
            spec: engine_args.spec.clone(),
            restart: engine_args.restart,
            program: Program {
                log_io: defaults.log_io,
                needs_scores: defaults.needs_scores,
                limits: stated,
                ..Program::default()
            },
            stated,
            threads: 1,
            ..Self::default()
        };
        let limits_itself = match engine_args.spec.strip_prefix(OUTSIDE) {
            Some(line) => engine.configure_outside(line, &engine_args, defaults.game)?,
            None => engine.configure_ours(&engine_args, defaults)?,
        };
        let Limits { move_time, nodes, depth, .. } = engine.program.limits;
        let is_limited = engine.program.limits.has_clock() || nodes.is_some() || depth.is_some();
        engine.program.move_time_hint =
            move_time.or((!limits_itself && !is_limited).then_some(DEFAULT_MOVE_TIME));
        if defaults.game == GameKind::Gdl && engine.program.is_ours {
            // GGP cannot set a seed. The session derives each game's from this one and the game's id.
            let seed = spare_seed.filter(|_| engine.program.seed.is_none());
            let seed = seed.map(|seed| format!("--set=seed={}", Program::game_seed(seed, 0)));
            engine.program.command.extend(seed.map(OsString::from));
        }
        engine.program.seed = engine.program.seed.or(spare_seed);
        engine.name = engine_args.name.unwrap_or(engine.name).replace(char::is_control, " ");
        Ok(engine)
    }

    /// Describes the engine for the folder. It fails if an engine of ours refuses its settings.
    pub fn manifest(&self, game: GameKind) -> anyhow::Result<EngineManifest> {
        let mut files = self.files.clone();
        if self.program.is_ours {
            let context = || format!("cannot start {}", self.name);
            files.append(&mut files::try_out(&self.program, game).with_context(context)?);
        }
        let mut plugins = files::checksums(&self.plugins)?;
        plugins.extend(self.algorithms.iter().filter_map(|it| outside_identity(it)));
        Ok(EngineManifest {
            files: Some(files::checksums(&files)?),
            plugins,
            name: self.name.clone(),
            spec: self.spec.clone(),
            options: self.settings.clone(),
            limits: self.stated.stated(),
            dir: self.program.dir.as_ref().map(|dir| dir.display().to_string()),
            restart: self.restart,
        })
    }

    /// An outside program that only counts games of Go.
    pub fn scorer(spec: &str, limits: Limits) -> anyhow::Result<Self> {
        let mut scorer = Self::default();
        scorer.program.limits.start_time = limits.start_time;
        let line = spec.strip_prefix(OUTSIDE).unwrap_or(spec);
        scorer.configure_outside(line, &EngineArgs::default(), GameKind::Go)?;
        Ok(scorer)
    }

    /// Returns whether the engine has a pace of its own.
    fn configure_outside(
        &mut self,
        line: &str,
        engine_args: &EngineArgs,
        game: GameKind,
    ) -> anyhow::Result<bool> {
        self.program.dir = engine_args.dir.clone().map(|dir| dir.canonicalize().unwrap_or(dir));
        self.program.command =
            split_command(line, self.program.dir.as_deref()).map_err(|cause| anyhow!(cause))?;
        let program = &self.program.command[0];
        self.name = Path::new(program).file_stem().unwrap_or(program).to_string_lossy().into();
        if game == GameKind::Gdl {
            ensure!(
                line.contains(PORT),
                "a GGP player's command needs {PORT}, where its port goes"
            );
            ensure!(engine_args.options.is_empty(), "GGP has no options");
            self.program.limits = self.program.limits.in_whole_seconds();
        }
        self.restart |= line.contains(SEED);
        let Limits { nodes, depth, .. } = self.program.limits;
        let is_seeded =
            line.contains(SEED) || engine_args.options.iter().any(|it| it.1.contains(SEED));
        self.repeats = !is_seeded && (nodes.is_some() || depth.is_some());
        self.program.options.clone_from(&engine_args.options);
        self.settings = engine_args.options.iter().cloned().collect();
        self.files = files::of_outside(&self.program);
        let paces_itself = !matches!(game, GameKind::Shogi | GameKind::Renju);
        if paces_itself && self.program.limits.nodes.take().is_some() {
            kiban_base::note!(
                "kiban: warning: {} cannot be told a node limit in {game}",
                self.name
            );
        }
        Ok(paces_itself)
    }

    /// Returns whether a count of work sets the engine's pace.
    fn configure_ours(
        &mut self,
        engine_args: &EngineArgs,
        defaults: &MatchDefaults,
    ) -> anyhow::Result<bool> {
        let game = defaults.game;
        ensure!(engine_args.dir.is_none(), "dir is for outside engines");
        let mut config = engine_args.configure(defaults.config)?;
        config.check_named(game, &[Ability::Play]).map_err(|cause| anyhow!(cause))?;
        let (algorithm, mut settings) = (engine_args.algorithm(), engine_args.settings());
        let is_count = |setting: &String| {
            let key = setting.split('=').next().unwrap_or_default().trim();
            COUNTS.contains(&key.rsplit('.').next().unwrap_or_default())
        };
        // The engine's own count outranks the match's.
        if engine_args.limits.nodes.is_none() && settings.iter().any(is_count) {
            self.program.limits.nodes = None;
        }
        if let Some(nodes) = self.program.limits.nodes {
            let counters = config.named.iter().filter_map(|named| {
                let option = COUNTS.into_iter().find(|name| named.option(name).is_some())?;
                Some(format!("{}.{option}={nodes}", named.name))
            });
            let counters: Vec<String> = counters.collect();
            // USI and Gomocup carry the limit themselves.
            let is_carried = matches!(game, GameKind::Shogi | GameKind::Renju);
            ensure!(is_carried || !counters.is_empty(), "it has no nodes or playouts to limit");
            for counter in counters {
                config.assign(&counter).map_err(|cause| anyhow!("{counter}: {cause}"))?;
                settings.push(counter);
            }
        }

        let mut own = ConfigArgs { algorithm: None, ..defaults.flags.clone() };
        own.set.push(format!("{game}.play={algorithm}"));
        own.set.append(&mut settings);
        self.program.command =
            [std::env::current_exe()?.into()].into_iter().chain(own.to_args()).collect();
        (self.name, self.program.is_ours) = (engine_args.spec.clone(), true);
        self.settings = changed_options(&config);
        self.algorithms = config.with_evaluators(&config.named);
        let varies = |&named: &&'static Algorithm| {
            named.option("seed").is_some()
                && named.option("variety").is_none_or(|it| config.value(named, it) != "0")
        };
        // An algorithm that goes first may leave every move to the last.
        self.repeats = !config.named.last().is_some_and(varies);
        self.files = files::of_options(&config);
        self.plugins = files::of_plugins(&config, game);
        if config.ponder {
            self.settings.insert("clock.ponder".into(), true.to_string());
        }
        if self.program.limits.is_timed() {
            self.settings.insert("clock.margin".into(), format!("{:?}", config.margin));
        }
        let highest = |name: &str| -> Option<u64> {
            let values = config.named.iter();
            values.filter_map(|&named| config.value(named, named.option(name)?).parse().ok()).max()
        };
        self.program.seed = highest("seed").filter(|&seed| seed > 0);
        self.threads = highest("threads").unwrap_or(1).clamp(1, 1024) as u32;
        Ok(config.counts_work(game))
    }
}

/// What tells the named algorithms from others: their changed options, and their files' checksums.
pub fn engine_identity(engine: &mut Engine) -> anyhow::Result<BTreeMap<String, String>> {
    let (config, game) = (&engine.config.clone(), engine.game);
    let (mut identity, mut files) = (changed_options(config), files::of_options(config));
    files.append(&mut files::of_plugins(config, game));
    files.extend(files::by_name(engine.prepare(&config.named).map_err(|cause| anyhow!(cause))?));
    identity.append(&mut files::checksums(&files)?);
    identity.extend(config.named.iter().filter_map(|it| outside_identity(it)));
    Ok(identity)
}

/// The table of a config that makes `algorithm` of an outside engine, and a checksum of it.
fn outside_identity(algorithm: &Algorithm) -> Option<(String, String)> {
    let sum = stable_hash(algorithm.factory.outside_settings()?.as_bytes());
    Some((format!("[engines.{}]", algorithm.name), format!("{sum:016x}")))
}

/// The options of the named algorithms that are not at their defaults. A model goes by its content,
/// since one that was trained again is another engine.
fn changed_options(config: &Config) -> BTreeMap<String, String> {
    let changed = config.named_options().filter(|(_, option, value)| *value != option.default);
    let setting = |(name, option, value): (String, &OptionSpec, &str)| {
        let model = (option.name == "model").then(|| read_bytes(value.as_ref()).ok()).flatten();
        let value = model.map_or(value.into(), |bytes| format!("{:016x}", stable_hash(&bytes)));
        (name, value)
    };
    changed.map(setting).collect()
}
