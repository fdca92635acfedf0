//! `alsb` in a board game: the paper's three ways to play with a learned policy, and its training.

use kiban_game::{Game, Player, Rng};
use kiban_sdk::{Choice, Mode, Options, Position, Result, Search, Task, Training};

use super::data::{Data, HasRecords};
use super::game_player::{GamePlayer, is_time_up};
use super::tree::Searcher;
use crate::boards::{BoardDomain, Decision, LearnedPolicy, Source};
use crate::learn::train_to_file;
use crate::options::Setup;
use crate::{SearchStyle, tuning_options};

pub struct Learner<G, P> {
    pub searcher: Searcher<G, P>,
    /// The settings of the search that labels the states, a line each.
    pub labelling: Vec<String>,
    rng: Rng,
}

impl<G: Game, P: LearnedPolicy<G>> Learner<G, P> {
    pub fn new() -> Self {
        Self { searcher: Searcher::new(P::untrained()), labelling: Vec::new(), rng: Rng::new(0) }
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
                None => self.searcher.policy.simulate(&mut next, &mut self.rng, None).0,
            };
            let own = if game.to_move() == Player::BLACK { black } else { 1.0 - black };
            sums[place] = (sums[place].0 + f64::from(own), sums[place].1 + 1.0);
        }
        let mean = |&place: &usize| sums[place].0 / f64::max(sums[place].1, 1.0);
        moves[(0..moves.len()).max_by(|one, other| mean(one).total_cmp(&mean(other))).unwrap_or(0)]
    }
}

impl<G: HasRecords, P: LearnedPolicy<G>> GamePlayer for Learner<G, P> {
    fn configure(&mut self, setup: Setup, options: &Options, task: &Task) -> Result<()> {
        let playout_policy: String = options.get("playout_policy")?;
        let built_in = (playout_policy != "uniform").then(|| P::built_in(setup.training.method));
        let weights = setup.weights(&P::feature_set(), built_in.transpose()?.as_ref())?;
        self.searcher.policy = P::with_weights(&weights);
        self.searcher.tuning = tuning_options::read::<G>(self.searcher.policy.tuning(), options)?;
        self.labelling = vec![format!("playout_policy = {playout_policy}")];
        self.rng = Rng::from_option(setup.seed);
        self.searcher.configure(setup, options, task)
    }

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let style = self.searcher.setup.style;
        if style == SearchStyle::Uct || request.mode != Mode::Play || !request.excluded.is_empty() {
            return self.searcher.search(position, request, task);
        }
        let (game, mut decision): (G, _) = (position.game()?, Decision::default());
        self.searcher.policy.decide(&game, &mut decision);
        let mut moves = decision.moves.clone();
        moves.retain(|&mv| game.parse_move(&game.move_text(mv)).is_ok());
        let chosen = match decision.draw(&mut self.rng).map(|place| decision.moves[place]) {
            Some(drawn) if style == SearchStyle::Direct && moves.contains(&drawn) => drawn,
            Some(_) if style == SearchStyle::SimpleMc && !moves.is_empty() => {
                self.rng.shuffle(&mut moves);
                let asked = request.playouts(task.time().limit.is_some());
                let playouts = asked.unwrap_or(self.searcher.setup.playouts(moves.len()));
                self.simple_monte_carlo(&game, &moves, playouts, task)
            }
            // A playout knows neither superko nor when to pass.
            _ => return self.searcher.search(position, request, task),
        };
        Ok(Choice::play(game.move_text(chosen)))
    }

    fn forget(&mut self) {
        self.searcher.forget();
    }

    /// The search that labels the states is this player's own.
    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        let Training { inputs, output, .. } = training;
        let Data { source, fingerprint, results, account } = Data::<G>::read(start, inputs, task)?;
        let Setup { model, training: settings, .. } = &self.searcher.setup;
        let settings = &match &source {
            Source::Labels(lines) => settings.with_all_states(lines.len()),
            _ => settings.clone(),
        };
        let domain = BoardDomain::new(source, self.searcher.policy.clone());
        let labelling = [&self.labelling[..], &[format!("the results {results:016x}")]].concat();
        let summary = train_to_file(
            &domain,
            settings,
            model.as_ref(),
            &fingerprint,
            &labelling,
            output,
            task,
        )?;
        Ok(account + &summary)
    }
}
