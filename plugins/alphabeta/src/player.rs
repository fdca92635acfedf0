//! `alphabeta` as the host sees it.

use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use kiban_game::{Game, Rng};
use kiban_sdk::{
    Choice, Command, Commands, Context, Instance, Mode, OptionKind, OptionSpec, Options, Play,
    Position, Result, Search, Task, Train, Training,
};

use crate::game_options::GameOptions;
use crate::levels::{self, Level};
use crate::renju::RenjuOptions;
use crate::search::{Move, SearchOptions, Searcher, Techniques, Terminal, Tuning};
use crate::shogi_options::{self, ShogiOptions};
use crate::time_manager::TimeManager;
use crate::train::{self, Settings};
use crate::{RenjuPosition, ShogiPosition, TrainableGame, tuning_options};
use kiban_network::Model;

/// The host allows more than this for getting ready, and seldom as much for a move.
const AMPLE_TIME: Duration = Duration::from_secs(60);
/// A search of fewer nodes touches too little of the table to gain from claiming all its memory.
const FEW_NODES: u64 = 100_000;

pub fn options() -> Vec<OptionSpec> {
    let playing = [
        OptionSpec::threads(),
        OptionSpec::hash_mb(),
        OptionSpec::seed(),
        OptionSpec::int("nodes", 0, 0..=i32::MAX.into(), "Nodes a move; 0 follows the clock"),
        OptionSpec::int(
            "playouts",
            0,
            0..=1 << 27,
            "Limits the nodes too, for settings written for uct",
        ),
        OptionSpec::model("The evaluation to play with, or to go on from in training"),
        OptionSpec::int(
            "variety",
            30,
            0..=1000,
            "The blur of scores in the opening; 0 always opens alike",
        ),
        OptionSpec::new(
            "without",
            "",
            OptionKind::Text,
            "Techniques to turn off, such as null_move/history",
        ),
        OptionSpec::level(),
        OptionSpec::strength(),
    ];
    let tuning = tuning_options::declare::<ShogiPosition>()
        .chain(tuning_options::declare::<RenjuPosition>());
    let playing = playing.into_iter().chain(shogi_options::declare());
    playing.chain(Settings::options()).chain(tuning).collect()
}

/// The player of one game.
struct Player<S, O> {
    searcher: Option<Searcher>,
    /// With its file, unless it is the built-in one.
    model: Option<(Option<PathBuf>, Arc<Model>)>,
    /// Whether the option `model` names another engine's network, which `game_options` holds.
    has_foreign_model: bool,
    game_options: O,
    rng: Rng,
    salt: u64,
    nodes: u64,
    level: Option<Level>,
    variety: i32,
    tuning: Tuning,
    training: Settings,
    game: PhantomData<S>,
}

impl<S: TrainableGame, O: GameOptions<S>> Player<S, O> {
    fn boxed() -> Box<dyn GamePlayer> {
        Box::new(Self {
            searcher: None,
            model: None,
            has_foreign_model: false,
            game_options: O::default(),
            rng: Rng::new(0),
            salt: 0,
            nodes: 0,
            level: None,
            variety: 0,
            tuning: S::TUNING,
            training: Settings::default(),
            game: PhantomData,
        })
    }

    fn open(&self, position: &Position) -> Result<S> {
        let (_, model) = self.model.as_ref().ok_or("not configured")?;
        let mut pos = S::open(position, model.clone())?;
        self.game_options.apply(&mut pos);
        Ok(pos)
    }

    fn search_options(&self, pos: &S, request: &Search) -> SearchOptions {
        let is_playing = request.mode != Mode::Analyse;
        let level = self.level.filter(|_| is_playing);
        let Level { depth, nodes, mut noise } =
            level.unwrap_or(Level { depth: i32::MAX, nodes: u64::MAX, noise: 0 });
        let mut tuning = self.tuning;
        tuning.unused.0 |= level.map_or(0, |_| Techniques::SOLVER.0);
        if nodes < O::FINISHES_FROM_NODES {
            tuning.unused.0 |= Techniques::FINISHER.0;
        }
        if is_playing && pos.plies_played() < S::OPENING_PLIES {
            noise = noise.max(self.variety);
        }
        let asked = request.nodes.or(Some(self.nodes).filter(|&nodes| nodes > 0 && is_playing));
        let nodes = asked.map_or(nodes, |asked| nodes.min(asked));
        let depth = request.depth.map_or(depth, |asked| asked.min(depth as u32) as i32);
        let lines = request.lines.max(1) as usize;
        SearchOptions { depth, nodes, lines, noise, salt: self.salt, tuning: Some(tuning) }
    }
}

/// Whether `mv` loses on the spot, as the last of a perpetual check does. The search would prefer
/// that to being mated.
fn is_foul<S: TrainableGame>(game: &S::Game, pos: &mut S, mv: Move) -> bool {
    pos.make(mv);
    let is_suspect = matches!(pos.terminal(), Some(Terminal::Decided(true)));
    pos.unmake();
    let loses = |mv| game.after(mv).outcome().is_some_and(|end| end.reward(game.to_move()) == 0.0);
    is_suspect && game.parse_move(&pos.text(mv)).is_ok_and(loses)
}

/// What [`AnyPlayer`] passes on.
trait GamePlayer: Send {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()>;
    fn evaluate(&self, position: &Position) -> Result<i32>;
    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice>;
    fn new_game(&mut self);
    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String>;
}

impl<S: TrainableGame, O: GameOptions<S>> GamePlayer for Player<S, O> {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        let without: Techniques = options.get::<String>("without")?.parse()?;
        let counts: [u64; 2] = [options.get("nodes")?, options.get("playouts")?];
        self.nodes = counts.into_iter().filter(|&count| count > 0).min().unwrap_or(0);
        (self.level, self.variety) = (levels::read(options)?, options.get("variety")?);
        self.tuning = tuning_options::read::<S>(options)?;
        self.tuning.unused.0 |= without.0;
        self.training = Settings::read(options)?;

        self.rng = Rng::from_option(options.get("seed")?);
        self.salt = self.rng.bits();
        self.has_foreign_model = self.game_options.configure(options, task)?;
        let path = options.path("model")?.filter(|_| !self.has_foreign_model);
        // A file is read again each time, since training may have replaced it.
        if path.is_some() || !matches!(self.model, Some((None, _))) {
            let model = path
                .as_deref()
                .map_or_else(|| Model::built_in(S::LAYOUT), |path| Model::load(S::LAYOUT, path))?;
            self.model = Some((path, Arc::new(model)));
        }
        let size = (options.get("hash_mb")?, options.search_threads()?);
        if self.searcher.as_ref().is_none_or(|searcher| searcher.size() != size) {
            self.searcher = None;
            let searcher = self.searcher.insert(Searcher::new::<S>(size.0, size.1)?);
            // It takes a moment, which a running clock cannot spare.
            let has_time = task.time().limit.is_none_or(|limit| limit >= AMPLE_TIME);
            let is_brief = self.level.is_some() || (1..FEW_NODES).contains(&self.nodes);
            if O::CLAIMS_MEMORY && has_time && !is_brief {
                searcher.claim_memory();
            }
        }
        self.searcher.iter_mut().for_each(Searcher::forget);
        Ok(())
    }

    fn evaluate(&self, position: &Position) -> Result<i32> {
        Ok(self.game_options.raw_evaluation(&mut self.open(position)?))
    }

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let game: S::Game = position.game()?;
        if let Some(choice) = self.game_options.known_move(&game, request, &mut self.rng, task) {
            return Ok(choice);
        }
        let mut pos = self.open(position)?;
        let mut moves = pos.root_moves(!request.excluded.is_empty() || request.lines > 1);
        if moves.is_empty() && request.may_resign {
            return Ok(Choice::Resign);
        }
        moves
            .retain(|&mv| request.excluded.is_empty() || !request.excluded.contains(&pos.text(mv)));
        if moves.is_empty() {
            return Ok(Choice::Decline);
        }
        let mut sound = moves.clone();
        sound.retain(|&mv| !is_foul(&game, &mut pos, mv));
        if !sound.is_empty() {
            moves = sound;
        }
        let options = self.search_options(&pos, request);
        let mut manager = TimeManager::new(pos.clone(), task, request, moves.len() == 1);
        manager.reports_plain_scores = options.noise > self.variety;
        let searcher = self.searcher.as_mut().ok_or("not configured")?;
        let info = searcher.run(&pos, &moves, options, &mut manager);
        manager.report(&info);
        let score = manager.shown_score(&info.lines[0]).filter(|_| info.depth > 0);
        if request.may_resign
            && request.mode != Mode::Analyse
            && score.is_some_and(|score| self.game_options.resigns_at(score))
        {
            return Ok(Choice::Resign);
        }
        let mut line = manager.texts(&info.lines[0]).into_iter();
        Ok(Choice::Move { text: line.next().unwrap_or_default(), ponder: line.next() })
    }

    fn new_game(&mut self) {
        self.salt = self.rng.bits();
        self.game_options.new_game();
        self.searcher.iter_mut().for_each(Searcher::forget);
    }

    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        if self.has_foreign_model {
            return Err("training cannot go on from a network in YaneuraOu's format".into());
        }
        let named = self.model.clone().filter(|(path, _)| path.is_some());
        train::train::<S>(start, training, named.map(|(_, model)| model), &self.training, task)
    }
}

/// The player of whichever game the host asked for.
pub struct AnyPlayer(Box<dyn GamePlayer>);

impl AnyPlayer {
    pub fn new(context: &Context) -> Result<Self> {
        Ok(Self(match context.game.as_str() {
            kiban_shogi::Shogi::NAME => Player::<ShogiPosition, ShogiOptions>::boxed(),
            kiban_renju::Renju::NAME => Player::<RenjuPosition, RenjuOptions>::boxed(),
            other => return Err(format!("alphabeta does not play {other}").into()),
        }))
    }
}

impl Instance for AnyPlayer {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        self.0.configure(options, task)
    }
}

impl Play for AnyPlayer {
    const ANALYSES: bool = true;

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        self.0.search(position, request, task)
    }

    fn new_game(&mut self, _: &Task) -> Result<()> {
        self.0.new_game();
        Ok(())
    }
}

impl Commands for AnyPlayer {
    fn commands() -> Vec<Command> {
        vec![Command::new("eval", "Evaluation", &[], "text")]
    }

    fn run(&mut self, position: &Position, _: &str, _: &[String], _: &Task) -> Result<String> {
        Ok(self.0.evaluate(position)?.to_string())
    }
}

impl Train for AnyPlayer {
    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        self.0.train(start, training, task)
    }
}
