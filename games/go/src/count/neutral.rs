//! Fills the neutral points as players do before they count, with the repairs that this forces.

use kiban_game::{Player, Rng};

use super::atari::AtariReader;
use super::prospects::Prospects;
use crate::point::PointMap;
use crate::score::owner_map;
use crate::{Board, Point};

/// What makes a neutral point urgent, in points of ground: each repair that the move forces, each
/// that it spares the player, each liberty that either side would have there, the opponent's being
/// able to take it at all, and its being a liberty of a weak chain that the last move touched.
const FORCING: f32 = 0.6;
const SPARING: f32 = 0.4;
const ROOMY: f32 = 0.02;
const CONTESTED: f32 = 0.1;
const ANSWERING: f32 = 0.15;
/// The most that chance adds to that, in every order but the first.
const NOISE: f32 = 0.3;

/// A board on its way to being counted.
#[derive(Clone)]
pub struct Filling {
    pub board: Board,
    /// Those that are still on the board.
    pub dead: Vec<Point>,
    /// The stones that must not be lost, of both players.
    living: PointMap<bool>,
    /// The attacks that no repair stops. The stones must live in some other way.
    pub unanswered: Vec<Point>,
    moves: Vec<(Player, Point)>,
    /// Those of the moves that fill their player's own ground.
    costly: Vec<(Player, Point)>,
}

impl Filling {
    /// The stones that are `in_seki` need no repairs.
    pub fn new(board: &Board, dead: &[Point], in_seki: &PointMap<bool>) -> Self {
        let mut living = PointMap::filled(false);
        for point in board.grid().points() {
            living[point] = board.stone(point).is_some() && !in_seki[point];
        }
        dead.iter().for_each(|&stone| living[stone] = false);
        let mut board = board.clone();
        board.pass();
        let (unanswered, moves, costly) = Default::default();
        Self { board, dead: dead.to_vec(), living, unanswered, moves, costly }
    }

    /// It with the neutral points filled, `first` moving first. Each number gives another `order`.
    /// Once `hurry` says so, the players take less care.
    pub fn filled(&self, first: Player, order: u64, hurry: &dyn Fn() -> bool) -> Self {
        let mut filling = self.clone();
        filling.take_turns(first, order, hurry);
        while !hurry()
            && let Some(cheaper) = filling.with_fewer_repairs(self)
        {
            filling = cheaper;
        }
        filling
    }

    /// The same moves from `start` with a repair less. A later repair may make an earlier one
    /// needless, and one stone may do the work of two.
    fn with_fewer_repairs(&self, start: &Self) -> Option<Self> {
        let costly = &self.costly;
        let pairs =
            (0..costly.len()).flat_map(|i| costly[i..].iter().map(move |&it| [costly[i], it]));
        pairs.filter(|[one, other]| one.0 == other.0).find_map(|left_out| {
            let kept = |mv: &(Player, Point)| !left_out.contains(mv);
            let mut other = Self { unanswered: self.unanswered.clone(), ..start.clone() };
            for (player, point) in self.moves.iter().copied().filter(kept) {
                (other.board.is_empty(point) && other.is_fair(player, point)).then_some(())?;
                other.place(player, point);
            }
            other.costly = costly.iter().copied().filter(kept).collect();
            other.repair(left_out[0].0);
            Some(other)
                .filter(|it| it.costly.len() < costly.len() && it.unanswered == self.unanswered)
        })
    }

    /// The players take turns for as long as a neutral point is safe to fill.
    fn take_turns(&mut self, first: Player, order: u64, hurry: &dyn Fn() -> bool) {
        // The players left these attacks alone, so they know of an answer. A capture is plain to see.
        for player in Player::BOTH {
            let (board, grid) = (&self.board, self.board.grid());
            let is_prey = |at: Point| board.stone(at) == Some(player) && board.in_atari(at);
            let attacks = AtariReader::new(player, &self.living).attacks(board).into_iter();
            self.unanswered
                .extend(attacks.filter(|&it| !grid.neighbours(it).into_iter().any(is_prey)));
        }
        self.repair(first);
        self.repair(first.opponent());
        let (mut player, mut passes, mut may_approach) = (first, 0, false);
        // Each turn but a pass fills a point, and captures free only a few.
        for _ in 0..2 * self.board.grid().area() {
            let mv = self.best_move(player, may_approach, (!hurry()).then_some(order));
            passes = if mv.is_some() { 0 } else { passes + 1 };
            match mv {
                Some(point) => self.place(player, point),
                None if passes < 2 => {}
                None if may_approach => return,
                None => {
                    (passes, may_approach) = (0, true);
                    continue;
                }
            }
            // A move that forces a repair keeps the turn.
            if !self.repair(player.opponent()) {
                player = player.opponent();
            }
        }
    }

    fn place(&mut self, player: Player, point: Point) {
        self.board.place(player, point);
        self.board.pass();
        self.living[point] = true;
        self.moves.push((player, point));
        self.dead.retain(|&stone| self.board.stone(stone).is_some());
    }

    /// Whether the move is legal, takes no living stone and joins no dead one.
    fn is_fair(&self, player: Player, point: Point) -> bool {
        let is_spared = |side: Point| match self.board.stone(side) {
            Some(owner) if owner == player => !self.dead.contains(&side),
            Some(_) => self.dead.contains(&side) || !self.board.in_atari(side),
            None => true,
        };
        self.board.allows(player, point)
            && self.board.grid().neighbours(point).into_iter().all(is_spared)
    }

    /// The safe move on a neutral point that does most for the player. Unless it `may_approach`, the
    /// move must touch the opponent or gain ground. Without an `order`, only the ground is weighed.
    fn best_move(&self, player: Player, may_approach: bool, order: Option<u64>) -> Option<Point> {
        let (grid, prospects) = (self.board.grid(), Prospects::new(&self.board, &self.dead));
        let is_living = |owner: Player, at: Point| {
            self.board.stone(at) == Some(owner) && !self.dead.contains(&at)
        };
        let is_supported = |point: Point| {
            let around = grid.neighbours(point).into_iter().chain(grid.diagonals(point));
            around.into_iter().any(|at| is_living(player, at))
        };
        let before = prospects.lead(None);
        let rate = |point: Point| {
            let gain = player.sign() * (prospects.lead(Some((player, point))) - before);
            let is_border =
                grid.neighbours(point).into_iter().any(|at| is_living(player.opponent(), at));
            (is_border || gain > 0.0 || may_approach).then_some((gain, point))
        };
        let open = prospects.neutral().filter(|&point| self.board.is_empty(point));
        let fair = open.filter(|&point| is_supported(point) && self.is_fair(player, point));
        let mut moves: Vec<(f32, Point)> = fair.filter_map(rate).collect();
        moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut safe = moves.into_iter().filter(|&(_, point)| self.is_safe(player, point));
        let Some(order) = order else { return safe.next().map(|(_, point)| point) };
        let mut rng = Rng::stream(self.board.key(), &[order]);
        let mut noise = || if order == 0 { 0.0 } else { NOISE * rng.fraction() };
        let rated = safe.map(|(gain, point)| (gain + self.urgency(player, point) + noise(), point));
        rated.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, point)| point)
    }

    fn urgency(&self, player: Player, point: Point) -> f32 {
        let other = player.opponent();
        let liberties = Player::BOTH.map(|it| self.board.liberties_after::<5>(it, point) as f32);
        let own = FORCING * self.forced_repairs(player, point)
            + ROOMY * (liberties[0] + liberties[1])
            + ANSWERING * f32::from(self.answers_last_move(point));
        if self.is_fair(other, point) && self.is_safe(other, point) {
            own + CONTESTED + SPARING * self.forced_repairs(other, point)
        } else {
            own
        }
    }

    fn answers_last_move(&self, point: Point) -> bool {
        let sides = self.moves.last().into_iter().flat_map(|it| self.board.grid().neighbours(it.1));
        let stones = sides.filter(|&side| self.board.stone(side).is_some());
        stones
            .map(|it| self.board.liberties::<7>(it))
            .any(|it| !it.is_full() && it.contains(&point))
    }

    /// The points of its own ground that the opponent must fill after the move.
    fn forced_repairs(&self, player: Player, point: Point) -> f32 {
        let is_pressed = |at: Point| {
            self.board.stone(at) == Some(player.opponent())
                && !self.board.liberties::<6>(at).is_full()
        };
        if !self.board.grid().neighbours(point).into_iter().any(is_pressed) {
            return 0.0;
        }
        let mut after = self.clone();
        after.place(player, point);
        after.repair(player.opponent());
        (after.costly.len() - self.costly.len()) as f32
    }

    fn is_safe(&self, player: Player, point: Point) -> bool {
        let (mut after, mut living) = (self.board.clone(), self.living.clone());
        after.place(player, point);
        after.pass();
        living[point] = true;
        let attacks = AtariReader::new(player, &living).attacks(&after);
        !after.in_atari(point) && attacks.iter().all(|attack| self.unanswered.contains(attack))
    }

    /// Adds stones of `player`'s until none of its living stones can be taken. Returns whether it
    /// added any.
    fn repair(&mut self, player: Player) -> bool {
        let before = self.moves.len();
        loop {
            let mut reader = AtariReader::new(player, &self.living);
            let mut attacks_on = |board: &Board| {
                let mut attacks = reader.attacks(board);
                attacks.retain(|attack| !self.unanswered.contains(attack));
                attacks
            };
            let attacks = attacks_on(&self.board);
            let Some(&first) = attacks.first() else { return self.moves.len() > before };
            let owners = owner_map(&self.board, &self.dead);
            let (mut after, mut best) = (self.board.clone(), None);
            for point in AtariReader::new(player, &self.living).defences(&self.board, first) {
                if !self.is_fair(player, point) || owners[point] == Some(player.opponent()) {
                    continue;
                }
                after.clone_from(&self.board);
                after.place(player, point);
                after.pass();
                let left = attacks_on(&after);
                let rank = (left.len(), owners[point].is_some());
                if !left.contains(&first) && best.is_none_or(|(least, _)| rank < least) {
                    best = Some((rank, point));
                }
            }
            match best.filter(|&((left, _), _)| left <= attacks.len()) {
                Some(((_, is_ground), point)) => {
                    self.place(player, point);
                    self.costly.extend(is_ground.then_some((player, point)));
                }
                None => self.unanswered.push(first),
            }
        }
    }
}
