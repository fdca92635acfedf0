//! A mating problem as a contest: the attacker is side 0, and the defender side 1.

mod genome;
pub mod replay;
mod tree;

use kiban_game::Rng;
use kiban_shogi::mate::{ATTACKER, Board};

use self::genome::Choice;
pub use self::genome::{Rates, Strategy};
use self::tree::{NodeId, ROOT, Tree};
use crate::evolution::Contest;

pub struct Tsume {
    tree: Tree,
    rates: Rates,
    /// The plies after which a game ends (the paper's GAME); odd.
    pub plies: usize,
    /// The games played so far.
    pub games: u64,
}

impl Tsume {
    pub fn new(board: Board, rates: Rates) -> Self {
        Self { tree: Tree::new(board), rates, plies: 1, games: 0 }
    }

    /// Plays a game, showing `observe` each ply's choice. Returns its last node and its length.
    fn play(
        &mut self,
        side: usize,
        strategy: &Strategy,
        opponent: &Strategy,
        mut observe: impl FnMut(usize, Choice),
    ) -> (NodeId, usize) {
        self.games += 1;
        self.tree.trim();
        let mut node = ROOT;
        for ply in 0..self.plies {
            let player = if ply % 2 == side { strategy } else { opponent };
            let Some(index) = player.choose(ply / 2, self.tree.choices(node)) else {
                return (node, ply);
            };
            observe(ply, self.tree.choices(node)[index]);
            node = self.tree.child(node, index);
        }
        (node, self.plies)
    }
}

impl Contest for Tsume {
    type Strategy = Strategy;

    fn random(&self, side: usize, rng: &mut Rng) -> Strategy {
        Strategy::random((self.plies + 1 - side) / 2, rng)
    }

    fn breed(&self, _: usize, [mother, father]: [&Strategy; 2], rng: &mut Rng) -> Strategy {
        mother.breed(father, self.rates, rng)
    }

    /// The paper's equations (2) and (3).
    fn fitness(&mut self, side: usize, strategy: &Strategy, opponent: &Strategy) -> f64 {
        let (end, length) = self.play(side, strategy, opponent, |_, _| {});
        let (game, length) = (self.plies as f64, length.max(1) as f64);
        match (side == ATTACKER, self.tree.is_mate(end)) {
            (true, true) => {
                game / (length * f64::from(1 + self.tree.board(end).hand(ATTACKER).total()))
            }
            (false, false) => length / game,
            _ => 0.0,
        }
    }

    fn reinforce(&mut self, side: usize, strategy: &mut Strategy, opponent: &Strategy) {
        let mut made = Vec::new();
        self.play(side, strategy, opponent, |ply, choice| {
            made.extend((ply % 2 == side).then_some(choice))
        });
        made.into_iter().enumerate().for_each(|(turn, choice)| strategy.raise(turn, choice));
    }
}
