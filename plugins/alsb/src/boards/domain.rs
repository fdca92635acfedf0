//! A board game as the trainer sees it.

use std::sync::Arc;

use kiban_game::{Game, MoveCode, Rng, stable_hash};
use kiban_sdk::Result;

use super::{Decision, LearnedPolicy};
use crate::learn::{Domain, GradientTrace, Label, Playout, Settings};
use crate::mcts::{Mcts, RunLimits};
use crate::model::FeatureSet;

/// The memory of a search that labels a state.
const LABEL_MEGABYTES: usize = 64;

/// A game, or the start of one.
pub struct GameLine<G: Game> {
    /// Where it begins.
    pub start: Arc<G>,
    /// The moves, with the players taking turns.
    pub moves: Vec<G::Move>,
    /// Black's result from -1 to 1, or its value by a teacher. It is 0 if it is not known.
    pub value: f32,
}

/// A position on a line.
pub struct LinePosition<G: Game> {
    line: Arc<GameLine<G>>,
    ply: usize,
}

impl<G: Game> LinePosition<G> {
    fn game(&self) -> G {
        let mut game = G::clone(&self.line.start);
        self.line.moves[..self.ply].iter().for_each(|&mv| game.play(mv));
        game
    }
}

/// Where the states come from.
pub enum Source<G: Game> {
    /// Random games from this start. The search finds the best move and the value.
    Random(Arc<G>),
    /// Records. The best move is the one that was played, and the value comes from the search, or
    /// without playouts for that from the game's result.
    Records(Vec<Arc<GameLine<G>>>),
    /// A teacher's labels. Each line ends with the best move, and has the value before that move.
    Labels(Vec<Arc<GameLine<G>>>),
}

/// The domain in which the policy `P` is learned.
#[derive(Clone)]
pub struct BoardDomain<G: Game, P> {
    source: Arc<Source<G>>,
    teacher: P,
    /// Kept between calls for its buffers.
    decision: Decision<G::Move>,
}

impl<G: Game, P> BoardDomain<G, P> {
    /// One whose states come from `source`, and are labelled by a search with `teacher`.
    pub fn new(source: Source<G>, teacher: P) -> Self {
        Self { source: source.into(), teacher, decision: Decision::default() }
    }
}

fn random_place<G: Game, P: LearnedPolicy<G>>(
    policy: &P,
    start: &Arc<G>,
    rng: &mut Rng,
) -> Option<LinePosition<G>> {
    let length = rng.below(P::LONGEST_SAMPLE);
    let (mut game, mut moves, mut offered) = (G::clone(start), Vec::new(), Vec::new());
    while game.outcome().is_none() {
        offered.clear();
        policy.candidates(&game, &mut offered);
        if moves.len() >= length && offered.len() > 1 {
            let line = Arc::new(GameLine { start: start.clone(), moves, value: 0.0 });
            return Some(LinePosition { ply: line.moves.len(), line });
        }
        let mv = rng.pick(&offered)?;
        game.play(mv);
        moves.push(mv);
    }
    None
}

impl<G: Game, P: LearnedPolicy<G>> Domain for BoardDomain<G, P> {
    type State = LinePosition<G>;

    fn feature_set(&self) -> FeatureSet {
        P::feature_set()
    }

    #[inline(never)]
    fn sample(&mut self, rng: &mut Rng) -> Result<Option<(u64, LinePosition<G>)>> {
        let place = match &*self.source {
            Source::Random(start) => random_place(&self.teacher, start, rng),
            Source::Records(lines) => lines
                .get(rng.below(lines.len()))
                .map(|line| LinePosition { ply: rng.below(line.moves.len()), line: line.clone() }),
            Source::Labels(lines) => lines
                .get(rng.below(lines.len()))
                .map(|line| LinePosition { ply: line.moves.len() - 1, line: line.clone() }),
        };
        let Some((game, place)) = place.map(|place| (place.game(), place)) else { return Ok(None) };
        let key = stable_hash(format!("{game}{}", game.to_move()).as_bytes());
        Ok(game.outcome().is_none().then_some((key, place)))
    }

    #[inline(never)]
    fn label(
        &mut self,
        place: &LinePosition<G>,
        settings: &Settings,
        rng: &mut Rng,
    ) -> Result<Label> {
        let (played, playouts) = (place.line.moves.get(place.ply), settings.label_playouts);
        if playouts == 0 || matches!(*self.source, Source::Labels(_)) {
            let played = played.ok_or("random states have no recorded move: set label_playouts")?;
            return Ok(Label { best: vec![played.code()], value: place.line.value });
        }
        let game = place.game();
        let mut mcts = Mcts::new(LABEL_MEGABYTES, Rng::new(rng.bits()))
            .map_err(|_| "not enough memory to label the states: lower threads")?;
        let limits = RunLimits { tuning: self.teacher.tuning(), threads: 1, playouts };
        let view = mcts.run(&self.teacher, &game, limits, |_| true);
        let found = view.candidates().into_iter().next().ok_or("a sampled state has no move")?;
        let value = game.to_move().sign() * (2.0 * found.value - 1.0);
        Ok(Label { best: vec![played.unwrap_or(&found.mv).code()], value })
    }

    #[inline(never)]
    fn label_probability(
        &mut self,
        place: &LinePosition<G>,
        label: &Label,
        weights: &[f32],
        trace: &mut GradientTrace,
    ) -> Result<f32> {
        let decision = &mut self.decision;
        P::with_weights(weights).decide(&place.game(), decision);
        // A playout cannot make every move that a search can, such as an early pass.
        let Some(place) = decision.moves.iter().position(|mv| label.best.contains(&mv.code()))
        else {
            return Ok(0.0);
        };
        decision.note(place, trace);
        Ok(decision.probability(place))
    }

    #[inline(never)]
    fn simulate(
        &mut self,
        places: &[LinePosition<G>],
        weights: &[f32],
        playouts: &mut [Playout],
    ) -> Result<()> {
        let policy = P::with_weights(weights);
        for alike in playouts.chunk_by_mut(|one, next| one.start == next.start) {
            let start = places[alike[0].start].game();
            let mut game = start.clone();
            for Playout { rng, trace, reward, steps, .. } in alike {
                game.clone_from(&start);
                let (black, moves) = policy.simulate(&mut game, rng, trace.as_mut());
                (*reward, *steps) = (2.0 * black - 1.0, moves);
            }
        }
        Ok(())
    }
}
