//! Shogi for the search.

mod end_rules;
mod entering_king;
mod evaluation;
mod features;
mod repetition;

use std::sync::Arc;

use kiban_game::Game;
use kiban_game::simd::fastest;
use kiban_sdk::{Position, Result, Task, Training};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{self, ATTACKER, DEFENDER, Kind, MoveList, reach};
use kiban_shogi::play::{Control, Node, value};
use kiban_shogi::records::{self, Record};

use self::end_rules::EndRules;
pub use self::entering_king::EnteringKingRule;
use self::evaluation::PositionStack;
use self::features::KingView;
use self::repetition::RepetitionHistory;
use crate::TrainableGame;
use crate::data::TrainingData;
use crate::model::Model;
use crate::nnue::Evaluator;
use crate::search::{Move, NO_MOVE, SearchPosition, Terminal, Tuning};

/// Below the root's own moves, repetitions are sought this many plies back.
const REPETITION_PLIES: usize = 16;
/// What a pawn is worth to an `nn.bin`. The search counts it as 100.
const NNUE_PAWN: i32 = 90;

/// A game of shogi with its evaluation.
#[derive(Clone)]
pub struct ShogiPosition {
    stack: PositionStack,
    repetitions: RepetitionHistory,
    model: Arc<Model>,
    /// It takes the place of the model.
    nnue: Option<Box<Evaluator>>,
    scratch: MoveList,
    /// Before the root.
    plies: usize,
    end_rules: EndRules,
}

impl ShogiPosition {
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
            None => fastest(
                #[inline(always)]
                || self.stack.evaluate(&self.model),
            ),
        }
    }

    #[inline]
    fn node(&self) -> &Node {
        self.stack.node()
    }
}

impl SearchPosition for ShogiPosition {
    const TUNING: Tuning = Tuning::DEFAULT;
    /// A square, and the kind that arrives on it or is dropped.
    const SLOTS: usize = 22 * 81;

    #[inline]
    fn key(&self) -> u64 {
        self.node().key()
    }

    #[inline]
    fn side(&self) -> usize {
        self.node().turn().side()
    }

    fn mark_root(&mut self) {
        self.repetitions.mark_root();
    }

    #[inline]
    fn terminal(&mut self) -> Option<Terminal> {
        let most = if self.stack.height() <= 2 { usize::MAX } else { REPETITION_PLIES };
        let repeated = self.repetitions.verdict(most);
        repeated.or_else(|| self.end_rules.verdict(self.node(), self.stack.height()))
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
        self.stack.node().mating_move(&mut self.scratch).map(|mv| (mv.0, 1))
    }

    #[inline]
    fn evaluate(&mut self) -> i32 {
        let raw = self.raw_evaluation();
        if self.nnue.is_some() { raw * 100 / NNUE_PAWN } else { raw }
    }

    #[inline]
    fn tactical_moves(&mut self, mut add: impl FnMut(Move)) {
        let node = self.stack.node();
        if node.in_check() {
            node.evasions(&mut self.scratch);
            self.scratch.iter().for_each(|mv| add(mv.0));
        } else {
            node.tactical_moves(|mv| add(mv.0));
        }
    }

    /// Checks, promotions and escapes come early, and moves that give a piece away late.
    #[inline]
    fn quiet_moves(&mut self, mut add: impl FnMut(Move, i32)) {
        let node = self.node();
        let board = node.board();
        let (ours, theirs) = (Control::of(board, ATTACKER), Control::of(board, DEFENDER));
        let checking = board.king(DEFENDER).map_or(&[0; 16], |king| reach(DEFENDER, king));
        node.quiet_moves(|mv| {
            let (to, worth, is_drop) = (mv.to(), value(board.mover(mv)), mv.dropped().is_some());
            let mut guess = if mv.promotes() { 1500 } else { 0 };
            if theirs.count(to) > 0 {
                let is_backed = ours.count(to) > usize::from(!is_drop);
                guess -= if is_backed { 2 * (worth - value(Kind::PAWN)) } else { 1000 + 4 * worth };
            }
            if !is_drop && theirs.count(mv.from()) > 0 {
                guess += 3 * worth;
            }
            if checking[board.arriver(mv).index()] >> to & 1 == 1 && node.gives_check(mv) {
                guess += 4000;
            }
            add(mv.0, guess);
        });
    }

    fn root_moves(&mut self, all: bool) -> Vec<Move> {
        let mut moves = Vec::new();
        self.tactical_moves(|mv| moves.push(mv));
        if !self.is_forced() {
            let mut quiet = Vec::new();
            self.quiet_moves(|mv, guess| quiet.push((-guess, mv)));
            quiet.sort_unstable();
            moves.extend(quiet.iter().map(|&(_, mv)| mv));
        }
        if all {
            let plain = moves.iter().filter_map(|&mv| self.node().unpromoted(mate::Move(mv)));
            let declined: Vec<Move> =
                plain.map(|mv| mv.0).filter(|mv| !moves.contains(mv)).collect();
            moves.extend(declined);
        }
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

    #[inline]
    fn gain_and_risk(&self, mv: Move) -> (i32, i32) {
        (self.node().gain(mate::Move(mv)), value(self.node().board().mover(mate::Move(mv))))
    }

    #[inline]
    fn see_at_least(&self, mv: Move, least: i32) -> bool {
        self.node().see_at_least(mate::Move(mv), least)
    }

    #[inline]
    fn is_forcing(&self, mv: Move) -> bool {
        self.node().gives_check(mate::Move(mv))
    }

    #[inline]
    fn slot(&self, mv: Move) -> usize {
        let mv = mate::Move(mv);
        let kind =
            self.node().board().arriver(mv).index() + if mv.dropped().is_some() { 14 } else { 0 };
        81 * kind + usize::from(mv.to())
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

impl TrainableGame for ShogiPosition {
    type Game = Shogi;

    const FEATURES: usize = features::COUNT;
    const FAMILIES: usize = features::FAMILIES;
    const REVISION: u32 = 1;
    const BUILT_IN: &'static [u8] = include_bytes!("../models/shogi.model");
    const OPENING_PLIES: usize = 20;
    const LONGEST_GAME: usize = 280;

    fn open(position: &Position, model: Arc<Model>) -> Result<Self> {
        let mut game = Shogi::from_setup(&position.setup)?;
        let (mut node, mut repetitions) = (Node::of(game.position()), RepetitionHistory::default());
        repetitions.push(&node, false);
        for text in &position.moves {
            let mv = game.parse_move(text)?;
            if mv != kiban_shogi::Move::DECLARE {
                node.play(node.adopt(mv));
                repetitions.push(&node, false);
            }
            game.play(mv);
        }
        repetitions.mark_root();
        let plies = usize::from(game.position().game_ply()).saturating_sub(1);
        Ok(Self {
            stack: PositionStack::new(node),
            repetitions,
            model,
            nnue: None,
            scratch: MoveList::default(),
            plies,
            end_rules: EndRules::default(),
        })
    }

    fn plies_played(&self) -> usize {
        self.plies + self.stack.height()
    }

    fn features(&mut self, views: &mut [Vec<u16>; 2]) {
        for (view, (player, controls)) in views.iter_mut().zip(PositionStack::views(self.node())) {
            let board = self.node().view(player);
            KingView::of(board).piece_features(board, |feature| view.push(feature as u16));
            KingView::of(board)
                .attack_features(board, controls, |feature| view.push(feature as u16));
        }
    }

    fn families(feature: usize) -> Vec<usize> {
        features::families(feature)
    }

    fn worth(feature: usize) -> f32 {
        features::worth(feature)
    }

    fn read(start: &Position, training: &Training, _: &Task) -> Result<TrainingData> {
        let (games, skipped) = records::load(&training.inputs);
        let line = |Record { start: setup, moves, .. }| Position { setup, moves, ..start.clone() };
        let starts = if training.inputs.is_empty() {
            vec![start.clone()]
        } else {
            games.into_iter().map(line).collect()
        };
        Ok(TrainingData { starts, skipped, records: Vec::new() })
    }
}
