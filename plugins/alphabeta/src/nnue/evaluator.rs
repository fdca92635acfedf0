//! Evaluates the positions of a search, keeping the accumulators up move by move.

use std::sync::Arc;

use kiban_game::simd::Instructions;
use kiban_game::with_simd;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Hand, Kind, Move};
use kiban_shogi::play::{Node, turned};

use super::features::View;
use super::network::{Buffers, Network, Tile};
use super::refresh::RefreshCache;
use super::stacks::StackChoice;

/// The most that YaneuraOu's evaluation says.
const MAX_VALUE: i32 = 31_753;

/// Both players' sums at one ply.
#[derive(Clone)]
struct Accumulators {
    /// That of the position that they are for. So making a move need not mark them as stale.
    key: Option<u64>,
    sums: [Vec<Tile>; 2],
}

/// A network with one thread's accumulators. It serves the positions of one game.
#[derive(Clone)]
pub struct Evaluator {
    network: Arc<Network>,
    stacks: Arc<StackChoice>,
    divisor: i32,
    /// By ply.
    accumulators: Vec<Accumulators>,
    cache: RefreshCache,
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
            cache: RefreshCache::new(),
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
        if self.accumulators.get(top).is_none_or(|both| both.key != Some(node.key())) {
            self.prepare(top, line);
        }
        let output = with_simd!(Instructions::best(), |simd| {
            let (sums, mover) = (&self.accumulators[top].sums, node.turn());
            let views = [&sums[mover.side()][..], &sums[mover.opponent().side()]];
            let stack = self.stacks.stack([node.board(), node.view(mover.opponent())]);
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
    /// It is quick if the ply before has them.
    #[inline]
    pub fn prepare<'a>(&mut self, top: usize, line: impl Fn(usize) -> (&'a Node, Option<Move>)) {
        if self.accumulators.len() <= top {
            self.grow(top + 1);
        }
        let ((node, mv), parent) = (line(top), line(top.saturating_sub(1)).0);
        with_simd!(Instructions::best(), |_simd| self.catch_up(top, parent, mv, node));
    }

    #[cold]
    fn grow(&mut self, plies: usize) {
        let sums = [(); 2].map(|()| self.network.biases.clone());
        self.accumulators.resize(plies, Accumulators { key: None, sums });
    }

    #[inline(always)]
    fn catch_up(&mut self, top: usize, parent: &Node, mv: Option<Move>, node: &Node) {
        let (network, (earlier, later)) = (&*self.network, self.accumulators.split_at_mut(top));
        let (features, after) = (network.architecture.features, &mut later[0]);
        if after.key.replace(node.key()) == Some(node.key()) {
            return;
        }
        let before =
            earlier.last().filter(|it| it.key == Some(parent.key()) && features.is_local());
        let change = mv.map(|mv| Change::of(parent.board(), mv));
        for (player, owner) in [(parent.turn(), ATTACKER), (parent.turn().opponent(), DEFENDER)] {
            let (view, sums) = (features.view(node.view(player)), &mut after.sums[player.side()]);
            let Some(before) =
                before.filter(|_| features.view(parent.view(player)).king == view.king)
            else {
                self.cache.refresh(network, player, node, sums);
                continue;
            };
            let before = &before.sums[player.side()];
            let Some(change) = change else {
                sums.copy_from_slice(before);
                continue;
            };
            match change.features(view, owner) {
                [Some(a), None, Some(c), None] => network.step(before, [a], [c], sums),
                [Some(a), Some(b), Some(c), Some(d)] => network.step(before, [a, b], [c, d], sums),
                // In some sets a king has no feature.
                [_, Some(b), _, Some(d)] => network.step(before, [b], [d], sums),
                _ => sums.copy_from_slice(before),
            }
        }
    }
}

/// What a move does to the pieces, as its player sees it.
#[derive(Clone, Copy)]
struct Change {
    mv: Move,
    /// The piece before the move and after it, and the one that it takes.
    kinds: [Kind; 3],
    hand: Hand,
}

impl Change {
    #[inline(always)]
    fn of(board: &Board, mv: Move) -> Self {
        let kinds = [board.mover(mv), board.arriver(mv), board.kind_at(mv.to())];
        Self { mv, kinds, hand: board.hand(ATTACKER) }
    }

    /// The features that change in a `view` whose `owner` moves. The first two are added: the
    /// piece's and that of its capture in the hand. The other two are their earlier ones.
    #[inline(always)]
    fn features(self, view: View, owner: usize) -> [Option<usize>; 4] {
        let Self { mv, kinds: [mover, arriver, taken], hand } = self;
        let seen = |square| if owner == ATTACKER { square } else { turned(square) };
        [
            view.placed(owner, arriver, seen(mv.to())),
            (taken != Kind::NONE).then(|| view.held(owner, taken.in_hand(), hand.count(taken))),
            match mv.dropped() {
                Some(kind) => Some(view.held(owner, kind, hand.count(kind) - 1)),
                None => view.placed(owner, mover, seen(mv.from())),
            },
            view.placed(owner ^ 1, taken, seen(mv.to())),
        ]
    }
}
