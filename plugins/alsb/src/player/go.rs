//! `alsb` in Go: the built-in policies, the pattern model's priors, and what has been taught.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use kiban_game::{Rng, mix, stable_hash};
use kiban_go::Go;
use kiban_go_patterns::corpus::{Corpus, RecordedGame};
use kiban_go_patterns::lessons::Lessons;
use kiban_go_patterns::ranking::Ranking;
use kiban_sdk::{Choice, Mode, Options, Position, Result, Search, Task, Training};

use super::game_player::GamePlayer;
use super::learner::Learner;
use crate::boards::{GameLine, GoPolicy, GoPriors, LearnedPolicy, Rankings, Source, sign};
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
        let built_in = match options.get::<String>("playout_policy")?.as_str() {
            "uniform" => None,
            _ => Some(GoPolicy::built_in(setup.training.method)?),
        };
        let weights = setup.weights(&GoPolicy::feature_set(), built_in.as_ref())?;
        let mut policy = GoPolicy::with_weights(&weights);
        policy.is_for_small_boards = setup.model.is_none() && built_in.is_some();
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

        self.learner.use_policy(policy, setup, options, task)?;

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
        if let Some(summary) = self.learner.train_without_records(start, training, task)? {
            return Ok(summary);
        }
        let corpus = Corpus::load(&training.inputs, |games| {
            task.progress("reading games", games as u64, None)
        })?;
        let mut starts: HashMap<String, Arc<Go>> = HashMap::new();
        let (mut lines, mut results) = (Vec::new(), 0);
        for RecordedGame { record, winner, .. } in &corpus.games {
            let setup = record.setup.to_string();
            // The set-up has the komi, which decides the value of a state.
            results = mix(results
                ^ stable_hash(setup.as_bytes())
                ^ winner.map_or(2, |player| player.0.into()));

            if !starts.contains_key(&setup) {
                starts.insert(setup.clone(), Arc::new(Go::new(&record.setup)?));
            }
            let turns =
                std::iter::successors(Some(record.setup.turn), |player| Some(player.opponent()));
            let in_turn = record.moves.iter().zip(turns).take_while(|(mv, turn)| mv.0 == *turn);
            let moves: Vec<_> = in_turn.map(|(mv, _)| mv.1).collect();
            if !moves.is_empty() {
                lines.push(Arc::new(GameLine {
                    start: starts[&setup].clone(),
                    moves,
                    value: winner.map_or(0.0, sign),
                }));
            }
        }
        let data = corpus.fingerprint.to_string();
        Ok(format!(
            "{corpus}\n{}",
            self.learner.train_on(Source::Records(lines), (&data, results), training, task)?
        ))
    }

    fn teach(&mut self, position: &Position, name: &str, args: &[String]) -> Result<String> {
        self.lessons.run(position, name, args)
    }
}
