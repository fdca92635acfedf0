//! Evaluates the positions of a search, keeping the accumulators up move by move.

use std::sync::Arc;

use kiban_game::simd::Instructions;
use kiban_game::{Player, with_simd};
use kiban_shogi::mate::{ATTACKER, Bits, Board, DEFENDER, Hand, Kind, Move, squares};
use kiban_shogi::play::{Node, turned};

use super::features::{FeatureSet, View};
use super::network::{Buffers, Network, Tile};
use super::stacks::StackChoice;

/// Beyond this many moves, the refresh cache is the quicker way to an accumulator.
const MAX_STEPS: usize = 6;
/// The most that YaneuraOu's evaluation says.
const MAX_VALUE: i32 = 31_753;

/// One player's sums at one ply.
#[derive(Clone)]
struct Accumulator {
    /// That of the position that they are for. So making a move need not mark them as stale.
    key: Option<u64>,
    sums: Vec<Tile>,
}

/// The board that was last refreshed with the king on some square, and its sums.
#[derive(Clone)]
struct CacheEntry {
    board: Board,
    sums: Vec<Tile>,
}

/// A network with one thread's accumulators. It serves the positions of one game.
#[derive(Clone)]
pub struct Evaluator {
    network: Arc<Network>,
    stacks: Arc<StackChoice>,
    divisor: i32,
    /// By ply and player.
    accumulators: Vec<[Accumulator; 2]>,
    /// The refresh cache, by player and king's square.
    cache: Vec<Option<Box<CacheEntry>>>,
    changes: Changes,
    buffers: Buffers,
}

impl Evaluator {
    /// `stacks` is the network's [own choice](Network::stack_choice). `divisor` is what YaneuraOu
    /// calls `FV_SCALE`, and must be above 0.
    pub fn new(network: Arc<Network>, stacks: Arc<StackChoice>, divisor: i32) -> Self {
        Self {
            buffers: Buffers::new(network.architecture),
            network,
            stacks,
            divisor,
            accumulators: Vec::new(),
            cache: vec![None; 2 * 81],
            changes: Changes::default(),
        }
    }

    /// The value for the mover at ply `top`, in which a pawn is about 90. `line` gives the position
    /// at each ply and the move that led to it, which is `None` for a pass.
    #[inline(never)]
    pub fn value<'a>(
        &mut self,
        top: usize,
        line: impl Fn(usize) -> (&'a Node, Option<Move>),
    ) -> i32 {
        let node = line(top).0;
        let is_known = |both: &[Accumulator; 2]| both.iter().all(|it| it.key == Some(node.key()));
        if !self.accumulators.get(top).is_some_and(is_known) {
            self.prepare(top, line);
        }
        let players = [node.turn(), node.turn().opponent()];
        let output = with_simd!(Instructions::best(), |simd| {
            let views = players.map(|player| &self.accumulators[top][player.side()].sums[..]);
            let stack = self.stacks.stack(players.map(|player| node.view(player)));
            self.network.output(simd, views, stack, &mut self.buffers)
        });
        (output / self.divisor).clamp(-MAX_VALUE, MAX_VALUE)
    }

    /// Whether a move changes only a few features. Otherwise each update is a whole refresh, which
    /// is not worth making for a position that may never be evaluated.
    #[inline]
    pub fn is_incremental(&self) -> bool {
        self.network.architecture.features.is_local()
    }

    /// Brings the accumulators up to ply `top` of `line`, which [`value`](Self::value) otherwise does.
    #[inline(never)]
    pub fn prepare<'a>(&mut self, top: usize, line: impl Fn(usize) -> (&'a Node, Option<Move>)) {
        while self.accumulators.len() <= top {
            let blank = Accumulator { key: None, sums: self.network.biases.clone() };
            self.accumulators.push([blank.clone(), blank]);
        }
        with_simd!(Instructions::best(), |_simd| for player in Player::BOTH {
            self.catch_up(player, top, &line);
        });
    }

    /// Goes back to the last ply that has `player`'s sums and works forwards, if the view allows.
    #[inline(always)]
    fn catch_up<'a>(
        &mut self,
        player: Player,
        top: usize,
        line: &impl Fn(usize) -> (&'a Node, Option<Move>),
    ) {
        let (side, features) = (player.side(), self.network.architecture.features);
        let view = features.view(line(top).0.view(player));
        let mut known = top;
        while self.accumulators[known][side].key != Some(line(known).0.key()) {
            if known == top.saturating_sub(MAX_STEPS)
                || !features.is_local()
                || features.view(line(known - 1).0.view(player)).king != view.king
            {
                return self.refresh(player, view, top, line(top).0);
            }
            known -= 1;
        }
        for ply in known + 1..=top {
            let (node, mv) = line(ply);
            let (earlier, later) = self.accumulators.split_at_mut(ply);
            let (before, after) = (&earlier[ply - 1][side].sums, &mut later[0][side]);
            // Lists of a fixed length let the compiler unroll the usual updates.
            let (network, sums) = (&self.network, &mut after.sums);
            let changes = match mv {
                Some(mv) => changes_of(view, player, line(ply - 1).0, mv),
                None => [None; 4],
            };
            match changes {
                [Some(a), None, Some(c), None] => network.update(before, &[a], &[c], sums),
                [Some(a), Some(b), Some(c), Some(d)] => {
                    network.update(before, &[a, b], &[c, d], sums);
                }
                // In some sets a king has no feature.
                [_, Some(b), _, Some(d)] => network.update(before, &[b], &[d], sums),
                _ => sums.copy_from_slice(before),
            }
            after.key = Some(node.key());
        }
    }

    /// Starts from the last board that had this view, which most pieces have not left.
    #[inline(always)]
    fn refresh(&mut self, player: Player, view: View, top: usize, node: &Node) {
        let board = node.view(player);
        self.changes.added.clear();
        self.changes.removed.clear();
        let entry =
            self.cache[81 * player.side() + usize::from(view.king)].get_or_insert_with(|| {
                self.changes.added.extend(view.absent(board));
                let empty = Board::new([], [Hand::EMPTY; 2]);
                Box::new(CacheEntry { board: empty, sums: self.network.biases.clone() })
            });
        self.changes.add_difference(self.network.architecture.features, view, &entry.board, board);
        let after = &mut self.accumulators[top][player.side()];
        let Changes { added, removed } = &self.changes;
        self.network.update(&entry.sums, added, removed, &mut after.sums);
        after.key = Some(node.key());
        entry.sums.copy_from_slice(&after.sums);
        entry.board.clone_from(board);
    }
}

/// The features that the move from `node` changes, as `player` sees it. The first two are added:
/// the piece's and that of its capture in the hand. The other two are their earlier ones.
#[inline(always)]
fn changes_of(view: View, player: Player, node: &Node, mv: Move) -> [Option<usize>; 4] {
    let (board, mover) = (node.board(), if node.turn() == player { ATTACKER } else { DEFENDER });
    let seen = |square| if mover == ATTACKER { square } else { turned(square) };
    let (hand, taken) = (board.hand(ATTACKER), board.kind_at(mv.to()));
    let held = taken.in_hand();
    [
        view.placed(mover, board.arriver(mv), seen(mv.to())),
        (taken != Kind::NONE).then(|| view.held(mover, held, hand.count(held))),
        match mv.dropped() {
            Some(kind) => Some(view.held(mover, kind, hand.count(kind) - 1)),
            None => view.placed(mover, board.mover(mv), seen(mv.from())),
        },
        view.placed(mover ^ 1, taken, seen(mv.to())),
    ]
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
        for owner in [ATTACKER, DEFENDER] {
            let shared = old.pieces(owner) & new.pieces(owner);
            let is_kept = |&at: &u8| old.kind_at(at) == new.kind_at(at) && before(at) == now(at);
            let kept = squares(shared).filter(is_kept);
            let kept: Bits = kept.fold(0, |kept, at| kept | 1 << at);
            let sides = [(&mut self.added, new, old, &now), (&mut self.removed, old, new, &before)];
            for (list, board, other, offset) in sides {
                for at in squares(board.pieces(owner) ^ kept) {
                    list.extend(
                        view.placed(owner, board.kind_at(at), at).map(|it| it + offset(at)),
                    );
                }
                for kind in Kind::IN_HAND {
                    let more = other.hand(owner).count(kind)..board.hand(owner).count(kind);
                    list.extend(more.map(|others| view.held(owner, kind, others)));
                }
            }
        }
    }
}
