//! `alsb` in a board game: the paper's three ways to play with a learned policy, and its training.

use std::path::PathBuf;
use std::sync::Arc;

use kiban_game::{Game, Player, Rng, mix, stable_hash};
use kiban_sdk::labels::Labels;
use kiban_sdk::{Choice, Mode, Options, Position, Result, Search, Task, Training};

use super::game_player::{GamePlayer, is_time_up};
use super::tree::Searcher;
use crate::boards::{BoardDomain, Decision, LearnedPolicy, LineReader, Source};
use crate::learn::train_to_file;
use crate::options::Setup;
use crate::{Policy, SearchStyle, Uniform, tuning_options};

pub struct Learner<G, P> {
    searcher: Searcher<G, P>,
    /// The settings of the search that labels the states, a line each.
    pub labelling: Vec<String>,
    rng: Rng,
}

impl<G: Game, P: LearnedPolicy<G>> Learner<G, P> {
    pub fn new() -> Self {
        let searcher = Searcher::new(P::with_weights(&vec![0.0; P::features()]));
        Self { searcher, labelling: Vec::new(), rng: Rng::new(0) }
    }

    pub fn use_policy(
        &mut self,
        policy: P,
        mut setup: Setup,
        options: &Options,
        task: &Task,
    ) -> Result<()> {
        setup.tuning = Some(tuning_options::read::<G, P>(options)?);

        self.labelling =
            vec![format!("playout_policy = {}", options.get::<String>("playout_policy")?)];
        self.searcher.set_policy(policy);
        let rng = Rng::from_option(setup.seed);
        self.searcher.configure(setup, options, task)?;
        self.rng = rng;
        Ok(())
    }

    /// The search that labels the states is this player's own. `data` tells the states from
    /// any others, and `results` does so for the rest of what records say.
    pub fn train_on(
        &self,
        source: Source<G>,
        (data, results): (&str, u64),
        training: &Training,
        task: &Task,
    ) -> Result<String>
    where
        Uniform: Policy<G>,
    {
        let Setup { model, training: settings, .. } = self.searcher.setup();
        let settings = &match &source {
            Source::Labels(lines) => settings.with_all_states(lines.len()),
            _ => settings.clone(),
        };
        let domain = BoardDomain { source, teacher: self.searcher.policy().clone() };
        let labelling = [&self.labelling[..], &[format!("the results {results:016x}")]].concat();
        train_to_file(&domain, settings, model.as_ref(), data, &labelling, &training.output, task)
    }

    /// The one of `moves` whose playouts do best.
    fn simple_monte_carlo(
        &mut self,
        game: &G,
        moves: &[G::Move],
        playouts: u64,
        task: &Task,
    ) -> G::Move {
        let (mut sums, mut next) = (vec![(0.0, 0.0); moves.len()], game.clone());
        for (_, place) in
            (0..playouts).zip((0..moves.len()).cycle()).take_while(|_| !is_time_up(task))
        {
            next.clone_from(game);
            next.play(moves[place]);
            let black = match next.outcome() {
                Some(outcome) => outcome.reward(Player::BLACK),
                None => self.searcher.policy().simulate(&mut next, &mut self.rng, None).0,
            };
            let own = if game.to_move() == Player::BLACK { black } else { 1.0 - black };
            sums[place] = (sums[place].0 + f64::from(own), sums[place].1 + 1.0);
        }
        let mean = |&place: &usize| sums[place].0 / f64::max(sums[place].1, 1.0);
        moves[(0..moves.len()).max_by(|one, other| mean(one).total_cmp(&mean(other))).unwrap_or(0)]
    }
}

impl<G: Game, P: LearnedPolicy<G>> Learner<G, P>
where
    Uniform: Policy<G>,
{
    pub fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let style = self.searcher.setup().style;
        if style == SearchStyle::Uct || request.mode != Mode::Play || !request.excluded.is_empty() {
            return self.searcher.search(position, request, task);
        }
        let (game, mut decision): (G, _) = (position.game()?, Decision::default());
        self.searcher.policy().decide(&game, &mut decision);
        let mut moves = decision.moves.clone();
        moves.retain(|&mv| game.parse_move(&game.move_text(mv)).is_ok());
        let chosen = match decision.draw(&mut self.rng).map(|place| decision.moves[place]) {
            Some(drawn) if style == SearchStyle::Direct && moves.contains(&drawn) => drawn,
            Some(_) if style == SearchStyle::SimpleMc && !moves.is_empty() => {
                self.rng.shuffle(&mut moves);
                let playouts = request
                    .playouts(task.time().limit.is_some())
                    .unwrap_or(self.searcher.setup().playouts(moves.len()));
                self.simple_monte_carlo(&game, &moves, playouts, task)
            }
            // A playout knows neither superko nor when to pass.
            _ => return self.searcher.search(position, request, task),
        };
        Ok(Choice::play(game.move_text(chosen)))
    }

    pub fn forget(&mut self) {
        self.searcher.forget();
    }

    /// Trains on random games if there is no data, and on a teacher's labels if the data are such.
    /// It leaves game records to the caller.
    pub fn train_without_records(
        &self,
        start: &Position,
        training: &Training,
        task: &Task,
    ) -> Result<Option<String>> {
        let (source, data) = if training.inputs.is_empty() {
            (Source::Random(Arc::new(start.game()?)), start.setup.clone())
        } else if training.inputs.iter().any(|path| Labels::are_in(path)) {
            read_labels(&training.inputs)?
        } else {
            return Ok(None);
        };
        self.train_on(source, (&data, 0), training, task).map(Some)
    }
}

/// The labels in `files`, and a text that tells them from any others.
fn read_labels<G: Game>(files: &[PathBuf]) -> Result<(Source<G>, String)> {
    let (mut reader, mut lines, mut fingerprint) = (LineReader::default(), Vec::new(), 0);
    for path in files {
        let (labels, file) = (Labels::load(path)?, path.display());
        if labels.game != G::NAME {
            return Err(format!("{file} has labels for {}, not {}", labels.game, G::NAME).into());
        }
        fingerprint = mix(fingerprint ^ stable_hash(labels.to_string().as_bytes()));
        for (label, number) in labels.list.iter().zip(1..) {
            let line = reader.read_label(label);
            lines.push(Arc::new(line.map_err(|cause| format!("{file}: label {number}: {cause}"))?));
        }
    }
    if lines.is_empty() {
        return Err("the data hold no label".into());
    }
    Ok((Source::Labels(lines), fingerprint.to_string()))
}
