//! Strategies as priority lists, and the six operators on them.

use std::sync::LazyLock;

use kiban_game::Rng;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Kind, Move, reach, squares};

/// A pattern is a kind of piece with a displacement (190 of them), or a kind to drop (7).
const PATTERNS: usize = 197;
const DROPS: usize = 7;

/// By kind, files and ranks moved (from -8): the pattern's number.
static NUMBERS: LazyLock<[[[u8; 17]; 17]; 15]> = LazyLock::new(|| {
    let mut numbers = [[[0; 17]; 17]; 15];
    let mut next = DROPS..;
    for (kind, numbers) in numbers.iter_mut().enumerate() {
        for (from, to) in
            (0..81).flat_map(|from| squares(reach(ATTACKER, from)[kind]).map(move |to| (from, to)))
        {
            let (files, ranks) = displacement(from, to);
            if numbers[files][ranks] == 0 {
                numbers[files][ranks] = next.next().unwrap_or(0) as u8;
            }
        }
    }
    debug_assert_eq!(next.start, PATTERNS);
    numbers
});

fn displacement(from: u8, to: u8) -> (usize, usize) {
    (usize::from(8 + to / 9 - from / 9), usize::from(8 + to % 9 - from % 9))
}

/// The pattern of `side`'s move, as that side faces.
pub fn pattern(board: &Board, side: usize, mv: Move) -> u8 {
    if let Some(Kind(kind)) = mv.dropped() {
        return kind - 1;
    }
    let (files, ranks) = if side == DEFENDER {
        displacement(mv.to(), mv.from())
    } else {
        displacement(mv.from(), mv.to())
    };
    NUMBERS[board.mover(mv).index()][files][ranks]
}

/// The chances of the operators.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    pub crossover: f64,
    /// For each gene: of a promotion flipping, a pattern's rank being swapped, a square's likewise.
    pub mutations: [f64; 3],
    /// Whether a mutation of a list swaps just one gene, as in the paper's section 4.4.
    pub swaps_once: bool,
}

/// The genes of one turn. The lists hold each pattern's and square's rank; 0 comes first.
#[derive(Clone, Debug)]
struct Turn {
    promotes: bool,
    patterns: [u8; PATTERNS],
    squares: [u8; 81],
}

/// For each of its turns, the order in which a side prefers its moves. It can always play, because
/// it chooses only among the checks or evasions that there are.
#[derive(Clone, Debug)]
pub struct Strategy(Vec<Turn>);

fn happens(rate: f64, rng: &mut Rng) -> bool {
    rate >= 1.0 || (rng.bits() as f64) < rate * u64::MAX as f64
}

fn random_ranks<const N: usize>(rng: &mut Rng) -> [u8; N] {
    let mut ranks = std::array::from_fn(|rank| rank as u8);
    rng.shuffle(&mut ranks);
    ranks
}

fn swap_ranks(ranks: &mut [u8], rate: f64, is_once: bool, rng: &mut Rng) {
    if is_once {
        if happens(rate, rng) {
            let gene = rng.below(ranks.len());
            ranks.swap(gene, (gene + 1 + rng.below(ranks.len() - 1)) % ranks.len());
        }
        return;
    }
    for gene in 0..ranks.len() {
        if happens(rate, rng) {
            ranks.swap(gene, rng.below(ranks.len()));
        }
    }
}

/// Moves `gene` half-way to the front; the genes that it passes move back by one.
fn raise_rank(ranks: &mut [u8], gene: u8) {
    let old = ranks[usize::from(gene)];
    ranks.iter_mut().for_each(|rank| *rank += u8::from((old / 2..old).contains(rank)));
    ranks[usize::from(gene)] = old / 2;
}

impl Strategy {
    pub fn random(turns: usize, rng: &mut Rng) -> Self {
        let turn = |_| Turn {
            promotes: happens(0.5, rng),
            patterns: random_ranks(rng),
            squares: random_ranks(rng),
        };
        Self((0..turns).map(turn).collect())
    }

    /// The index of the choice that it makes at its `turn`; `None` if there is none.
    #[inline]
    pub fn choose(&self, turn: usize, choices: &[Choice]) -> Option<usize> {
        let genes = self.0.get(turn)?;
        let rank = |Choice { mv, pattern }: Choice| {
            let pattern = genes.patterns[usize::from(pattern)];
            let square = genes.squares[usize::from(mv.to())];
            u32::from_be_bytes([0, pattern, square, u8::from(mv.promotes() != genes.promotes)])
        };
        (0..choices.len()).min_by_key(|&index| rank(choices[index]))
    }

    /// One-point crossover between turns, then the three mutations. The priority lists mutate in
    /// one turn only, so that a child keeps the rest of its parent's line.
    pub fn breed(&self, mate: &Self, rates: Rates, rng: &mut Rng) -> Self {
        let mut turns = self.0.clone();
        if turns.len() > 1 && happens(rates.crossover, rng) {
            let point = 1 + rng.below(turns.len() - 1);
            turns[point..].clone_from_slice(&mate.0[point..]);
        }
        turns.iter_mut().for_each(|turn| turn.promotes ^= happens(rates.mutations[0], rng));
        let index = rng.below(turns.len());
        if let Some(turn) = turns.get_mut(index) {
            swap_ranks(&mut turn.patterns, rates.mutations[1], rates.swaps_once, rng);
            swap_ranks(&mut turn.squares, rates.mutations[2], rates.swaps_once, rng);
        }
        Self(turns)
    }

    /// The two rank operators: the pattern and the square that it played at `turn` move up.
    pub fn raise(&mut self, turn: usize, choice: Choice) {
        raise_rank(&mut self.0[turn].patterns, choice.pattern);
        raise_rank(&mut self.0[turn].squares, choice.mv.to());
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub mv: Move,
    pub pattern: u8,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_permutation(ranks: &[u8]) -> bool {
        (0..ranks.len()).all(|rank| ranks.contains(&(rank as u8)))
    }

    #[test]
    fn every_pattern_has_a_number() {
        assert_eq!(NUMBERS.iter().flatten().flatten().max(), Some(&(PATTERNS as u8 - 1)));
    }

    #[test]
    fn the_papers_mutation_swaps_two_genes() {
        let (mut rng, before) = (Rng::new(1), [0, 1, 2, 3, 4]);
        for _ in 0..50 {
            let mut ranks = before;
            swap_ranks(&mut ranks, 1.0, true, &mut rng);
            assert_eq!(ranks.iter().zip(before).filter(|&(&new, old)| new != old).count(), 2);
        }
    }

    #[test]
    fn operators_keep_the_lists_permutations() {
        let mut rng = Rng::new(1);
        let (mut strategy, mate) = (Strategy::random(3, &mut rng), Strategy::random(3, &mut rng));
        let choice = Choice { mv: Move::drop(Kind::GOLD, 40), pattern: 6 };
        let rates = Rates { crossover: 0.5, mutations: [0.25, 0.1, 1.0], swaps_once: false };
        for _ in 0..50 {
            strategy = strategy.breed(&mate, rates, &mut rng);
            let before = strategy.0[1].patterns[6];
            strategy.raise(1, choice);
            assert_eq!(strategy.0[1].patterns[6], before / 2);
            for turn in &strategy.0 {
                assert!(is_permutation(&turn.patterns) && is_permutation(&turn.squares));
            }
        }
    }
}
