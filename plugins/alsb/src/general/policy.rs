//! The softmax policy over pairs of a true proposition and a move.

use kiban_game::Rng;
use kiban_gdl::Turn;

use crate::learn::GradientTrace;
use crate::softmax;

/// The weights of a GDL game's policy.
#[derive(Clone, Copy, Debug)]
pub struct Weights<'a> {
    /// For each move, a weight for each proposition.
    values: &'a [f32],
    propositions: usize,
}

impl<'a> Weights<'a> {
    /// `values` has a weight for each feature of the game on `machine`.
    pub fn new(machine: &kiban_gdl::Machine, values: &'a [f32]) -> Self {
        Self { values, propositions: machine.shape().0 }
    }
}

/// Works out the policy's choices, in memory that it keeps.
#[derive(Default)]
pub struct Sampler {
    propositions: Vec<u32>,
    moves: Vec<u32>,
    shares: Vec<f32>,
    total: f32,
}

impl Sampler {
    /// Draws a move for every role.
    #[inline(always)]
    pub fn draw(
        &mut self,
        weights: Option<Weights>,
        turn: &(impl Turn + ?Sized),
        rng: &mut Rng,
        picks: &mut [usize],
        mut trace: Option<&mut GradientTrace>,
    ) {
        let Some(weights) = weights else {
            for (role, pick) in picks.iter_mut().enumerate() {
                *pick = rng.below(turn.count(role));
            }
            return;
        };
        self.read(turn);
        for (role, pick) in picks.iter_mut().enumerate() {
            *pick = 0;
            if turn.count(role) > 1 {
                self.weigh(weights, turn, role);
                *pick = softmax::draw(&self.shares, self.total, rng);
                if let Some(trace) = &mut trace {
                    self.note(weights, *pick, trace);
                }
            }
        }
    }

    /// The probability that every role makes its move in `picks`. Their ψ goes into `trace`.
    pub fn label_probability(
        &mut self,
        weights: Weights,
        turn: &(impl Turn + ?Sized),
        picks: &[u32],
        trace: &mut GradientTrace,
    ) -> f32 {
        self.read(turn);
        let mut probability = 1.0;
        for (role, &pick) in picks.iter().enumerate().filter(|&(role, _)| turn.count(role) > 1) {
            self.weigh(weights, turn, role);
            self.note(weights, pick as usize, trace);
            probability *= self.shares[pick as usize] / self.total;
        }
        probability
    }

    #[inline(always)]
    fn read(&mut self, turn: &(impl Turn + ?Sized)) {
        self.propositions.clear();
        turn.propositions(&mut self.propositions);
    }

    #[inline(always)]
    fn weigh(&mut self, weights: Weights, turn: &(impl Turn + ?Sized), role: usize) {
        self.moves.clear();
        turn.moves(role, &mut self.moves);
        self.shares.resize(self.moves.len(), 0.0);
        score(weights, &self.propositions, &self.moves, &mut self.shares);
        self.total = softmax::exponentiate(&mut self.shares);
    }

    #[inline(always)]
    fn note(&self, weights: Weights, pick: usize, trace: &mut GradientTrace) {
        let scale = 1.0 / self.total;
        for (place, (&mv, &share)) in self.moves.iter().zip(&self.shares).enumerate() {
            let amount = f32::from(u8::from(place == pick)) - share * scale;
            trace.add(mv * weights.propositions as u32, amount);
        }
        trace.close(&self.propositions);
    }
}

/// Sums each move's weights, for four moves at a time so that their additions overlap. Inlined,
/// it would lose its registers to the caller.
#[inline(never)]
fn score(weights: Weights, propositions: &[u32], moves: &[u32], scores: &mut [f32]) {
    let (width, last) = (weights.propositions, moves.len() - 1);
    for first in (0..moves.len()).step_by(4) {
        let places = [first, (first + 1).min(last), (first + 2).min(last), (first + 3).min(last)];
        let row = |place: usize| &weights.values[moves[place] as usize * width..][..width];
        let (a, b, c, d) = (row(places[0]), row(places[1]), row(places[2]), row(places[3]));
        let mut sums = (0.0, 0.0, 0.0, 0.0);
        for column in propositions.iter().map(|&proposition| proposition as usize) {
            sums = (sums.0 + a[column], sums.1 + b[column], sums.2 + c[column], sums.3 + d[column]);
        }
        (scores[places[0]], scores[places[1]], scores[places[2]], scores[places[3]]) = sums;
    }
}
