//! A shogi position as the search sees it.

use std::sync::Arc;

use kiban_game::mix;
use kiban_game::simd::fastest;
use kiban_shogi::mate::{self, ATTACKER, Bits, DEFENDER, Kind, MoveList, squares};
use kiban_shogi::play::{Control, MoveSet, Node, turned, value};

use super::end_rules::EndRules;
use super::entering_king::EnteringKingRule;
use super::evaluation::PositionStack;
use super::mate_solver::MateSolver;
use super::ordering::{self, Situation};
use super::repetition::RepetitionHistory;
use crate::nnue::Evaluator;
use crate::search::{Move, NO_MOVE, Quiets, SearchPosition, Solved, Terminal, Tuning};
use kiban_network::Model;

/// Below the root's own moves, repetitions are sought this many plies back.
const REPETITION_PLIES: usize = 16;
/// What a pawn is worth to an `nn.bin`. The search counts it as 100.
const NNUE_PAWN: i32 = 90;
/// How large the scores of Kiban's own networks are, in percent of an `nn.bin`'s. They learn from quick
/// games, in which a lead is less safe. Margins to match gain 47 ± 24 Elo at 8,000 nodes a move.
const MODEL_PERCENT: i32 = 64;

/// A game of shogi with its evaluation.
#[derive(Clone)]
pub struct ShogiPosition {
    pub(super) stack: PositionStack,
    repetitions: RepetitionHistory,
    model: Arc<Model>,
    /// It takes the place of the model.
    nnue: Option<Box<Evaluator>>,
    /// The search asks it for mates.
    pub(crate) solver: Option<MateSolver>,
    /// A node's hash leaves out White's hand, which follows from this and the rest.
    material_key: u64,
    scratch: MoveList,
    /// Before the root.
    pub(super) plies: usize,
    end_rules: EndRules,
}

impl ShogiPosition {
    /// `repetitions` end with `node`, which is reached after `plies`.
    pub(super) fn new(
        node: Node,
        repetitions: RepetitionHistory,
        plies: usize,
        model: Arc<Model>,
    ) -> Self {
        Self {
            material_key: mix(node.board().material().0.rotate_left(4)),
            stack: PositionStack::new(node),
            repetitions,
            model,
            nnue: None,
            solver: None,
            scratch: MoveList::default(),
            plies,
            end_rules: EndRules::new(EnteringKingRule::default(), 0),
        }
    }

    /// Evaluates with an `nn.bin` from here on.
    pub fn evaluate_with(&mut self, evaluator: Evaluator) {
        self.nnue = Some(Box::new(evaluator));
    }

    /// Plays by this rule, in a game that is drawn after `max_moves` plies unless that is 0.
    pub(crate) fn set_rules(&mut self, entering_king: EnteringKingRule, max_moves: usize) {
        self.end_rules = EndRules::new(entering_king, max_moves.saturating_sub(self.plies));
    }

    /// The evaluation for the side to move, on its network's own scale.
    #[inline]
    pub fn raw_evaluation(&mut self) -> i32 {
        match &mut self.nnue {
            Some(nnue) => nnue.value(self.stack.height(), |ply| self.stack.at(ply)),
            None => self.stack.evaluate(&self.model),
        }
    }

    #[inline]
    pub(super) fn node(&self) -> &Node {
        self.stack.node()
    }

    #[inline(always)]
    pub(super) fn situation(&self, controls: [Control; 2]) -> Situation<'_> {
        let (node, last) = self.stack.at(self.stack.height());
        Situation::of(node, controls, last.map(|mv| turned(mv.to())))
    }

    /// Whether none of the checks of `line` brings back a position by checks alone.
    fn can_be_played_out(&mut self, line: &[Move]) -> bool {
        let (height, before_mate) = (self.stack.height(), &line[..line.len() - 1]);
        let is_clear = before_mate.iter().all(|&mv| {
            self.make(mv);
            self.repetitions.verdict(usize::MAX) != Some(Terminal::Decided(true))
        });
        (height..self.stack.height()).for_each(|_| self.unmake());
        is_clear
    }
}

impl SearchPosition for ShogiPosition {
    const TUNING: Tuning = Tuning::DEFAULT;
    const PIECE_TO_COUNT: usize = ordering::ARRIVALS * 81;
    /// Where it starts or what it drops, where it ends, and whether it promotes.
    const FROM_TO_COUNT: usize = 2 * (81 + 8) * 81;

    #[inline]
    fn key(&self) -> u64 {
        self.node().key() ^ self.material_key
    }

    /// The pawns, the hands, and the kings with their golds and silvers.
    #[inline(always)]
    fn correction_keys(&self) -> [u64; 3] {
        let board = self.node().board();
        let folded = |bits: Bits| bits as u64 ^ (bits >> 64) as u64;
        let guards = board.moving_like(Kind::GOLD)
            | board.moving_like(Kind::SILVER)
            | board.moving_like(Kind::KING);
        [
            folded(board.moving_like(Kind::PAWN)),
            board.hand(ATTACKER).0 ^ board.hand(DEFENDER).0 >> 4,
            folded(guards),
        ]
    }

    #[inline]
    fn side(&self) -> usize {
        self.node().turn().side()
    }

    fn mark_root(&mut self) {
        self.repetitions.mark_root();
    }

    #[inline(always)]
    fn terminal(&mut self) -> Option<Terminal> {
        let most = if self.stack.height() <= 2 { usize::MAX } else { REPETITION_PLIES };
        match self.repetitions.verdict(most) {
            None => self.end_rules.verdict(self.node(), self.stack.height()),
            repeated => repeated,
        }
    }

    fn without_moves(&self) -> Terminal {
        Terminal::Loss(0)
    }

    #[inline]
    fn is_forced(&self) -> bool {
        self.node().in_check()
    }

    #[inline]
    fn quick_win(&mut self) -> Option<(Move, i32)> {
        let node = self.stack.node();
        let mate = fastest(
            #[inline(always)]
            || if node.may_have_mate() { node.mating_move(&mut self.scratch) } else { None },
        );
        mate.map(|mv| (mv.0, 1))
    }

    fn solve(&mut self, plies: usize, nodes: u64) -> Solved {
        let Some(solver) = &self.solver else { return Solved::NoWin };
        let plies = plies.min(self.end_rules.plies_for_mate(self.stack.height()));
        match solver.solve(self.node(), plies, nodes) {
            Solved::Win(line) if !self.can_be_played_out(&line) => Solved::NoWin,
            solved => solved,
        }
    }

    /// Kiban's own networks see what attacks what, and gain nothing from the terms that are 0 here.
    fn adapt(&self, tuning: Tuning) -> Tuning {
        if self.nnue.is_some() {
            return tuning;
        }
        let scaled = tuning.scaled(MODEL_PERCENT);
        Tuning {
            hanging_static_margin: 0,
            hanging_futility: 0,
            hand_futility: 0,
            gain_offset: 0,
            ..scaled
        }
    }

    #[inline]
    fn prepare_evaluation(&mut self) {
        match &mut self.nnue {
            Some(nnue) if !nnue.is_incremental() => {}
            Some(nnue) => nnue.prepare(self.stack.height(), |ply| self.stack.at(ply)),
            None => self.stack.prepare(&self.model),
        }
    }

    #[inline]
    fn evaluate(&mut self) -> i32 {
        let raw = self.raw_evaluation();
        if self.nnue.is_some() { raw * 100 / NNUE_PAWN } else { raw }
    }

    #[inline(always)]
    fn tactical_moves(&mut self, mut add: impl FnMut(Move)) {
        let node = self.stack.node();
        if node.in_check() {
            node.evasions(&mut self.scratch);
            self.scratch.iter().for_each(|mv| add(mv.0));
        } else {
            node.tactical_moves(|mv| add(mv.0));
        }
    }

    #[inline(always)]
    fn quiet_moves(&mut self, wanted: Quiets, mut add: impl FnMut(Move, usize, i32)) {
        if wanted == Quiets::Forcing {
            // They are too few to be worth a guess.
            let node = self.node();
            return node.quiet_checks(
                #[inline(always)]
                |mv| add(mv.0, ordering::piece_to_index(node.board(), mv), 0),
            );
        }
        let controls = self.stack.controls();
        let (situation, weights) =
            (self.situation(controls), &self.model.ordering[..ordering::COUNT]);
        let safe = if wanted == Quiets::Safe { situation.safe } else { [!0; 2] };
        self.node().quiet_moves_to(
            #[inline(always)]
            |kind, is_drop| match kind {
                Kind::PAWN | Kind::KING => !0,
                _ => safe[usize::from(is_drop)],
            },
            #[inline(always)]
            |MoveSet { stem, targets }| {
                let entries = situation.entries(stem);
                let first = ordering::piece_to_index(self.node().board(), stem);
                for to in squares(targets) {
                    let guess = entries(to).iter().map(|&it| i32::from(weights[it])).sum();
                    add(stem.ending_on(to).0, first + usize::from(to), guess);
                }
            },
        );
    }

    fn root_moves(&mut self, all: bool) -> Vec<Move> {
        let mut moves = Vec::new();
        self.tactical_moves(|mv| moves.push(mv));
        if !self.is_forced() {
            let mut quiet = Vec::new();
            self.quiet_moves(Quiets::All, |mv, _, guess| quiet.push((-guess, mv)));
            quiet.sort_unstable();
            moves.extend(quiet.iter().map(|&(_, mv)| mv));
        }
        // The solver's mate may start with a check that declines to promote.
        let has_point = |&mv: &mate::Move| self.solver.is_some() && self.node().gives_check(mv);
        let plain = moves.iter().filter_map(|&mv| self.node().unpromoted(mate::Move(mv)));
        let wanted = plain.filter(|mv| all || has_point(mv)).map(|mv| mv.0);
        let declined: Vec<Move> = wanted.filter(|mv| !moves.contains(mv)).collect();
        moves.extend(declined);
        moves
    }

    #[inline]
    fn is_generated(&mut self, mv: Move) -> bool {
        self.node().is_generated(mate::Move(mv))
    }

    #[inline]
    fn is_tactical(&self, mv: Move) -> bool {
        self.node().is_tactical(mate::Move(mv))
    }

    #[inline(always)]
    fn gain_and_risk(&self, mv: Move) -> (i32, i32) {
        (self.node().gain(mate::Move(mv)), value(self.node().board().mover(mate::Move(mv))))
    }

    #[inline]
    fn see_at_least(&self, mv: Move, least: i32) -> bool {
        fastest(
            #[inline(always)]
            || self.node().see_at_least(mate::Move(mv), least),
        )
    }

    #[inline(never)]
    fn hanging(&mut self) -> [i32; 2] {
        fastest(
            #[inline(always)]
            || {
                let controls = self.stack.controls();
                self.node().hanging(&controls)
            },
        )
    }

    #[inline(always)]
    fn pieces_in_hand(&self) -> [i32; 2] {
        let hands = [ATTACKER, DEFENDER].map(|side| self.node().board().hand(side));
        hands.map(|hand| hand.total() as i32 - i32::from(hand.count(Kind::PAWN)))
    }

    #[inline]
    fn takes_last_mover(&self, mv: Move) -> bool {
        let last = self.stack.at(self.stack.height()).1;
        last.is_some_and(|last| turned(last.to()) == mate::Move(mv).to())
    }

    #[inline(always)]
    fn is_forcing(&self, mv: Move) -> bool {
        self.node().gives_check(mate::Move(mv))
    }

    #[inline(always)]
    fn piece_to_index(&self, mv: Move) -> usize {
        ordering::piece_to_index(self.node().board(), mate::Move(mv))
    }

    #[inline]
    fn from_to_index(mv: Move) -> usize {
        let mv = mate::Move(mv);
        let from = usize::from(mv.from()) + if mv.dropped().is_some() { 81 } else { 0 };
        81 * (from + (81 + 8) * usize::from(mv.promotes())) + usize::from(mv.to())
    }

    #[inline]
    fn victim(&self, mv: Move) -> usize {
        self.node().board().kind_at(mate::Move(mv).to()).index()
    }

    #[inline]
    fn make(&mut self, mv: Move) {
        fastest(
            #[inline(always)]
            || self.stack.push((mv != NO_MOVE).then_some(mate::Move(mv))),
        );
        self.repetitions.push(self.stack.node(), mv == NO_MOVE);
    }

    #[inline]
    fn unmake(&mut self) {
        self.stack.pop();
        self.repetitions.pop();
    }

    fn text(&self, mv: Move) -> String {
        self.node().usi(mate::Move(mv))
    }
}
