//! Fills the neutral points as players do before they count, with the repairs that this forces.

use kiban_game::Player;

use super::atari::AtariReader;
use super::prospects::Prospects;
use crate::point::PointMap;
use crate::score::{owner_map, sign};
use crate::{Board, Point};

/// A board on its way to being counted.
pub struct Filling {
    pub board: Board,
    /// Those that are still on the board.
    pub dead: Vec<Point>,
    /// The stones that must not be lost.
    targets: PointMap<bool>,
    /// The attacks that no repair stops. The stones must live in some other way.
    unanswered: Vec<Point>,
}

impl Filling {
    /// The stones that are `in_seki` need no repairs.
    pub fn new(board: &Board, dead: &[Point], in_seki: &PointMap<bool>) -> Self {
        let mut targets = PointMap::filled(false);
        for point in board.grid().points() {
            targets[point] = board.stone(point).is_some() && !in_seki[point];
        }
        dead.iter().for_each(|&stone| targets[stone] = false);
        let mut board = board.clone();
        board.pass();
        Self { board, dead: dead.to_vec(), targets, unanswered: Vec::new() }
    }

    /// The players take turns, `player` first, for as long as a neutral point is safe to fill.
    pub fn fill(&mut self, mut player: Player) {
        let mut has_passed = false;
        self.repair(player);
        self.repair(player.opponent());
        // Each turn but a pass fills a point, and captures free only a few.
        for _ in 0..2 * self.board.grid().area() {
            let mv = self.best_move(player);
            if mv.is_none() && has_passed {
                return;
            }
            has_passed = mv.is_none();
            mv.into_iter().for_each(|point| self.place(player, point));
            // A move that forces a repair keeps the turn.
            if !self.repair(player.opponent()) {
                player = player.opponent();
            }
        }
    }

    fn place(&mut self, player: Player, point: Point) {
        self.board.place(player, point);
        self.board.pass();
        self.targets[point] = true;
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

    /// The safe move on a neutral point that does most for the player's ground.
    fn best_move(&mut self, player: Player) -> Option<Point> {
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
            let gain = sign(player) * (prospects.lead(Some((player, point))) - before);
            let is_border =
                grid.neighbours(point).into_iter().any(|at| is_living(player.opponent(), at));
            (is_border || gain > 0.0).then_some((gain, point))
        };
        let open = prospects.neutral().filter(|&point| self.board.is_empty(point));
        let fair = open.filter(|&point| is_supported(point) && self.is_fair(player, point));
        let mut moves: Vec<(f32, Point)> = fair.filter_map(rate).collect();
        moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        moves.into_iter().map(|(_, point)| point).find(|&point| self.is_safe(player, point))
    }

    fn is_safe(&self, player: Player, point: Point) -> bool {
        let (mut after, mut targets) = (self.board.clone(), self.targets.clone());
        after.place(player, point);
        after.pass();
        targets[point] = true;
        let attacks = AtariReader::new(player, &targets).attacks(&after);
        !after.in_atari(point) && attacks.iter().all(|attack| self.unanswered.contains(attack))
    }

    /// Adds stones of `player`'s until none of its living stones can be taken, and says if it did.
    fn repair(&mut self, player: Player) -> bool {
        let mut has_played = false;
        loop {
            let mut reader = AtariReader::new(player, &self.targets);
            let mut attacks_on = |board: &Board| {
                let mut attacks = reader.attacks(board);
                attacks.retain(|attack| !self.unanswered.contains(attack));
                attacks
            };
            let attacks = attacks_on(&self.board);
            let Some(&first) = attacks.first() else { return has_played };
            let owners = owner_map(&self.board, &self.dead);
            let (mut after, mut best) = (self.board.clone(), None);
            for point in self.candidates(player, first) {
                after.clone_from(&self.board);
                after.place(player, point);
                after.pass();
                let left = attacks_on(&after);
                let rank = (left.len(), owners[point].is_some());
                if owners[point] != Some(player.opponent())
                    && !left.contains(&first)
                    && best.is_none_or(|(least, _)| rank < least)
                {
                    best = Some((rank, point));
                }
            }
            match best.filter(|&((left, _), _)| left <= attacks.len()) {
                Some((_, point)) => {
                    self.place(player, point);
                    has_played = true;
                }
                None => self.unanswered.push(first),
            }
        }
    }

    /// The moves that may stop an attack which starts on `attack`.
    fn candidates(&self, player: Player, attack: Point) -> Vec<Point> {
        let (board, grid) = (&self.board, self.board.grid());
        let mut moves = vec![attack];
        for side in grid.neighbours(attack).into_iter().chain(grid.diagonals(attack)) {
            moves.extend(board.is_empty(side).then_some(side));
            let liberties = board.liberties::<3>(side);
            if board.stone(side) == Some(player) && !liberties.is_full() {
                moves.extend(liberties);
                let enemies = board.chain(side).flat_map(|stone| grid.neighbours(stone));
                let enemies = enemies.filter(|&it| board.stone(it) == Some(player.opponent()));
                let weak = enemies.map(|it| board.liberties::<3>(it)).filter(|all| !all.is_full());
                moves.extend(weak.flatten());
            }
        }
        moves.sort_unstable();
        moves.dedup();
        moves.retain(|&point| self.is_fair(player, point));
        moves
    }
}
