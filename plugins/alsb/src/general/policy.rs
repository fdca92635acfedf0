//! The softmax policy over pairs of a true proposition and a move.

use kiban_game::Rng;
use kiban_gdl::Turn;

use crate::learn::Trace;
use crate::softmax;

/// The weights of a GDL game's policy.
#[derive(Clone, Copy, Debug)]
pub struct Weights<'a> {
    /// For each move, a weight for each proposition.
    pub values: &'a [f32],
    /// The number of propositions.
    pub propositions: usize,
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
        turn: &impl Turn,
        rng: &mut Rng,
        picks: &mut [usize],
        mut trace: Option<&mut Trace>,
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
    pub fn judge(
        &mut self,
        weights: Weights,
        turn: &impl Turn,
        picks: &[u32],
        trace: &mut Trace,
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
    fn read(&mut self, turn: &impl Turn) {
        self.propositions.clear();
        turn.propositions(&mut self.propositions);
    }

    #[inline(always)]
    fn weigh(
        &mut self,
        Weights { values, propositions: width }: Weights,
        turn: &impl Turn,
        role: usize,
    ) {
        /// Moves are scored this many at a time, so that their additions overlap.
        const GROUP: usize = 4;
        self.moves.clear();
        turn.moves(role, &mut self.moves);
        let count = self.moves.len();
        self.moves.extend_from_slice(&[self.moves[0]; GROUP - 1]);
        self.shares.clear();
        for &[a, b, c, d] in self.moves.as_chunks::<GROUP>().0 {
            let row = |mv: u32| &values[mv as usize * width..][..width];
            let (rows, mut scores) = ([row(a), row(b), row(c), row(d)], [0.0; GROUP]);
            for &proposition in &self.propositions {
                for (score, row) in scores.iter_mut().zip(rows) {
                    *score += row[proposition as usize];
                }
            }
            self.shares.extend_from_slice(&scores);
        }
        self.moves.truncate(count);
        self.shares.truncate(count);
        self.total = softmax::exponentiate(&mut self.shares);
    }

    #[inline(always)]
    fn note(&self, weights: Weights, pick: usize, trace: &mut Trace) {
        let scale = 1.0 / self.total;
        for (place, (&mv, &share)) in self.moves.iter().zip(&self.shares).enumerate() {
            trace.add(
                mv * weights.propositions as u32,
                f32::from(u8::from(place == pick)) - share * scale,
            );
        }
        trace.close(&self.propositions);
    }
}
