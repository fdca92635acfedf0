//! A network's verdict on a position, in the game's terms.

use std::sync::Arc;

use kiban_game::Game;
use kiban_go::{Ko, Point};

use crate::features::{describe, shown_komi};
use crate::ladders::LadderReader;
use crate::network::{ExpectedErrors, Input, Instructions, Network, Output, Workspace};
use crate::profile::Profile;
use crate::state::State;
use crate::symmetry::Symmetry;

/// What a network expects, for the side to move.
#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    /// Each legal move with its chance of being the best, the likeliest first.
    pub priors: Vec<(Point, f32)>,
    /// The chance of a win.
    pub win: f32,
    /// The chance of a loss. What is left is that of no result, as after a triple ko.
    pub loss: f32,
    /// The final score's mean.
    pub score: f32,
    /// The mean of its square.
    pub score_square: f32,
    /// The komi that would make the game even.
    pub lead: f32,
    /// Older networks have none.
    pub errors: Option<ExpectedErrors>,
    /// Row by row from A1: 1 is surely Black's, and -1 surely White's.
    pub ownership: Vec<f32>,
}

/// A network with one thread's buffers.
pub struct Evaluator {
    pub(crate) network: Arc<Network>,
    space: Workspace,
    ladders: LadderReader,
    /// Whom the network is to imitate, if it is of that kind.
    pub(crate) profile: Option<Profile>,
}

impl Evaluator {
    /// One that computes with `instructions`.
    pub fn new(network: Arc<Network>, instructions: Instructions) -> Self {
        let (space, ladders) = (Workspace::new(instructions), LadderReader::default());
        Self { network, space, ladders, profile: None }
    }

    /// What the network is shown of `state`.
    pub fn input(&mut self, state: &State, symmetry: Symmetry) -> Input {
        let features = |it: Profile| it.features(state.game.to_move(), state.game.grid().area());
        Input {
            profile: self.profile.map(features).unwrap_or_default(),
            ..describe(state, symmetry, &self.network, &mut self.ladders)
        }
    }

    /// [Runs the network](Network::evaluate). It fails if the network's arithmetic overflows.
    pub fn evaluate(
        &mut self,
        state: &State,
        symmetry: Symmetry,
        optimism: f32,
    ) -> Result<Evaluation, String> {
        let (game, grid) = (&state.game, state.game.grid());
        let input = self.input(state, symmetry);
        let mut output = self.network.evaluate(&input, optimism, &mut self.space);
        let values = [output.score, output.deviation * output.deviation, output.lead];
        let all = [&output.policy, &output.ownership, &output.results[..], &values];
        if !all.iter().copied().flatten().all(|number| number.is_finite()) {
            let name = &self.network.name;
            return Err(format!("the network {name} gives values that are no numbers"));
        }

        let moves = game.move_list();
        let mut odds =
            Vec::from_iter(moves.iter().map(|&mv| output.policy[symmetry.place(grid, mv)]));
        softmax(&mut odds);
        let mut priors: Vec<_> = moves.into_iter().zip(odds).collect();
        priors.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Superko leaves no way for a game to have no result.
        if game.rule().ko != Ko::Simple && !game.rule().counts_territory() {
            output.results[2] = f32::MIN;
        }
        softmax(&mut output.results);
        if self.network.is_built_in {
            allow_for_komi(&mut output, state, shown_komi(state, &self.network));
        }
        let ([win, loss, _], for_black) = (output.results, -state.for_mover(1.0));
        let owner = |point| for_black * output.ownership[symmetry.place(grid, point)];
        Ok(Evaluation {
            priors,
            win,
            loss,
            score: (win + loss) * output.score,
            score_square: (win + loss) * (output.score.powi(2) + output.deviation.powi(2)),
            lead: (win + loss) * output.lead,
            errors: output.errors,
            ownership: grid.points().map(owner).collect(),
        })
    }
}

/// Adds the part of the mover's komi that the network was not `shown`, and keeps the lead within what
/// the board can give. Where either changes the lead, the chance of a win follows from the new one.
fn allow_for_komi(output: &mut Output, state: &State, shown: f32) {
    let (komi, area) =
        (state.for_mover(state.game.compensation()), state.game.grid().area() as f32);
    let lead = (output.lead + (komi - shown)).clamp(komi - area, komi + area);
    if lead != output.lead {
        // The logistic curve that is closest to the normal distribution.
        let odds = (1.7 * lead / output.deviation.max(1.0)).clamp(-20.0, 20.0).exp();
        let win = if komi.abs() > area { f32::from(komi > 0.0) } else { odds / (1.0 + odds) };
        (output.score, output.lead, output.results) = (lead, lead, [win, 1.0 - win, 0.0]);
    }
}

fn softmax(numbers: &mut [f32]) {
    let most = numbers.iter().copied().fold(f32::MIN, f32::max);
    numbers.iter_mut().for_each(|number| *number = (*number - most).exp());
    let total: f32 = numbers.iter().sum();
    numbers.iter_mut().for_each(|number| *number /= total);
}
