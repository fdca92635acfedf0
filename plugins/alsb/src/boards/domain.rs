//! A board game as the trainer sees it.

use std::marker::PhantomData;

use kiban_game::{Game, MoveCode, Player, Rng, stable_hash};
use kiban_sdk::Result;

use super::{Decision, Learned};
use crate::learn::{Domain, Label, Playout, Trace};
use crate::mcts::{Mcts, Run};
use crate::model::Identity;
use crate::{Policy, Uniform};

/// The memory of a search that labels a state.
const LABEL_MEGABYTES: usize = 64;

/// States from random games that begin at `start`, labelled by a search with the policy `teacher`.
pub struct Boards<G, P, T> {
    start: G,
    teacher: T,
    learner: PhantomData<fn() -> P>,
}

impl<G: Game, P, T> Boards<G, P, T> {
    /// The domain in which the policy `P` is learned.
    pub fn new(start: G, teacher: T) -> Self {
        Self { start, teacher, learner: PhantomData }
    }

    fn replay(&self, moves: &[G::Move]) -> G {
        let mut game = self.start.clone();
        moves.iter().for_each(|&mv| game.play(mv));
        game
    }
}

impl<G: Game, P: Learned<G>, T: Policy<G> + Clone> Domain for Boards<G, P, T>
where
    Uniform: Policy<G>,
{
    /// The moves from the start.
    type State = Vec<G::Move>;
    type Worker = Decision<G::Move>;

    fn identity(&self) -> Identity {
        P::identity()
    }

    fn worker(&self) -> Self::Worker {
        Decision::default()
    }

    fn sample(&self, _: &mut Self::Worker, rng: &mut Rng) -> Result<Option<(u64, Self::State)>> {
        let (mut game, mut played, mut offered) = (self.start.clone(), Vec::new(), Vec::new());
        let length = rng.below(P::LONGEST_SAMPLE);
        while game.outcome().is_none() {
            offered.clear();
            Uniform.candidates(&game, &mut offered);
            if played.len() >= length && offered.len() > 1 {
                let key = stable_hash(format!("{game}{}", game.to_move()).as_bytes());
                return Ok(Some((key, played)));
            }
            let Some(mv) = rng.pick(&offered) else { break };
            game.play(mv);
            played.push(mv);
        }
        Ok(None)
    }

    fn label(
        &self,
        _: &mut Self::Worker,
        state: &Self::State,
        playouts: u64,
        rng: &mut Rng,
    ) -> Result<Label> {
        if playouts == 0 {
            return Err("random states have no recorded move: set label_playouts".into());
        }
        let game = self.replay(state);
        let mut mcts = Mcts::new(self.teacher.clone(), LABEL_MEGABYTES, Rng::new(rng.bits()))?;
        let view =
            mcts.run(&game, Run { tuning: self.teacher.tuning(), threads: 1, playouts }, |_| true);
        let best = view.candidates().into_iter().next().ok_or("a sampled state has no move")?;
        let sign = if game.to_move() == Player::BLACK { 1.0 } else { -1.0 };
        Ok(Label { best: vec![best.mv.code()], value: sign * (2.0 * best.value - 1.0) })
    }

    fn judge(
        &self,
        decision: &mut Self::Worker,
        state: &Self::State,
        label: &Label,
        weights: &[f32],
        trace: &mut Trace,
    ) -> Result<f32> {
        decision.clear();
        P::with_weights(weights).decide(&self.replay(state), decision);
        // A playout cannot make every move that a search can, such as an early pass.
        let Some(place) = decision.moves.iter().position(|mv| label.best.contains(&mv.code()))
        else {
            return Ok(0.0);
        };
        decision.note(place, trace);
        Ok(decision.probability(place))
    }

    fn simulate(
        &self,
        _: &mut Self::Worker,
        state: &Self::State,
        weights: &[f32],
        playouts: &mut [Playout],
    ) -> Result<()> {
        let (policy, start) = (P::with_weights(weights), self.replay(state));
        let mut game = start.clone();
        for Playout { rng, trace, reward, steps } in playouts {
            game.clone_from(&start);
            let (black, moves) = policy.simulate(&mut game, rng, trace.as_mut());
            (*reward, *steps) = (2.0 * black - 1.0, moves);
        }
        Ok(())
    }
}
