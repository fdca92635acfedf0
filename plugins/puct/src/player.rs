//! Chooses a move with a network that is loaded.

use std::sync::{Arc, Mutex, PoisonError};

use kiban_game::{Game, Player, Rng};
use kiban_go::Point;
use kiban_sdk::{Choice, Mode, Position, Result, Task};

use crate::cache::Cache;
use crate::ending;
use crate::evaluator::{Evaluation, Evaluator};
use crate::monitor::{Monitor, Progress};
use crate::network::{Instructions, Network};
use crate::search::{Ban, CachedEvaluator, Search, SearchState, legal_priors};
use crate::settings::{Level, Settings};
use crate::state::State;
use crate::symmetry::Symmetry;
use crate::tree::{Root, Tree};
use crate::value::{Utility, Value};

/// It resigns at this many hopeless turns in a row.
const HOPELESS_TURNS: usize = 3;
/// The cap on KataGo's `playoutDoublingAdvantage`, which White gets in a handicap game.
const MAX_ADVANTAGE: f32 = 2.5;

pub struct PuctPlayer {
    /// One for each thread.
    pub evaluators: Vec<Evaluator>,
    /// For the network that imitates people.
    pub human_network: Option<Evaluator>,
    pub settings: Settings,
    cache: Cache,
    rng: Rng,
    salt: u64,
    /// The last search's position, the hash of its state, and its tree.
    last: Option<(Position, u64, Tree)>,
}

impl PuctPlayer {
    pub fn new(
        network: &Arc<Network>,
        (instructions, threads): (Instructions, usize),
        settings: Settings,
        mut rng: Rng,
    ) -> Self {
        let evaluator = |_| Evaluator::new(network.clone(), instructions);
        Self {
            evaluators: (0..threads).map(evaluator).collect(),
            human_network: None,
            settings,
            cache: Cache::new(settings.tree_bytes),
            salt: rng.bits(),
            rng,
            last: None,
        }
    }

    pub fn new_game(&mut self) {
        self.cache.clear();
        (self.salt, self.last) = (self.rng.bits(), None);
    }

    fn evaluate(&mut self, state: &State) -> Result<Arc<Evaluation>> {
        let (salt, optimism) = (self.salt, self.settings.optimism);
        let cached = CachedEvaluator { cache: &self.cache, salt, optimism };
        Ok(cached.ask(&mut self.evaluators[0], state)?)
    }

    /// What people of the named profile would play and expect.
    fn evaluate_human(&mut self, state: &State, profile: &str) -> Result<Evaluation> {
        let human_network = self.human_network.as_mut();
        let human_network =
            human_network.ok_or("a human profile needs -human-model, or puct.human_model")?;
        human_network.profile = Some(profile.parse()?);
        Ok(human_network.evaluate(state, Symmetry(0), 0.0)?)
    }

    pub fn think(
        &mut self,
        position: &Position,
        request: &kiban_sdk::Search,
        task: &Task,
    ) -> Result<Choice> {
        let mut state = State::open(position)?;
        let query = request.go.clone().unwrap_or_default();
        state.white_advantage = match query.white_advantage {
            Some(advantage) => advantage,
            None => self.white_advantage(&state, request.mode)?,
        };
        if query.forgets_history {
            state.forget_history();
        }
        let evaluation = self.evaluate(&state)?;
        let mut priors = legal_priors(&state, &evaluation);
        priors.retain(|&(point, _)| !request.excluded.contains(&state.game.move_text(point)));
        if request.cleanup && priors.len() > 1 && ending::has_dead_enemy(&state, &evaluation) {
            priors.retain(|&(point, _)| point != Point::PASS);
        }
        if priors.is_empty() {
            return Ok(Choice::Decline);
        }

        let human =
            query.human_profile.map(|name| self.evaluate_human(&state, &name)).transpose()?;
        let asked = request.nodes.map(|nodes| nodes.try_into().unwrap_or(u32::MAX));
        let set = Some(self.settings.visits).filter(|&it| it > 0 && request.mode != Mode::Analyse);
        let visits = asked.or(set).unwrap_or(u32::MAX);
        let level = self.settings.level.filter(|_| request.mode != Mode::Analyse);
        let visits = if let Some(Level::Visits(most)) = level { visits.min(most) } else { visits };
        let (mut best, value) = if let Some(Level::Temperature(temperature)) = level {
            (self.sample(&priors, temperature), Value::of(&evaluation))
        } else {
            self.search((position, &state), (&priors, human.as_ref()), visits, request, task)?
        };

        let may_pass = priors.iter().any(|&(point, _)| point == Point::PASS);
        if may_pass && !request.cleanup && ending::is_pointless(&state, &evaluation, best) {
            let mut after = state.clone();
            after.play(Point::PASS);
            if ending::keeps_lead(&after, &*self.evaluate(&after)?, value.lead) {
                best = Point::PASS;
            }
        }
        // People's games teach little of when to pass, so the search decides that.
        if let Some(mut human_policy) = human.map(|it| it.priors).filter(|_| best != Point::PASS) {
            human_policy
                .retain(|it| it.0 != Point::PASS && priors.iter().any(|other| other.0 == it.0));
            if !human_policy.is_empty() && self.rng.fraction() < query.human_share {
                best = self.sample(&human_policy, 1.0);
            }
        }
        let is_for_a_move = request.may_resign && request.mode == Mode::Play;
        if is_for_a_move && best != Point::PASS && self.gives_up(position, &state, value)? {
            return Ok(Choice::Resign);
        }
        Ok(Choice::play(state.game.move_text(best)))
    }

    /// Against a handicap, White plays as if it were the stronger side while it is far behind.
    fn white_advantage(&mut self, state: &State, mode: Mode) -> Result<f32> {
        let is_white = (state.game.to_move() == Player::WHITE) != (mode == Mode::Ponder);
        if mode == Mode::Analyse || !is_white || !state.has_handicap {
            return Ok(0.0);
        }
        let deficit = -state.for_mover(self.evaluate(state)?.lead);
        // It goes in steps, since each change costs the tree.
        Ok(((deficit / 10.0).floor() / 2.0).clamp(0.0, MAX_ADVANTAGE))
    }

    /// A move sampled from the policy. It passes only where the network would.
    fn sample(&mut self, priors: &[(Point, f32)], temperature: f32) -> Point {
        let (first, most) = priors[0];
        let odds = |&(point, prior): &(Point, f32)| {
            let is_drawn = (point == Point::PASS) == (first == Point::PASS);
            if is_drawn { (prior / most).powf(temperature.recip()) } else { 0.0 }
        };
        self.rng.weighted(priors, odds).map_or(first, |&(point, _)| point)
    }

    /// The best of the moves in `priors`, and its value.
    fn search(
        &mut self,
        (position, state): (&Position, &State),
        (priors, human): (&[(Point, f32)], Option<&Evaluation>),
        visits: u32,
        request: &kiban_sdk::Search,
        task: &Task,
    ) -> Result<(Point, Value)> {
        let evaluation = self.evaluate(state)?;
        let mut allowed = [false; Point::LIMIT];
        priors.iter().for_each(|(point, _)| allowed[point.index()] = true);
        let (query, grid) = (request.go.clone().unwrap_or_default(), state.game.grid());
        let ban = |it: &kiban_sdk::Ban| Ban {
            player: Player(it.role),
            points: it.moves.iter().filter_map(|text| grid.parse(text)).collect(),
            plies: it.plies,
        };
        // The host has already excluded what is banned at the root.
        let bans = Vec::from_iter(query.bans.iter().filter(|it| it.plies > 1).map(ban));
        let is_plain = bans.is_empty() && !query.wants_move_owners;
        // A weak opponent must not get more visits than its own from an earlier analysis.
        let kept =
            self.kept_tree(position, state).filter(|it| is_plain && it.root().visits < visits);
        let kept = kept.filter(|tree| {
            let edges = &tree.root().edges;
            // Visits to moves that are now ruled out would count towards the limit.
            edges.iter().all(|edge| allowed[edge.point.index()] || tree.child(edge).is_none())
                && edges.iter().any(|edge| allowed[edge.point.index()])
        });
        let tree = kept.unwrap_or_else(|| {
            Tree::new(&legal_priors(state, &evaluation), Value::of(&evaluation))
        });
        let Settings { tuning, tree_bytes, optimism, .. } = self.settings;
        let utility = Utility {
            score_weight: tuning.score_weight,
            centre: 0.8 * tree.root().mean.lead,
            scale: 0.8 * (state.game.grid().area() as f32).sqrt(),
        };
        let move_owners = query.wants_move_owners.then(Default::default);
        let mut shared = SearchState { move_owners, ..SearchState::new(tree) };
        shared.owners.add(&evaluation.ownership);
        // The noise flattens the priors as KataGo's does, and so without making them sum to 1 again.
        // Self-play's usual share of 0.25 becomes the 0.04 that KataGo analyses with.
        let noise = query.root_noise.max(0.16 * self.settings.noise);
        let (cooling, flattening) =
            (query.root_temperature.unwrap_or(1.0).recip(), (4.0 * noise + 1.0).recip());
        let total: f32 = evaluation.priors.iter().map(|(_, prior)| prior.powf(cooling)).sum();
        let prior_shape = (cooling * flattening, total.max(f32::MIN_POSITIVE).powf(-flattening));
        let search = Search {
            root: state,
            at_root: Root { allowed: &allowed, prior_shape, noise },
            bans: &bans,
            aim: None,
            cached: CachedEvaluator { cache: &self.cache, salt: self.salt, optimism },
            utility,
            tuning,
            shared: Mutex::new(shared),
        };
        let monitor = Monitor { search: &search, request, task, visits, tree_bytes, human };
        let mut progress = Progress::default();
        let threads = query.threads.unwrap_or(usize::MAX).clamp(1, self.evaluators.len());
        search.run(&mut self.evaluators[..threads], || monitor.go_on(&mut progress))?;
        monitor.report();

        let tree = search.shared.into_inner().unwrap_or_else(PoisonError::into_inner).tree;
        let best = match tree.ranked(&allowed, utility, &tuning).first() {
            Some((edge, child)) => (edge.point, child.mean.for_opponent()),
            None => (priors[0].0, tree.root().mean),
        };
        self.last = bans.is_empty().then(|| (position.clone(), state.key(), tree));
        Ok(best)
    }

    /// The part of the last tree that lies below `position`.
    fn kept_tree(&mut self, position: &Position, state: &State) -> Option<Tree> {
        let (earlier, key, tree) = self.last.take()?;
        let moves = position.moves.strip_prefix(&earlier.moves[..])?;
        let mut replayed =
            State::open(&earlier).ok().filter(|_| earlier.setup == position.setup)?;
        replayed.view_like(state);
        let points: Vec<Point> =
            moves.iter().map(|text| state.game.grid().parse(text)).collect::<Option<_>>()?;
        let tree = tree.after(&points).filter(|_| replayed.key() == key)?;
        points.iter().for_each(|&point| replayed.play(point));
        (replayed.key() == state.key()).then_some(tree)
    }

    /// Not while the board is still open, when a handicap alone makes the win rate low. The earlier
    /// turns are judged afresh, since a controller may clear the board before every move.
    fn gives_up(&mut self, position: &Position, state: &State, value: Value) -> Result<bool> {
        let (game, floor) = (&state.game, 2.0 * self.settings.resign_below - 1.0);
        let filled = 1.0 - game.board().empties().len() as f32 / game.grid().area() as f32;
        if value.result >= floor || filled <= if state.has_handicap { 0.5 } else { 0.25 } {
            return Ok(false);
        }
        let mut earlier = position.clone();
        for _ in 1..HOPELESS_TURNS {
            earlier.moves.truncate(earlier.moves.len().saturating_sub(2));
            let mut then = State::open(&earlier)?;
            then.view_like(state);
            if Value::of(&*self.evaluate(&then)?).result >= floor {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
