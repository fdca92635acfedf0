//! Interpositions that only put off a mate.

use super::tables::{ALIVE, Bits, ZONE, bit, squares};
use super::{ATTACKER, Attempt, Board, DEFENDER, Hand, Kind, Move, MoveList, Square};

/// A line of check has room for no more drops than this. Discovered checks could go on for ever.
const MOST_DROPS: u32 = 7;

impl Board {
    /// The checks by the piece on `from` that end on `to`, which it must reach.
    fn checks_by(&self, from: Square, to: Square) -> [Option<Move>; 2] {
        let kind = self.kind_at(from);
        let promotes = kind.can_promote() && ZONE[ATTACKER] & (bit(from) | bit(to)) != 0;
        let stays = ALIVE[ATTACKER][kind.index()] & bit(to) != 0;
        [(promotes, true), (stays, false)].map(|(possible, promote)| {
            Some(Move::new(from, to, promote))
                .filter(|&mv| possible && self.attempt(mv) == Attempt::Check)
        })
    }

    /// The checks that take the defender's piece on `square`.
    pub fn checks_taking(&self, square: Square) -> impl Iterator<Item = Move> {
        let captors = self.attackers(ATTACKER, square, self.occupied());
        squares(captors).flat_map(move |from| self.checks_by(from, square)).flatten()
    }

    /// The board after the attacker's capture `take`, with the piece given back to the defender.
    #[inline]
    pub fn after_giving_back(&self, take: Move) -> Self {
        let (mut after, taken) = (self.after(ATTACKER, take), Hand::one(self.kind_at(take.to())));
        after.set_hands([self.hand(ATTACKER), self.hand(DEFENDER).plus(taken)]);
        after
    }

    /// Whether `evasions` are only drops that some piece takes with mate, where further such drops
    /// are again no defence. The cheapest drop on a square stands for all on it.
    pub fn are_all_futile(&self, evasions: &[Move]) -> bool {
        self.has_only_futile(evasions, false, MOST_DROPS)
    }

    /// Whether the defender has no evasion, or only futile ones.
    pub fn is_mated_but_for_futile_drops(&self) -> bool {
        self.is_mated_after(false, MOST_DROPS)
    }

    /// Whether the defender is mated, by whichever rule for futile drops.
    #[inline]
    pub fn is_mated(&self, ignore_futile: bool) -> bool {
        if ignore_futile { self.is_mated_but_for_futile_drops() } else { !self.has_evasion() }
    }

    /// Whether only futile drops are left even if only the piece that gives check may take the drops.
    pub fn is_mated_by_the_checker_alone(&self) -> bool {
        self.is_mated_after(true, MOST_DROPS)
    }

    fn has_only_futile(&self, evasions: &[Move], by_checker: bool, drops: u32) -> bool {
        let is_futile = |drop: Move| {
            let blocked = self.after(DEFENDER, drop);
            let captors = if by_checker { self.checkers(DEFENDER) } else { Bits::MAX };
            let mut takes =
                blocked.checks_taking(drop.to()).filter(|it| captors & bit(it.from()) != 0);
            drops > 0
                && takes
                    .any(|it| blocked.after_giving_back(it).is_mated_after(by_checker, drops - 1))
        };
        evasions.iter().all(|evasion| evasion.dropped().is_some())
            && evasions.chunk_by(|one, next| one.to() == next.to()).all(|drops| is_futile(drops[0]))
    }

    fn is_mated_after(&self, by_checker: bool, drops: u32) -> bool {
        self.escapes() == 0 && {
            let mut evasions = MoveList::default();
            self.evasions(&mut evasions);
            self.has_only_futile(&evasions, by_checker, drops)
        }
    }

    /// Whether the drop that `take` captures only drags a horse or a dragon in. The piece can then
    /// check its way back to where it stood, while the king can only go to and fro.
    pub fn only_drags(&self, take: Move) -> bool {
        if !matches!(self.kind_at(take.from()), Kind::HORSE | Kind::DRAGON) {
            return false;
        }
        let (start, home) = (self.after_giving_back(take), self.king_square(DEFENDER));
        let goal = start.board_key_after(ATTACKER, Move::new(take.to(), take.from(), false));
        let empty = |board: &Self| !board.occupied();
        squares(start.escapes() & empty(&start)).any(|away| {
            // By where the king is, the squares from which the piece has checked it.
            let mut seen = [bit(take.to()), 0];
            let mut pending = vec![(start.clone(), take.to())];
            while let Some((checked, piece)) = pending.pop() {
                let is_home = checked.king_square(DEFENDER) == home;
                let (from, to) = if is_home { (home, away) } else { (away, home) };
                let escapes = checked.escapes();
                if escapes & empty(&checked) & bit(to) == 0 || escapes.count_ones() > 2 {
                    continue;
                }
                let (board, mut checks) =
                    (checked.after(DEFENDER, Move::new(from, to, false)), MoveList::default());
                board.checks(&mut checks);
                let seen = &mut seen[usize::from(is_home)];
                for &mv in checks.iter().filter(|mv| mv.dropped().is_none() && mv.from() == piece) {
                    if empty(&board) & !*seen & bit(mv.to()) == 0 {
                        continue;
                    }
                    let next = board.after(ATTACKER, mv);
                    if next.board_key() == goal {
                        return next.escapes() != 0;
                    }
                    *seen |= bit(mv.to());
                    pending.push((next, mv.to()));
                }
            }
            false
        })
    }
}
