//! The ladders that a network is told of. Its training has fixed what counts as one: the attacker
//! keeps the chain in atari, the defender runs or captures, and any ko is the defender's.

use kiban_game::Player;
use kiban_go::{Board, BoardPool, Point};

/// A chain that is still running after this many moves have been tried has got away.
const MAX_MOVES: u32 = 25_000;
/// The boards whose ladders are remembered, since each is asked about three times.
const REMEMBERED: usize = 256;

/// The ladders of one board.
#[derive(Clone, Default)]
pub struct Ladders {
    /// The stones that are lost, if the attacker moves first or they are in atari.
    pub stones: Vec<Point>,
    /// The moves that start a ladder which works, each with whose stones it takes.
    pub starts: Vec<(Player, Point)>,
}

/// Reads ladders, on boards that it keeps from one to the next.
#[derive(Default)]
pub struct LadderReader {
    spare: BoardPool,
    moves_left: u32,
    plies_left: usize,
    known: Vec<Option<(Key, Ladders)>>,
}

type Key = (u64, kiban_go::Grid, [Option<Point>; 2]);

impl LadderReader {
    pub fn read(&mut self, board: &Board) -> &Ladders {
        let key = (board.key(), board.grid(), Player::BOTH.map(|player| board.ko(player)));
        let slot = board.key() as usize % REMEMBERED;
        self.known.resize(REMEMBERED, None);
        let known = self.known[slot].take().filter(|(known, _)| *known == key);
        let entry = known.unwrap_or_else(|| (key, self.read_afresh(board)));
        &self.known[slot].insert(entry).1
    }

    fn read_afresh(&mut self, board: &Board) -> Ladders {
        let mut ladders = Ladders::default();
        for stone in board.grid().points().filter(|&point| board.chain_id(point) == point) {
            let Some(owner) = board.stone(stone) else { continue };
            let starts = ladders.starts.len();
            let is_lost = match board.liberties::<3>(stone)[..] {
                [_] => self.is_lost_after(board, stone, owner, Point::PASS),
                [one, other] => {
                    let works = |&point: &Point| self.is_lost_after(board, stone, owner, point);
                    let working = [one, other].into_iter().filter(works);
                    ladders.starts.extend(working.map(|it| (owner, it)));
                    ladders.starts.len() > starts
                }
                _ => false,
            };
            if is_lost {
                ladders.stones.extend(board.chain(stone));
            }
        }
        ladders
    }

    /// Whether the chain cannot get away after the attacker's move, whatever ko there is then.
    fn is_lost_after(&mut self, board: &Board, stone: Point, owner: Player, first: Point) -> bool {
        (self.moves_left, self.plies_left) = (MAX_MOVES, board.grid().area() * 3 / 2);
        let escapes = self.after(board, owner.opponent(), first, |reader, next| {
            next.pass();
            reader.escapes(next, stone, owner)
        });
        escapes == Some(false) && self.moves_left > 0
    }

    /// What `judge` says after the move, if it is legal.
    fn after(
        &mut self,
        board: &Board,
        player: Player,
        point: Point,
        judge: impl FnOnce(&mut Self, &mut Board) -> bool,
    ) -> Option<bool> {
        if point != Point::PASS && !board.allows(player, point) {
            return None;
        }
        let mut next = self.spare.copy_of(board);
        if point != Point::PASS {
            next.place(player, point);
        }
        self.moves_left = self.moves_left.saturating_sub(1);
        self.plies_left -= 1;
        let result = judge(self, &mut next);
        self.plies_left += 1;
        self.spare.give_back(next);
        Some(result)
    }

    /// With the defender to move.
    fn escapes(&mut self, board: &Board, stone: Point, owner: Player) -> bool {
        let Some(liberty) = board.last_liberty(stone) else { return true };
        if board.ko(owner).is_some() || self.moves_left == 0 {
            return true;
        } else if self.plies_left < 2 {
            return false;
        }
        let mut moves = vec![liberty];
        board.each_capturable_neighbour(stone, |enemy| {
            moves.extend(board.last_liberty(enemy).filter(|capture| !moves.contains(capture)));
        });
        let is_caught = |reader: &mut Self, next: &mut Board| reader.is_caught(next, stone, owner);
        board.liberties_after::<3>(owner, liberty) == 3
            || moves.iter().rev().any(|&it| self.after(board, owner, it, is_caught) == Some(false))
    }

    /// With the attacker to move.
    fn is_caught(&mut self, board: &Board, stone: Point, owner: Player) -> bool {
        let mut liberties = match board.liberties::<3>(stone)[..] {
            [one, other] => [one, other],
            ref all => return all.len() < 2,
        };
        if is_dead_by_double_ko(board, stone, owner, liberties) {
            return true;
        }
        // The atari that leaves the less room is the likelier to work.
        liberties.sort_by_key(|&point| std::cmp::Reverse(board.liberties_after::<4>(owner, point)));
        let escapes = |reader: &mut Self, next: &mut Board| reader.escapes(next, stone, owner);
        liberties.iter().any(|&it| self.after(board, owner.opponent(), it, escapes) == Some(false))
    }
}

/// Whether both liberties are kos for the attacker to take, and nothing else can help.
fn is_dead_by_double_ko(board: &Board, stone: Point, owner: Player, liberties: [Point; 2]) -> bool {
    let is_ko = |point: Point| {
        let sides = board.grid().neighbours(point);
        let is_own = |&side: &Point| board.stone(side) == Some(owner);
        let mut prey = sides.into_iter().filter(|side| is_own(side) && board.in_atari(*side));
        sides
            .iter()
            .all(|side| is_own(side) || !board.is_empty(*side) && board.stone(*side).is_none())
            && prey.next().is_some_and(|prey| board.chain_size(prey) == 1)
            && prey.next().is_none()
            && board.liberties_after::<3>(owner, point) <= 2
    };
    liberties.into_iter().all(is_ko) && {
        let mut can_capture = false;
        board.each_capturable_neighbour(stone, |_| can_capture = true);
        !can_capture
    }
}
