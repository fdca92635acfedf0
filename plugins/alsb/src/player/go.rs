//! `alsb` in Go: the levels, the pattern model's priors, and what has been taught.

use std::path::Path;

use kiban_game::{Rng, stable_hash};
use kiban_go::Go;
use kiban_go_patterns::lessons::Lessons;
use kiban_go_patterns::ranking::Ranking;
use kiban_sdk::{Choice, Mode, Options, Position, Result, Search, Task, Training};

use super::game_player::GamePlayer;
use super::learner::Learner;
use crate::boards::{GoPolicy, GoPriors, Rankings};
use crate::options::Setup;
use crate::{go_level, tuning_options};

pub struct GoPlayer {
    learner: Learner<Go, GoPolicy>,
    lessons: Lessons,
    level: usize,
    rng: Rng,
}

impl GoPlayer {
    pub fn new(data_dir: &Path) -> Self {
        Self {
            learner: Learner::new(),
            lessons: Lessons::new(data_dir),
            level: usize::MAX,
            rng: Rng::new(0),
        }
    }
}

impl GamePlayer for GoPlayer {
    fn configure(&mut self, setup: Setup, options: &Options, task: &Task) -> Result<()> {
        self.lessons.configure(options, task)?;
        (self.level, self.rng) = (options.get("level")?, Rng::from_option(setup.seed));
        let (is_used, path): (bool, _) = (options.get("priors")?, options.path("ranking_model")?);
        self.lessons.ranking =
            is_used.then(|| Ranking::named_or_built_in(path.as_deref())).transpose()?;
        let is_built_in =
            setup.model.is_none() && options.get::<String>("playout_policy")? != "uniform";
        self.learner.configure(setup, options, task)?;

        let policy = &mut self.learner.searcher.policy;
        policy.is_for_small_boards = is_built_in;
        policy.rankings = self.lessons.ranking.clone().map(|ranking| match path {
            Some(_) => Rankings::only(ranking),
            None => Rankings::built_in(),
        });
        policy.priors = tuning_options::read_go_priors(options)?;
        let GoPriors { sharpness, first_moves, widen_after } = policy.priors;
        let ranking = match path.filter(|_| is_used) {
            Some(path) => format!("the ranking model {:016x}", stable_hash(&std::fs::read(path)?)),
            None => "the built-in ranking model".into(),
        };
        self.learner.labelling.extend([
            format!("priors = {is_used}"),
            ranking,
            format!("go_prior_sharpness = {sharpness}"),
            format!("go_node_moves = {first_moves}"),
            format!("go_widen_after = {widen_after}"),
        ]);
        Ok(())
    }

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let mut request = self.lessons.restrict(position, request, task)?;
        if request.mode != Mode::Analyse {
            go_level::weaken(self.level, &position.game()?, &mut request, &mut self.rng);
        }
        self.learner.search(position, &request, task)
    }

    fn forget(&mut self) {
        self.learner.forget();
    }

    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        self.learner.train(start, training, task)
    }

    fn teach(&mut self, position: &Position, name: &str, args: &[String]) -> Result<String> {
        self.lessons.run(position, name, args)
    }
}
