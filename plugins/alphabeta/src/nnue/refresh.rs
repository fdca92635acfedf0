//! Finds a player's accumulator where it cannot be kept up move by move, as after its king has moved.

use kiban_game::simd::Instructions;
use kiban_game::{Player, with_simd};
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Hand, bit, squares};
use kiban_shogi::play::Node;

use super::features::{FeatureSet, View};
use super::network::{Network, Tile};

/// The board that was last refreshed with the king on some square, and its sums.
#[derive(Clone)]
struct CacheEntry {
    board: Board,
    sums: Vec<Tile>,
}

/// Finds the sums of any board, from those of the last one that had the king on the same square.
#[derive(Clone)]
pub struct RefreshCache {
    /// By player and king's square.
    entries: Vec<Option<Box<CacheEntry>>>,
    changes: Changes,
}

impl RefreshCache {
    pub fn new() -> Self {
        Self { entries: vec![None; 2 * 81], changes: Changes::default() }
    }

    /// Makes `sums` the accumulator of `player`. Most pieces have not left the squares that the entry has.
    #[inline(never)]
    pub fn refresh(&mut self, network: &Network, player: Player, node: &Node, sums: &mut [Tile]) {
        let (board, features) = (node.view(player), network.architecture.features);
        let view = features.view(board);
        self.changes.added.clear();
        self.changes.removed.clear();
        let entry =
            self.entries[81 * player.side() + usize::from(view.king)].get_or_insert_with(|| {
                self.changes.added.extend(view.absent(board));
                let empty = Board::new([], [Hand::EMPTY; 2]);
                Box::new(CacheEntry { board: empty, sums: network.biases.clone() })
            });
        with_simd!(Instructions::best(), |_simd| {
            self.changes.add_difference(features, view, &entry.board, board);
            network.update(&entry.sums, &self.changes.added, &self.changes.removed, sums);
        });
        entry.sums.copy_from_slice(sums);
        entry.board.clone_from(board);
    }
}

/// The features that turn one accumulator into another.
#[derive(Clone, Default)]
struct Changes {
    added: Vec<usize>,
    removed: Vec<usize>,
}

impl Changes {
    /// Those between any two boards.
    #[inline(always)]
    fn add_difference(&mut self, features: FeatureSet, view: View, old: &Board, new: &Board) {
        let [before, now] = [old, new].map(|board| features.contest_offsets(board));
        // Pieces that move alike have the same features.
        let mut alike = old.squares_like(new);
        if !features.is_local() {
            alike = squares(alike).filter(|&at| before(at) == now(at)).map(bit).sum();
        }
        for owner in [ATTACKER, DEFENDER] {
            let kept = old.pieces(owner) & new.pieces(owner) & alike;
            let sides = [(&mut self.added, new, old, &now), (&mut self.removed, old, new, &before)];
            for (list, board, other, offset) in sides {
                for at in squares(board.pieces(owner) ^ kept) {
                    list.extend(
                        view.placed(owner, board.kind_at(at), at).map(|it| it + offset(at)),
                    );
                }
                let (mut hand, other) = (board.hand(owner), other.hand(owner));
                while let Some(kind) = hand.minus(other).any_kind() {
                    hand = hand.minus(Hand::one(kind));
                    list.push(view.held(owner, kind, hand.count(kind)));
                }
            }
        }
    }
}
