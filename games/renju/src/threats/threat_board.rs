//! A board that keeps up what each player's stone would make on every empty point.

use kiban_game::{MoveCode, Player, mix};

use super::{Cross, Points, ShapeTable, Threat};
use crate::line::CENTRE;
use crate::shape::cross;
use crate::{Board, Point};

/// What a move did to one point's crosses, which are by player. A taken point has none.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    code: u16,
    /// Before the move.
    pub before: [Cross; 2],
    /// After it.
    pub after: [Cross; 2],
}

/// The board, with the crosses and threats of both players.
#[derive(Clone, Debug)]
pub struct ThreatBoard {
    pub(super) board: Board,
    pub(super) shape_tables: [&'static ShapeTable; 2],
    crosses: [[Cross; 2]; Point::LIMIT],
    threats: [[Points; Threat::COUNT]; 2],
    key: u64,
    changes: Vec<Change>,
    /// Each move, and where its changes start.
    moves: Vec<(Player, Point, usize)>,
}

/// What a stone adds to a hash.
#[inline]
pub(super) fn stone_key(player: Player, point: Point) -> u64 {
    mix(u64::from(point.code()) << 1 | u64::from(player.0))
}

impl ThreatBoard {
    /// The threat board of `board`.
    pub fn new(board: &Board) -> Self {
        let shape_tables = Player::BOTH.map(|player| ShapeTable::of(board.rule(), player));
        let (width, height) = board.size();
        let mut threat_board = Self {
            board: board.clone(),
            shape_tables,
            crosses: [[Cross(0); 2]; Point::LIMIT],
            threats: Default::default(),
            key: mix(u64::from_le_bytes([0, 0, 0, 0, width, height, board.rule() as u8, 1])),
            changes: Vec::new(),
            moves: Vec::new(),
        };
        for point in board.points() {
            if board.is_empty(point) {
                let crosses = Player::BOTH
                    .map(|player| cross(shape_tables[player.side()].lines(board, player, point)));
                threat_board.set(point.code() as usize, crosses);
            } else {
                let blocked = mix(stone_key(Player::BLACK, point));
                threat_board.key ^=
                    board.stone(point).map_or(blocked, |player| stone_key(player, point));
            }
        }
        threat_board
    }

    /// The stones.
    #[inline]
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The hash of the board and its rule.
    #[inline]
    pub fn key(&self) -> u64 {
        self.key
    }

    /// The hash with `player`'s stone taken off `point`, or put there if it is empty.
    #[inline]
    pub fn key_toggling(&self, player: Player, point: Point) -> u64 {
        self.key ^ stone_key(player, point)
    }

    /// By player, what a stone on `point` would make.
    #[inline]
    pub fn crosses(&self, point: Point) -> [Cross; 2] {
        self.crosses[point.code() as usize % Point::LIMIT]
    }

    /// The points at which `player` would make this threat.
    #[inline]
    pub fn points(&self, player: Player, threat: Threat) -> &Points {
        &self.threats[player.side()][threat as usize]
    }

    /// Whether `player`'s stone on `point` would make this threat.
    #[inline]
    pub fn makes(&self, player: Player, point: Point, threat: Threat) -> bool {
        self.shape_tables[player.side()].threats(self.crosses(point)[player.side()]) & threat.bit()
            != 0
    }

    /// Whether the rule forbids `player` any moves.
    #[inline]
    pub fn can_foul(&self, player: Player) -> bool {
        self.shape_tables[player.side()].is_restricted()
    }

    /// Whether the empty `point` is no foul for `player`.
    #[inline]
    pub fn allows(&self, player: Player, point: Point) -> bool {
        !self.makes(player, point, Threat::Suspect) || self.board.foul(player, point).is_none()
    }

    /// The empty points that are no foul for `player`.
    pub(super) fn legal_points(&self, player: Player) -> impl Iterator<Item = Point> {
        self.board.empties().filter(move |&point| self.allows(player, point))
    }

    /// A point at which `player` may make two ways to five.
    #[inline]
    pub fn open_four(&self, player: Player) -> Option<Point> {
        let points = self.points(player, Threat::OpenFour);
        if points.is_empty() {
            return None;
        }
        points.iter().find(|&point| self.allows(player, point))
    }

    /// The points that spoil every open four that `attacker` may make; `None` if it has none.
    pub fn guards(&self, attacker: Player) -> Option<Points> {
        let spoilers = |point: Point| {
            let lines = self.shape_tables[attacker.side()].lines(&self.board, attacker, point);
            let fours = lines.into_iter().enumerate().filter(|(_, line)| line.makes_four());
            let fives = fours.flat_map(|(direction, line)| line.sequels(point, direction));
            fives.chain([point]).collect::<Points>()
        };
        let points = self.points(attacker, Threat::OpenFour).iter();
        points.filter(|&it| self.allows(attacker, it)).map(spoilers).reduce(|all, next| all & next)
    }

    #[inline(always)]
    fn set(&mut self, code: usize, crosses: [Cross; 2]) {
        let old = std::mem::replace(&mut self.crosses[code % Point::LIMIT], crosses);
        for side in 0..2 {
            let mut changed = self.shape_tables[side].threats(old[side])
                ^ self.shape_tables[side].threats(crosses[side]);
            while changed != 0 {
                self.threats[side][changed.trailing_zeros() as usize].toggle(code);
                changed &= changed - 1;
            }
        }
    }

    /// Puts `player`'s stone on the empty `point`.
    pub fn place(&mut self, player: Player, point: Point) {
        const STRIDES: [i32; 4] = [1, 32, 33, -31];
        /// The five points on either side of the middle of a long window.
        const NEAR: u32 = 0b111_1101_1111 << CENTRE;
        let (first, code) = (self.changes.len(), point.code() as usize);
        self.moves.push((player, point, first));
        self.board.toggle(player, point);
        self.key ^= stone_key(player, point);
        // Every point near the stone gets a change written, but only one that differs is kept.
        let mut changes =
            [Change { code: code as u16, before: self.crosses(point), after: [Cross(0); 2] }; 64];
        let mut count = 1;
        for (direction, [black, white, empty]) in
            self.board.long_windows(point).into_iter().enumerate()
        {
            let (mut near, shift) = (empty & NEAR, 4 * direction);
            while near != 0 {
                let start = near.trailing_zeros() - CENTRE;
                near &= near - 1;
                let code =
                    (code as i32 + STRIDES[direction] * (start as i32 - CENTRE as i32)) as usize;
                let before = self.crosses[code % Point::LIMIT];
                let after = [(0, black), (1, white)].map(|(side, own)| {
                    let shape = self.shape_tables[side].read(own >> start, empty >> start).shape();
                    Cross(before[side].0 & !(15 << shift) | (shape as u16) << shift)
                });
                changes[count % 64] = Change { code: code as u16, before, after };
                count += usize::from((before[0] != after[0]) | (before[1] != after[1]));
            }
        }
        self.changes.extend(&changes[..count]);
        changes[..count].iter().for_each(|change| self.set(change.code.into(), change.after));
    }

    /// Takes the last placed stone off again.
    pub fn undo(&mut self) {
        let Some((player, point, first)) = self.moves.pop() else { return };
        self.board.toggle(player, point);
        self.key ^= stone_key(player, point);
        for place in first..self.changes.len() {
            let Change { code, before, .. } = self.changes[place];
            self.set(code.into(), before);
        }
        self.changes.truncate(first);
    }

    /// The changes of all the placed stones, in order.
    #[inline]
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }
}
