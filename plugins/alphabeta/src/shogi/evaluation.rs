//! A line of shogi positions, each with the network's sums, which are worked out only when needed.

use kiban_game::simd::Instructions;
use kiban_game::with_simd;
use kiban_network::{Accumulator, Model};
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Kind, Move, bit, squares};
use kiban_shogi::play::{Control, Node, turned};

use super::features::attacks::{Attacks, View};
use super::features::pieces::{self, KingView, held};
use super::features::{COUNT, pairs};

#[derive(Clone)]
struct Frame {
    node: Node,
    /// The move that led here; none for a pass.
    mv: Option<Move>,
    /// Those of the pieces and the pairs, for the mover and then for the opponent.
    sums: [Accumulator; 2],
    is_summed: bool,
    /// Those of the mover and the opponent, once they have been needed.
    controls: Option<[Control; 2]>,
}

/// The positions from the root to the present one.
#[derive(Clone)]
pub struct PositionStack {
    frames: Vec<Frame>,
    top: usize,
}

impl PositionStack {
    pub fn new(node: Node) -> Self {
        let sums = [Accumulator::ZERO; 2];
        Self {
            frames: vec![Frame { node, mv: None, sums, is_summed: false, controls: None }],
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
        frame.node.follow(&before[self.top - 1].node, mv);
        (frame.mv, frame.is_summed, frame.controls) = (mv, false, None);
    }

    #[inline]
    pub fn pop(&mut self) {
        self.top -= 1;
    }

    /// The squares that the mover controls, and those of the opponent.
    #[inline(always)]
    pub fn controls(&mut self) -> [Control; 2] {
        let Frame { node, controls, .. } = &mut self.frames[self.top];
        // `get_or_insert_with` would not be inlined, and so would miss the caller's instructions.
        let found = match *controls {
            Some(known) => known,
            None => [Control::of(node.board(), ATTACKER), Control::of(node.board(), DEFENDER)],
        };
        *controls.insert(found)
    }

    /// Hands `add` every feature, after 0 for the mover's view or 1 for the opponent's.
    pub fn features(&self, mut add: impl FnMut(usize, usize)) {
        let board = self.node().board();
        let attacks = [ATTACKER, DEFENDER].map(|side| Attacks::of(board, side));
        lasting_features(self.node(), &mut add);
        View::<ATTACKER>::new(board, &attacks).for_each(|feature| add(0, feature));
        View::<DEFENDER>::new(board, &attacks).for_each(|feature| add(1, feature));
    }

    /// Brings the sums up to the present position.
    #[inline(never)]
    pub fn prepare(&mut self, model: &Model) {
        with_simd!(Instructions::best(), |_simd| self.catch_up(&model.rows[..COUNT]));
    }

    /// The score for the mover.
    #[inline(never)]
    pub fn evaluate(&mut self, model: &Model) -> i32 {
        if !self.frames[self.top].is_summed {
            self.prepare(model);
        }
        with_simd!(Instructions::best(), |simd| {
            let rows = &model.rows[..COUNT];
            let [mut own, mut other] = self.frames[self.top].sums;
            let board = self.node().board();
            let attacks = [Attacks::of(board, ATTACKER), Attacks::of(board, DEFENDER)];
            View::<ATTACKER>::new(board, &attacks).for_each(
                #[inline(always)]
                |feature| own.add(&rows[feature]),
            );
            View::<DEFENDER>::new(board, &attacks).for_each(
                #[inline(always)]
                |feature| other.add(&rows[feature]),
            );
            self.frames[self.top].controls = Some([attacks[0].control, attacks[1].control]);
            model.head.score_with(simd, &[own, other])
        })
    }

    /// Goes back to the last position that has its sums, and works forwards to the present one.
    #[inline(always)]
    fn catch_up(&mut self, rows: &[Accumulator]) {
        let known = self.frames[..=self.top].iter().rposition(|frame| frame.is_summed);
        let known = known.unwrap_or_else(|| self.sum_root(rows));
        let mut sums = self.frames[known].sums;
        for at in known + 1..=self.top {
            if let Some(mv) = self.frames[at].mv {
                apply(&self.frames[at - 1].node, mv, &self.frames[at].node, rows, &mut sums);
            }
            sums = [sums[1], sums[0]];
            (self.frames[at].sums, self.frames[at].is_summed) = (sums, true);
        }
    }

    /// Works out the sums of the first position, and returns its place.
    #[cold]
    fn sum_root(&mut self, rows: &[Accumulator]) -> usize {
        let Frame { node, sums, is_summed, .. } = &mut self.frames[0];
        lasting_features(node, |view, feature| sums[view].add(&rows[feature]));
        *is_summed = true;
        0
    }
}

/// The features that are kept up move by move.
fn lasting_features(node: &Node, mut add: impl FnMut(usize, usize)) {
    for (view, player) in [node.turn(), node.turn().opponent()].into_iter().enumerate() {
        pieces::for_each(node.view(player), |feature| add(view, feature));
    }
    pairs::for_each(node.board(), |[own, other]| {
        add(0, own);
        add(1, other);
    });
}

/// Changes the sums of the mover and the opponent as the move from `node` to `after` does.
#[inline(always)]
fn apply(node: &Node, mv: Move, after: &Node, rows: &[Accumulator], sums: &mut [Accumulator; 2]) {
    let (board, to, taken) = (node.board(), mv.to(), node.board().kind_at(mv.to()));
    let (own_view, other_view) = (KingView::of(board), KingView::of(node.view(after.turn())));
    let [mut own, mut other] = *sums;
    let mut others = board.occupied();
    // Adds or removes all the features of a piece on the board.
    macro_rules! change {
        ($change:ident, $owner:expr, $kind:expr, $at:expr) => {
            for feature in own_view.piece($owner, $kind, $at) {
                own.$change(&rows[feature]);
            }
            for feature in other_view.piece($owner ^ 1, $kind, turned($at)) {
                other.$change(&rows[feature]);
            }
            pairs::of_piece(
                board,
                ($owner, $kind, $at),
                others,
                #[inline(always)]
                |features| {
                    own.$change(&rows[features[0]]);
                    other.$change(&rows[features[1]]);
                },
            );
        };
    }
    if let Some(kind) = mv.dropped() {
        let count = board.hand(ATTACKER).count(kind);
        own.remove(&rows[held(ATTACKER, kind, count)]);
        other.remove(&rows[held(DEFENDER, kind, count)]);
    } else {
        change!(remove, ATTACKER, board.mover(mv), mv.from());
        others ^= bit(mv.from());
        if taken != Kind::NONE {
            change!(remove, DEFENDER, taken, to);
            let count = board.hand(ATTACKER).count(taken) + 1;
            own.add(&rows[held(ATTACKER, taken.in_hand(), count)]);
            other.add(&rows[held(DEFENDER, taken.in_hand(), count)]);
        }
    }
    change!(add, ATTACKER, board.arriver(mv), to);
    if board.mover(mv) == Kind::KING {
        follow_king(own_view, after.view(node.turn()), rows, &mut own);
    }
    *sums = [own, other];
}

/// Turns the sums of `board` as `old` sees it into those that its attacker's king now sees.
#[inline(always)]
fn follow_king(old: &KingView, board: &Board, rows: &[Accumulator], sums: &mut Accumulator) {
    let new = KingView::of(board);
    for owner in [ATTACKER, DEFENDER] {
        for at in squares(board.pieces(owner)) {
            let kind = board.kind_at(at);
            let (before, now) = (old.piece(owner, kind, at), new.piece(owner, kind, at));
            sums.remove(&rows[before[1]]);
            sums.add(&rows[now[1]]);
            if old.is_mirrored != new.is_mirrored {
                sums.remove(&rows[before[0]]);
                sums.add(&rows[now[0]]);
            }
        }
    }
}
