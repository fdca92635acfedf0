//! Reads whether a run of ataris takes stones that are meant to live.

use kiban_game::Player;

use crate::point::PointMap;
use crate::{Board, Point};

/// The most ataris in a row.
const MAX_ATARIS: usize = 5;
/// An attack that has not worked after this many moves have been tried is taken to fail.
const MAX_MOVES: u32 = 300;

pub struct AtariReader<'a> {
    defender: Player,
    /// The stones whose capture wins.
    targets: &'a PointMap<bool>,
    #[allow(clippy::vec_box, reason = "a board is too large to move")]
    spare: Vec<Box<Board>>,
    moves_left: u32,
}

impl<'a> AtariReader<'a> {
    pub fn new(defender: Player, targets: &'a PointMap<bool>) -> Self {
        Self { defender, targets, spare: Vec::new(), moves_left: 0 }
    }

    /// The first moves of the attacks that work.
    pub fn attacks(&mut self, board: &Board) -> Vec<Point> {
        let mut moves = self.ataris(board, board.grid().points());
        moves.retain(|&point| {
            self.moves_left = MAX_MOVES;
            self.works(board, point, &mut Vec::new())
        });
        moves
    }

    fn is_target(&self, board: &Board, stone: Point) -> bool {
        board.stone(stone) == Some(self.defender) && board.chain(stone).any(|at| self.targets[at])
    }

    /// The moves that capture the target chains at `points`, or put them in atari.
    fn ataris(&self, board: &Board, points: impl Iterator<Item = Point>) -> Vec<Point> {
        let mut chains: Vec<Point> = points.map(|point| board.chain_id(point)).collect();
        chains.sort_unstable();
        chains.dedup();
        let liberties = chains.into_iter().filter(|&chain| self.is_target(board, chain));
        let few = liberties.map(|chain| board.liberties::<3>(chain)).filter(|all| !all.is_full());
        let mut moves: Vec<Point> = few.flatten().collect();
        moves.sort_unstable();
        moves.dedup();
        moves
    }

    fn after<R>(
        &mut self,
        board: &Board,
        (player, point): (Player, Point),
        judge: impl FnOnce(&mut Self, &Board) -> R,
    ) -> R {
        let mut next = self.spare.pop().unwrap_or_else(|| Box::new(board.clone()));
        (*next).clone_from(board);
        next.place(player, point);
        self.moves_left = self.moves_left.saturating_sub(1);
        let result = judge(self, &next);
        self.spare.push(next);
        result
    }

    /// Whether the attacker wins by `point`, after the moves of `line`.
    fn works(&mut self, board: &Board, point: Point, line: &mut Vec<Point>) -> bool {
        let (attacker, sides) = (self.defender.opponent(), board.grid().neighbours(point));
        if self.moves_left == 0 || !board.allows(attacker, point) {
            return false;
        }
        let targets = Vec::from_iter(sides.into_iter().filter(|&side| self.is_target(board, side)));
        let prey = targets.iter().find(|&&stone| board.in_atari(stone));
        self.after(board, (attacker, point), |reader, next| {
            // A single stone is no loss if its captor can be taken back at once.
            if let Some(&prey) = prey {
                let is_snapback = next.in_atari(point) && next.allows(reader.defender, prey);
                return board.chain_size(prey) > 1 || !is_snapback;
            }
            let Some(&stone) = targets.iter().find(|&&it| next.in_atari(it)) else { return false };
            let mut replies = Vec::from_iter(next.last_liberty(stone));
            next.each_capturable_neighbour(stone, |enemy| replies.extend(next.last_liberty(enemy)));
            replies.sort_unstable();
            replies.dedup();
            replies.retain(|&reply| next.allows(reader.defender, reply));
            line.push(point);
            let wins = replies.into_iter().all(|reply| reader.still_works(next, reply, line));
            line.pop();
            wins
        })
    }

    /// Whether the attack goes on to win after the defender's `reply`.
    fn still_works(&mut self, board: &Board, reply: Point, line: &mut Vec<Point>) -> bool {
        line.push(reply);
        let wins = line.len() < 2 * MAX_ATARIS
            && self.after(board, (self.defender, reply), |reader, next| {
                let near =
                    line.iter().flat_map(|&at| next.grid().neighbours(at).into_iter().chain([at]));
                reader.ataris(next, near).into_iter().any(|point| reader.works(next, point, line))
            });
        line.pop();
        wins
    }
}
