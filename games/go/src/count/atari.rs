//! Reads whether a run of ataris takes stones that are meant to live.

use kiban_game::Player;

use crate::point::PointMap;
use crate::{Board, BoardPool, Point};

/// The most ataris in a row.
const MAX_ATARIS: usize = 7;
/// An attack that has not worked after this many moves have been tried is taken to fail.
const MAX_MOVES: u32 = 300;

pub struct AtariReader<'a> {
    defender: Player,
    /// The living stones of both players.
    living: &'a PointMap<bool>,
    spare: BoardPool,
    moves_left: u32,
    /// The moves that led to the position in hand.
    line: Vec<Point>,
    /// The moves of both sides in the lines that have worked.
    proof: Vec<Point>,
}

impl<'a> AtariReader<'a> {
    pub fn new(defender: Player, living: &'a PointMap<bool>) -> Self {
        let (spare, line, proof) = Default::default();
        Self { defender, living, spare, moves_left: 0, line, proof }
    }

    /// The first moves of the attacks that work.
    pub fn attacks(&mut self, board: &Board) -> Vec<Point> {
        let mut moves = self.ataris(board, board.grid().points());
        moves.retain(|&point| self.read(board, point));
        moves
    }

    /// The moves that may stop the attack which starts on `attack`.
    pub fn defences(&mut self, board: &Board, attack: Point) -> Vec<Point> {
        self.read(board, attack);
        let grid = board.grid();
        let around = self.proof.iter().flat_map(|&at| grid.neighbours(at).into_iter().chain([at]));
        let mut moves = Vec::from_iter(around.clone().filter(|&at| board.is_empty(at)));
        for chain in chains(board, around) {
            let liberties = board.liberties::<4>(chain);
            if liberties.is_full() {
                continue;
            }
            moves.extend(liberties);
            if board.stone(chain) == Some(self.defender) {
                let sides = board.chain(chain).flat_map(|stone| grid.neighbours(stone));
                let enemies = sides.filter(|&it| board.stone(it) == Some(self.defender.opponent()));
                let weak = chains(board, enemies).into_iter().map(|it| board.liberties::<5>(it));
                moves.extend(weak.filter(|all| !all.is_full()).flatten());
            }
        }
        let mut moves = distinct(moves);
        moves.sort_by_key(|point| !self.proof.contains(point));
        moves
    }

    fn read(&mut self, board: &Board, attack: Point) -> bool {
        self.moves_left = MAX_MOVES;
        self.proof.clear();
        self.works(board, attack)
    }

    /// Whether the stone is `player`'s and its chain is meant to live.
    fn lives(&self, board: &Board, player: Player, stone: Point) -> bool {
        board.stone(stone) == Some(player) && board.chain(stone).any(|at| self.living[at])
    }

    /// The moves that capture the defender's living chains at `points`, or put them in atari.
    fn ataris(&self, board: &Board, points: impl Iterator<Item = Point>) -> Vec<Point> {
        let targets = chains(board, points).into_iter();
        let targets = targets.filter(|&chain| self.lives(board, self.defender, chain));
        let few = targets.map(|chain| board.liberties::<3>(chain)).filter(|all| !all.is_full());
        distinct(few.flatten().collect())
    }

    fn after<R>(
        &mut self,
        board: &Board,
        (player, point): (Player, Point),
        judge: impl FnOnce(&mut Self, &Board) -> R,
    ) -> R {
        let mut next = self.spare.copy_of(board);
        next.place(player, point);
        // A ko is trouble enough for the defender, so the attacker may take it back at once.
        if player == self.defender {
            next.pass();
        }
        self.moves_left = self.moves_left.saturating_sub(1);
        self.line.push(point);
        let result = judge(self, &next);
        self.line.pop();
        self.spare.give_back(next);
        result
    }

    /// Whether the attacker wins by `point`.
    fn works(&mut self, board: &Board, point: Point) -> bool {
        let (attacker, start) = (self.defender.opponent(), self.proof.len());
        if self.moves_left == 0
            || self.line.len() > 2 * MAX_ATARIS
            || !board.allows(attacker, point)
        {
            return false;
        }
        let sides = board.grid().neighbours(point).into_iter();
        let targets = Vec::from_iter(sides.filter(|&it| self.lives(board, self.defender, it)));
        let wins = self.after(board, (attacker, point), |reader, next| {
            if let Some(&prey) = targets.iter().find(|&&stone| board.in_atari(stone)) {
                return reader.is_gain([board, next], point, prey);
            }
            let Some(&stone) = targets.iter().find(|&&it| next.in_atari(it)) else { return false };
            let mut replies = Vec::from_iter(next.last_liberty(stone));
            next.each_capturable_neighbour(stone, |enemy| replies.extend(next.last_liberty(enemy)));
            replies.retain(|&reply| next.allows(reader.defender, reply));
            distinct(replies).into_iter().all(|reply| reader.still_works(next, reply))
        });
        if wins {
            self.proof.push(point);
        } else {
            self.proof.truncate(start);
        }
        wins
    }

    /// Whether the capture of `prey` by a move on `point` gains anything. Stones that are dead
    /// anyway gain nothing by it, and nor does a captor of one stone that is taken back at once.
    fn is_gain(&self, [before, after]: [&Board; 2], point: Point, prey: Point) -> bool {
        let attacker = self.defender.opponent();
        let mut sides = before.chain(prey).flat_map(|stone| before.grid().neighbours(stone));
        let is_snapback = after.in_atari(point) && after.allows(self.defender, prey);
        (sides.any(|side| self.lives(before, attacker, side)) || self.lives(after, attacker, point))
            && (before.chain_size(prey) > 1 || !is_snapback)
    }

    /// Whether the attack goes on to win after the defender's `reply`.
    fn still_works(&mut self, board: &Board, reply: Point) -> bool {
        self.proof.push(reply);
        self.after(board, (self.defender, reply), |reader, next| {
            let line = reader.line.iter();
            let near = line.flat_map(|&at| next.grid().neighbours(at).into_iter().chain([at]));
            reader.ataris(next, near).into_iter().any(|point| reader.works(next, point))
        })
    }
}

fn distinct(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_unstable();
    points.dedup();
    points
}

/// A stone of each chain that stands on one of `points`.
fn chains(board: &Board, points: impl Iterator<Item = Point>) -> Vec<Point> {
    let stones = points.filter(|&point| board.stone(point).is_some());
    distinct(stones.map(|stone| board.chain_id(stone)).collect())
}
