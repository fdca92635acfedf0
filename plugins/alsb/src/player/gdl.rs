//! A GDL player as the host sees it.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex};

use kiban_game::threads::{STACK_BYTES, locked, with_helpers};
use kiban_game::{Rng, memory};
use kiban_gdl::{Follower, Machine, Rules, Runner};
use kiban_sdk::{Choice, Line, Options, Position, Report, Result, Search, Task, Training};

use super::game_player::{GamePlayer, is_time_up};
use crate::SearchStyle;
use crate::general::{EXPLORATION, GdlDomain, GdlSearch, MoveStats, Weights};
use crate::learn::train_to_file;
use crate::model::{FeatureSet, Model};
use crate::options::Setup;

/// What a rulesheet and a model come to.
struct Prepared {
    sheet: String,
    machine: Arc<Machine>,
    weights: Option<Vec<f32>>,
    runners: Vec<Runner>,
}

pub struct GdlPlayer {
    setup: Setup,
    rng: Rng,
    follower: Follower,
    prepared: Option<Prepared>,
}

impl GdlPlayer {
    pub fn new() -> Self {
        Self {
            setup: Setup::default(),
            rng: Rng::new(0),
            follower: Follower::default(),
            prepared: None,
        }
    }
}

/// The machine for `sheet`, of the kind that the model was trained on.
///
/// The last one outlives its player. So it is compiled once for a series of games, and is not lost
/// if the host gives up on a start that takes longer than the clock.
fn machine(sheet: &str, setup: &Setup) -> Result<Arc<Machine>> {
    static LAST: Mutex<Option<(String, Arc<Machine>)>> = Mutex::new(None);
    if let Some(Model { feature_set, .. }) = &setup.model {
        let rules = Rules::parse(sheet)?;
        feature_set
            .check_game(kiban_gdl::NAME, &rules.name(), rules.fingerprint())
            .map_err(|cause| setup.model_error(cause))?;
        if feature_set.names.is_none() {
            return Ok(Arc::new(Machine::without_network(&rules)?));
        }
    }
    let mut last = locked(&LAST);
    if let Some((_, machine)) = last.as_ref().filter(|(known, _)| known == sheet) {
        return Ok(machine.clone());
    }
    let machine = Arc::new(Machine::new(&Rules::parse(sheet)?)?);
    *last = Some((sheet.into(), machine.clone()));
    Ok(machine)
}

impl Prepared {
    fn new(sheet: &str, setup: &Setup) -> Result<Self> {
        let model = setup.model.as_ref();
        let machine = machine(sheet, setup)?;
        let weights =
            model.map(|_| setup.weights(&GdlDomain::features_of(&machine), None)).transpose()?;
        let threads = if setup.style == SearchStyle::Direct { 1 } else { setup.threads };
        let runners = (0..threads).map(|_| machine.runner()).collect();
        Ok(Self { sheet: sheet.into(), machine, weights, runners })
    }
}

impl GamePlayer for GdlPlayer {
    fn configure(&mut self, setup: Setup, _: &Options, _: &Task) -> Result<()> {
        // Whether it fits the rulesheet shows only once there is one.
        if let Some(Model { feature_set: FeatureSet { game, name, .. }, .. }) = &setup.model
            && game != kiban_gdl::NAME
        {
            let cause = format!("the model was trained for {name}, not for a GDL game");
            return Err(setup.model_error(cause).into());
        }
        // The trees take their memory only as they grow.
        memory::require(setup.megabytes.saturating_mul(1 << 20), "hash_mb")?;
        (self.rng, self.prepared) = (Rng::from_option(setup.seed), None);
        self.setup = setup;
        Ok(())
    }

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let Self { setup, rng, follower, prepared } = self;
        let Prepared { machine, weights, runners, .. } = match prepared.take() {
            Some(known) if known.sheet == position.setup => prepared.insert(known),
            _ => prepared.insert(Prepared::new(&position.setup, setup)?),
        };
        let game = follower.at(&position.setup, &position.moves)?;
        let (role, state) = (usize::from(position.role.0), game.state());
        let moves = if role < game.roles() { game.moves(role) } else { Vec::new() };
        match &moves[..] {
            [] => return Err("the role has no move here".into()),
            [only] => return Ok(Choice::play(only)),
            _ => {}
        }

        // Each thread grows a tree of its own, and their counts at the root are added up.
        let threads = runners.len() as u64;
        let playouts = request.nodes.unwrap_or(setup.playouts(moves.len()));
        let stop = || is_time_up(task);
        let gdl_search = GdlSearch {
            style: setup.style,
            weights: weights.as_deref().map(|values| Weights::new(machine, values)),
            exploration: setup.exploration.unwrap_or(EXPLORATION),
            proves: true,
            picks_by_mean: setup.picks_by_mean,
            playouts,
            // A vector may hold twice what it uses.
            bytes: (setup.megabytes << 20) / 2 / runners.len(),
            stop: &stop,
        };
        let mut searches = (0_u64..).zip(runners).map(|(index, runner)| {
            let playouts = playouts.saturating_sub(index).div_ceil(threads);
            let own = GdlSearch { playouts, ..gdl_search };
            let (mut rng, state, count) = (Rng::new(rng.bits()), &state, moves.len());
            move || own.evaluate_moves(runner, state, (role, count), &mut rng)
        });
        let own = searches.next().ok_or("the search needs a thread")?;
        let (own, helped) = with_helpers(STACK_BYTES, searches, own);
        let mut move_stats = vec![MoveStats::default(); moves.len()];
        for found in [own].into_iter().chain(helped) {
            move_stats.iter_mut().zip(found?).for_each(|(sum, more)| *sum = sum.and(more));
        }
        let best = &moves[gdl_search.best(&move_stats, rng)];
        let line = |(text, stats): (&String, &MoveStats)| {
            let (moves, win_rate) = (vec![text.clone()], Some(stats.value() / 100.0));
            Line { moves, visits: stats.visits, win_rate, ..Line::default() }
        };
        let mut lines = Vec::from_iter(moves.iter().zip(&move_stats).map(line));
        lines.retain(|line| line.visits > 0 || line.moves[0] == *best);
        lines.sort_by_key(|line| (line.moves[0] != *best, Reverse(line.visits)));
        let nodes = move_stats.iter().map(|it| it.visits).sum();
        task.report(&Report { nodes, lines, ..Report::default() });
        Ok(Choice::play(best))
    }

    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        if !training.inputs.is_empty() {
            return Err("a GDL game learns from its rules alone: give no data".into());
        }
        let Setup { model, training: settings, .. } = &self.setup;
        let machine = machine(&start.setup, &self.setup)?;
        task.info(&format!("{} runs on {}", machine.start().rules().name(), machine.describe()));
        let domain = GdlDomain::new(&machine);
        train_to_file(&domain, settings, model.as_ref(), "", &[], &training.output, task)
    }
}
