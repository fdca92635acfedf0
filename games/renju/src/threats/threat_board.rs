//! A board that keeps up what each player's stone would make on every empty point.

use bytemuck::cast;
use kiban_game::simd::fastest;
use kiban_game::{MoveCode, Player, bits, mix};

use super::log::Log;
use super::{Cross, Points, ShapeTable, Threat};
use crate::line::CENTRE;
use crate::shape::cross;
use crate::{Board, Point};

/// What a move did to one point's crosses, which are by player. A taken point has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    code: u16,
    /// Before the move.
    pub before: [Cross; 2],
    /// After it.
    pub after: [Cross; 2],
}

/// A point that joins or leaves the set of [`ThreatBoard::threats`] that the lowest of `bits` stands for.
#[derive(Clone, Copy, Debug, Default)]
struct Flip {
    code: u16,
    bits: u16,
}

/// More than the changes of one move, and more than its flips.
const MAX_CHANGES: usize = 64;
const MAX_FLIPS: usize = 512;

/// The board, with the crosses and threats of both players.
#[derive(Clone, Debug)]
pub struct ThreatBoard {
    pub(super) board: Board,
    pub(super) shape_tables: [&'static ShapeTable; 2],
    crosses: [[Cross; 2]; Point::LIMIT],
    /// By point: a byte for each player, with the bits of the threats that it would make there.
    marks: [u16; Point::LIMIT],
    /// The points that have each of those bits.
    threats: [Points; 16],
    key: u64,
    changes: Log<Change>,
    flips: Log<Flip>,
    /// Each move, and where its changes and its flips start.
    moves: Vec<(Player, Point, usize, usize)>,
}

/// What a stone adds to a hash.
#[inline]
pub(super) fn stone_key(player: Player, point: Point) -> u64 {
    mix(u64::from(point.code()) << 1 | u64::from(player.0))
}

/// The [`ThreatBoard::marks`] of a point with these crosses.
#[inline(always)]
fn marks_of(shape_tables: [&ShapeTable; 2], crosses: [Cross; 2]) -> u16 {
    u16::from_le_bytes([shape_tables[0].threats(crosses[0]), shape_tables[1].threats(crosses[1])])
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
            marks: [0; Point::LIMIT],
            threats: Default::default(),
            key: mix(u64::from_le_bytes([0, 0, 0, 0, width, height, board.rule() as u8, 1])),
            changes: Log::default(),
            flips: Log::default(),
            moves: Vec::new(),
        };
        for point in board.points() {
            if board.is_empty(point) {
                let crosses = Player::BOTH
                    .map(|player| cross(shape_tables[player.side()].lines(board, player, point)));
                let (code, marks) = (point.code() as usize, marks_of(shape_tables, crosses));
                (threat_board.crosses[code], threat_board.marks[code]) = (crosses, marks);
                for bit in bits(marks.into()) {
                    threat_board.threats[bit].insert(point);
                }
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
        &self.threats[8 * player.side() + threat as usize]
    }

    /// Whether `player`'s stone on `point` would make this threat.
    #[inline]
    pub fn makes(&self, player: Player, point: Point, threat: Threat) -> bool {
        self.marks[point.code() as usize % Point::LIMIT] >> (8 * player.side())
            & u16::from(threat.bit())
            != 0
    }

    /// Whether the rule forbids `player` any moves.
    #[inline]
    pub fn can_foul(&self, player: Player) -> bool {
        self.shape_tables[player.side()].is_restricted()
    }

    /// Whether the empty `point` is no foul for `player`.
    #[inline(always)]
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

    /// Puts `player`'s stone on the empty `point`.
    pub fn place(&mut self, player: Player, point: Point) {
        let first = self.changes.len();
        self.moves.push((player, point, first, self.flips.len()));
        self.key ^= stone_key(player, point);
        fastest(
            #[inline(always)]
            || {
                self.board.toggle(player, point);
                self.change_crosses(player, point);
                self.change_threats(first);
            },
        );
    }

    /// Brings the crosses up to date around the new stone on `point`, and notes the changes.
    #[inline(always)]
    fn change_crosses(&mut self, player: Player, point: Point) {
        const STRIDES: [i32; 4] = [1, 32, 33, -31];
        // Five points away, the stone matters only if it could make a row too long.
        let reach = if self.board.rule().needs_exact_five(player) {
            0b111_1101_1111
        } else {
            0b011_1101_1110
        };
        let (code, [for_black, for_white]) = (point.code() as usize, self.shape_tables);
        let (changes, mut count) = (self.changes.room::<MAX_CHANGES>(), 1);
        let before = std::mem::take(&mut self.crosses[code % Point::LIMIT]);
        changes[0] = Change { code: code as u16, before, after: [Cross(0); 2] };
        for (direction, [black, white, empty]) in
            self.board.long_windows(point).into_iter().enumerate()
        {
            let shift = 4 * direction;
            for start in bits((empty >> CENTRE & reach).into()) {
                let code =
                    (code as i32 + STRIDES[direction] * (start as i32 - CENTRE as i32)) as usize;
                let before = self.crosses[code % Point::LIMIT];
                let shapes = [
                    for_black.read(black >> start, empty >> start).shape() as u16,
                    for_white.read(white >> start, empty >> start).shape() as u16,
                ];
                let [old, shapes]: [u32; 2] = [cast(before), cast(shapes)];
                let new = old & !(0x000f_000f << shift) | shapes << shift;
                self.crosses[code % Point::LIMIT] = cast(new);
                changes[count % MAX_CHANGES] =
                    Change { code: code as u16, before, after: cast(new) };
                count += usize::from(new != old);
            }
        }
        self.changes.keep(count);
    }

    /// Brings the threats up to date after the changes from `first` on, and notes the flips.
    #[inline(always)]
    fn change_threats(&mut self, first: usize) {
        let (flips, mut count, mut done) = (self.flips.room::<MAX_FLIPS>(), 0, 0);
        for &Change { code, after, .. } in &self.changes[first..] {
            let marks = marks_of(self.shape_tables, after);
            let bits =
                marks ^ std::mem::replace(&mut self.marks[usize::from(code) % Point::LIMIT], marks);
            flips[count % MAX_FLIPS] = Flip { code, bits };
            count += usize::from(bits != 0);
        }
        // A point's further bits go to the end of the list. A loop over them would be mispredicted.
        while done < count {
            let Flip { code, bits } = flips[done % MAX_FLIPS];
            self.threats[bits.trailing_zeros() as usize % 16].toggle(code.into());
            let bits = bits & (bits - 1);
            flips[count % MAX_FLIPS] = Flip { code, bits };
            (count, done) = (count + usize::from(bits != 0), done + 1);
        }
        self.flips.keep(count);
    }

    /// Takes the last placed stone off again.
    pub fn undo(&mut self) {
        let Some((player, point, changes, flips)) = self.moves.pop() else { return };
        self.board.toggle(player, point);
        self.key ^= stone_key(player, point);
        for change in self.changes.drain_from(changes) {
            self.crosses[usize::from(change.code) % Point::LIMIT] = change.before;
        }
        for &Flip { code, bits } in self.flips.drain_from(flips) {
            self.marks[usize::from(code) % Point::LIMIT] ^= bits & bits.wrapping_neg();
            self.threats[bits.trailing_zeros() as usize % 16].toggle(code.into());
        }
    }

    /// The changes of all the placed stones, in order.
    #[inline]
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }
}
