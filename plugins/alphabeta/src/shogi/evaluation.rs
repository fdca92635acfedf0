//! A line of shogi positions, each with the network's sums, which are worked out only when needed.

use kiban_game::Player;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Kind, Move};
use kiban_shogi::play::{Control, Node, turned};

use super::features::{KingView, held};
use kiban_network::Accumulator;
use kiban_network::Model;

#[derive(Clone)]
struct Frame {
    node: Node,
    /// The move that led here; none for a pass.
    mv: Option<Move>,
    /// By player, of the piece features.
    sums: [Accumulator; 2],
    is_summed: [bool; 2],
}

/// The positions from the root to the present one.
#[derive(Clone)]
pub struct PositionStack {
    frames: Vec<Frame>,
    top: usize,
}

/// The sums of more moves than this are sooner made afresh.
const MAX_STEPS: usize = 8;

impl PositionStack {
    pub fn new(node: Node) -> Self {
        Self {
            frames: vec![Frame {
                node,
                mv: None,
                sums: [Accumulator::ZERO; 2],
                is_summed: [false; 2],
            }],
            top: 0,
        }
    }

    #[inline]
    pub fn node(&self) -> &Node {
        &self.frames[self.top].node
    }

    /// The position `ply` plies from the root, and the move that led to it.
    #[inline]
    pub fn at(&self, ply: usize) -> (&Node, Option<Move>) {
        (&self.frames[ply].node, self.frames[ply].mv)
    }

    /// The plies from the root.
    #[inline]
    pub fn height(&self) -> usize {
        self.top
    }

    #[inline(always)]
    pub fn push(&mut self, mv: Option<Move>) {
        self.top += 1;
        if self.top == self.frames.len() {
            self.frames.push(self.frames[0].clone());
        }
        let (before, after) = self.frames.split_at_mut(self.top);
        let frame = &mut after[0];
        frame.node.clone_from(&before[self.top - 1].node);
        (frame.mv, frame.is_summed) = (mv, [false; 2]);
        match mv {
            Some(mv) => frame.node.play(mv),
            None => frame.node.pass(),
        }
    }

    #[inline]
    pub fn pop(&mut self) {
        self.top -= 1;
    }

    /// The mover and then the opponent, each with both sides' attacks in its view.
    #[inline(always)]
    pub fn views(node: &Node) -> [(Player, [Control; 2]); 2] {
        let (ours, theirs) =
            (Control::of(node.board(), ATTACKER), Control::of(node.board(), DEFENDER));
        [(node.turn(), [ours, theirs]), (node.turn().opponent(), [theirs.turned(), ours.turned()])]
    }

    #[inline(always)]
    pub fn evaluate(&mut self, model: &Model) -> i32 {
        let mut views = [Accumulator::ZERO; 2];
        for (view, (player, controls)) in views.iter_mut().zip(Self::views(self.node())) {
            let mut sums = self.sums(player, model);
            let board = self.node().view(player);
            KingView::of(board).attack_features(
                board,
                controls,
                #[inline(always)]
                |feature| sums.add(&model.rows[feature]),
            );
            *view = sums;
        }
        model.head.score(&views)
    }

    /// Goes back to the last position that has them and works forwards, unless the king has moved.
    #[inline(always)]
    fn sums(&mut self, player: Player, model: &Model) -> Accumulator {
        let (side, board) = (player.side(), self.frames[self.top].node.view(player));
        let (king_view, king) = (KingView::of(board), board.king(ATTACKER));
        let mut known = self.top;
        while !self.frames[known].is_summed[side] {
            if known == self.top.saturating_sub(MAX_STEPS)
                || self.frames[known - 1].node.view(player).king(ATTACKER) != king
            {
                let mut sums = Accumulator::ZERO;
                king_view.piece_features(
                    board,
                    #[inline(always)]
                    |feature| sums.add(&model.rows[feature]),
                );
                let frame = &mut self.frames[self.top];
                (frame.sums[side], frame.is_summed[side]) = (sums, true);
                return sums;
            }
            known -= 1;
        }
        let mut sums = self.frames[known].sums[side];
        for at in known + 1..=self.top {
            if let Some(mv) = self.frames[at].mv {
                apply(&self.frames[at - 1].node, mv, player, king_view, model, &mut sums);
            }
            (self.frames[at].sums[side], self.frames[at].is_summed[side]) = (sums, true);
        }
        sums
    }
}

/// Changes `player`'s sums as the move from `node` does.
#[inline(always)]
fn apply(
    node: &Node,
    mv: Move,
    player: Player,
    king_view: &KingView,
    model: &Model,
    sums: &mut Accumulator,
) {
    let (board, rows) = (node.board(), &model.rows);
    let mover = if node.turn() == player { ATTACKER } else { DEFENDER };
    let seen = |square| if mover == ATTACKER { square } else { turned(square) };
    for feature in king_view.piece(mover, board.arriver(mv), seen(mv.to())) {
        sums.add(&rows[feature]);
    }
    if let Some(kind) = mv.dropped() {
        return sums.remove(&rows[held(mover, kind, board.hand(ATTACKER).count(kind))]);
    }
    for feature in king_view.piece(mover, board.mover(mv), seen(mv.from())) {
        sums.remove(&rows[feature]);
    }
    let taken = board.kind_at(mv.to());
    if taken != Kind::NONE {
        for feature in king_view.piece(mover ^ 1, taken, seen(mv.to())) {
            sums.remove(&rows[feature]);
        }
        sums.add(&rows[held(mover, taken.in_hand(), board.hand(ATTACKER).count(taken) + 1)]);
    }
}
