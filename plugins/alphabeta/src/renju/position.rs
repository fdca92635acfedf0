//! A renju position as the search sees it.

use std::sync::Arc;

use kiban_game::{MoveCode, Player, mix};
use kiban_renju::Point;
use kiban_renju::threats::{Points, Threat, ThreatBoard, VcfLimits, VcfSearch};

use crate::search::{Move, NO_MOVE, Quiets, SearchPosition, Techniques, Terminal, Tuning};
use kiban_network::Model;
use kiban_network::renju::evaluation::AccumulatorStack;
use kiban_network::renju::ordering;

/// The look for a win by fours that every new node gets.
const QUICK_VCF: VcfLimits =
    VcfLimits { fours: 20, nodes: 70, is_connected: true, should_stop: &|| false };

/// A game of renju with its evaluation.
#[derive(Clone)]
pub struct RenjuPosition {
    pub(super) threat_board: ThreatBoard,
    pub(super) mover: Player,
    /// The game's moves; none for a pass.
    pub(super) moves: Vec<Option<Point>>,
    /// The number of moves when the first five was made.
    pub(super) won_at: Option<usize>,
    /// Those on the board at the game's start.
    pub(super) stones: usize,
    pub(super) accumulators: AccumulatorStack,
    pub(super) fours: VcfSearch,
    pub(super) model: Arc<Model>,
}

#[inline]
fn point(mv: Move) -> Point {
    Point::from_code(mv.into())
}

#[inline]
fn turn_key(mover: Player) -> u64 {
    u64::from(mover.0) * const { mix(u64::MAX) }
}

impl RenjuPosition {
    #[inline]
    fn ours(&self, threat: Threat) -> &Points {
        self.threat_board.points(self.mover, threat)
    }

    #[inline]
    fn theirs(&self, threat: Threat) -> &Points {
        self.threat_board.points(self.mover.opponent(), threat)
    }

    #[inline]
    fn allows(&self, point: Point) -> bool {
        self.threat_board.allows(self.mover, point)
    }

    /// The points worth trying, fouls not yet left out, and whether an open three limits them.
    #[inline]
    pub(super) fn candidates(&self) -> (Points, bool) {
        if self.is_threatened()
            && let Some(guards) = self.threat_board.guards(self.mover.opponent())
        {
            return (guards | *self.ours(Threat::Four), true);
        }
        let points = *self.ours(Threat::Two) | *self.theirs(Threat::Two);
        if points.is_empty() {
            return (self.threat_board.board().empties_near_stones(1).collect(), false);
        }
        (points, false)
    }

    /// Finds the entries of the model's table that add up to each move's first guess.
    #[inline(always)]
    pub(super) fn entries(&self, is_threatened: bool) -> impl Fn(Point) -> [usize; 4] {
        ordering::entries(&self.threat_board, self.mover, &self.moves, is_threatened)
    }

    #[inline(always)]
    fn guess(&self, points: Points, is_threatened: bool, mut add: impl FnMut(Move, i32)) {
        let entries = self.entries(is_threatened);
        let weights = &self.model.ordering[..];
        for point in points.iter() {
            if self.allows(point) {
                add(
                    point.code() as Move,
                    entries(point).iter().map(|&it| i32::from(weights[it])).sum(),
                );
            }
        }
    }
}

impl SearchPosition for RenjuPosition {
    const TUNING: Tuning = Tuning {
        window: 50,
        static_margin: 180,
        futility_base: 550,
        futility_margin: 550,
        late_moves: 1,
        late_moves_growth: 2,
        quiet_best_margin: 100,
        null_reduction: 4,
        null_lead: 200,
        surprise_margin: 250,
        reduction: 72,
        least_reduction: 500,
        cut_reduction: 712,
        lag_reduction: 67,
        forcing_relief: 776,
        history_relief: 50,
        deeper_margin: 150,
        hindsight_margin: 500,
        null_margin: 400,
        singular_depth: 5,
        singular_margin: 16,
        double_margin: 200,
        triple_margin: 450,
        pv_margin: 600,
        improving_relief: 3,
        search_reduction: 0,
        unknown_reduction: 0,
        all_reduction: 0,
        count_relief: 0,
        pv_relief: 900,
        was_pv_relief: 1400,
        table_relief: 400,
        root_relief: 0,
        raised_reduction: 1,
        unknown_depth: 3,
        history_bonus: 160,
        history_malus: 200,
        gain_bonus: 30,
        history_margin: 8000,
        guess_weight: 170,
        history_weight: 16,
        gain_offset: 0,
        forced_is_free: true,
        unused: Techniques(
            Techniques::EXCHANGE.0
                | Techniques::RAZORING.0
                | Techniques::PROBCUT.0
                | Techniques::CORRECTION.0
                | Techniques::SOLVER.0,
        ),
        ..Tuning::DEFAULT
    };
    const PIECE_TO_COUNT: usize = 26 * 32;

    #[inline]
    fn key(&self) -> u64 {
        self.threat_board.key() ^ turn_key(self.mover)
    }

    #[inline]
    fn side(&self) -> usize {
        self.mover.side()
    }

    #[inline]
    fn terminal(&mut self) -> Option<Terminal> {
        if self.won_at.is_some() {
            Some(Terminal::Loss(0))
        } else if !self.ours(Threat::Five).is_empty() {
            Some(Terminal::Win(1))
        } else if self.is_forced() {
            let mut fives = self.theirs(Threat::Five).iter();
            (!fives.next().is_some_and(|only| self.allows(only)) || fives.next().is_some())
                .then_some(Terminal::Loss(2))
        } else {
            self.threat_board.open_four(self.mover).map(|_| Terminal::Win(3))
        }
    }

    fn without_moves(&self) -> Terminal {
        if self.is_threatened() { Terminal::Loss(4) } else { Terminal::Draw }
    }

    #[inline]
    fn is_forced(&self) -> bool {
        !self.theirs(Threat::Five).is_empty()
    }

    #[inline]
    fn is_threatened(&self) -> bool {
        self.threat_board.open_four(self.mover.opponent()).is_some()
    }

    #[inline]
    fn quick_win(&mut self) -> Option<(Move, i32)> {
        let fours = self.fours.find(&mut self.threat_board, self.mover, QUICK_VCF)?;
        Some((fours.first()?.code() as Move, 2 * fours.len() as i32 + 1))
    }

    #[inline]
    fn prepare_evaluation(&mut self) {
        self.accumulators.prepare(&self.threat_board, &self.model);
    }

    #[inline]
    fn evaluate(&mut self) -> i32 {
        self.accumulators.evaluate(&self.threat_board, self.mover, &self.model)
    }

    #[inline]
    fn tactical_moves(&mut self, mut add: impl FnMut(Move)) {
        if self.is_forced() {
            let blocks = self.theirs(Threat::Five).iter().filter(|&point| self.allows(point));
            blocks.for_each(|point| add(point.code() as Move));
        }
    }

    #[inline(always)]
    fn quiet_moves(&mut self, wanted: Quiets, mut add: impl FnMut(Move, usize, i32)) {
        let (points, is_threatened) = match wanted {
            Quiets::Forcing => (*self.ours(Threat::Four), false),
            Quiets::All | Quiets::Safe => self.candidates(),
        };
        self.guess(
            points,
            is_threatened,
            #[inline(always)]
            |mv, guess| add(mv, mv.into(), guess),
        );
    }

    fn root_moves(&mut self, all: bool) -> Vec<Move> {
        let board = self.threat_board.board();
        let ((width, height), (candidates, is_threatened)) = (board.size(), self.candidates());
        let near = || board.empties_near_stones(2).collect::<Points>();
        let central = board
            .empties()
            .min_by_key(|point| point.distance(Point { x: width / 2, y: height / 2 }));
        let groups = [
            *self.ours(Threat::Five),
            *self.theirs(Threat::Five),
            if is_threatened { candidates } else { candidates | near() },
            near(),
            central.into_iter().collect(),
            board.empties().collect(),
        ];
        let mut moves = Vec::new();
        for points in groups {
            if all || moves.is_empty() {
                let mut guessed = Vec::new();
                self.guess(points, is_threatened, |mv, guess| guessed.push((-guess, mv)));
                guessed.retain(|(_, mv)| !moves.contains(mv));
                guessed.sort_unstable();
                moves.extend(guessed.iter().map(|&(_, mv)| mv));
            }
        }
        moves
    }

    #[inline]
    fn is_generated(&mut self, mv: Move) -> bool {
        usize::from(mv) < Self::PIECE_TO_COUNT
            && self.threat_board.board().is_empty(point(mv))
            && self.allows(point(mv))
            && (!self.is_threatened() || self.candidates().0.contains(point(mv)))
    }

    #[inline]
    fn is_forcing(&self, mv: Move) -> bool {
        self.threat_board.makes(self.mover, point(mv), Threat::Four)
    }

    #[inline]
    fn piece_to_index(&self, mv: Move) -> usize {
        mv.into()
    }

    #[inline]
    fn make(&mut self, mv: Move) {
        let point = (mv != NO_MOVE).then(|| point(mv));
        if let Some(point) = point {
            if self.threat_board.makes(self.mover, point, Threat::Five) {
                self.won_at.get_or_insert(self.moves.len());
            }
            self.threat_board.place(self.mover, point);
        }
        self.moves.push(point);
        self.mover = self.mover.opponent();
    }

    #[inline]
    fn unmake(&mut self) {
        self.mover = self.mover.opponent();
        if self.moves.pop().flatten().is_some() {
            self.threat_board.undo();
            self.accumulators.rewind(&self.threat_board);
            self.won_at.take_if(|&mut ply| ply == self.moves.len());
        }
    }

    fn text(&self, mv: Move) -> String {
        point(mv).to_string()
    }
}
