//! Interpositions that only put off a mate.

use super::tables::{ALIVE, ZONE, bit};
use super::{ATTACKER, Attempt, Board, DEFENDER, Move, MoveList};

impl Board {
    /// The legal ways in which the piece that gave check takes the interposed piece with check,
    /// where `self` is the board before `interposition`.
    pub fn recaptures(&self, interposition: Move) -> impl Iterator<Item = Move> + use<> {
        let to = interposition.to();
        let line = self.line_of_check().filter(|(_, gap)| gap & bit(to) != 0);
        let takes = line.map(|(from, _)| {
            let (blocked, kind) = (self.after(DEFENDER, interposition), self.kind_at(from));
            let promotes = kind.can_promote() && ZONE[ATTACKER] & (bit(from) | bit(to)) != 0;
            let stays = ALIVE[ATTACKER][kind.index()] & bit(to) != 0;
            [(promotes, true), (stays, false)].map(|(possible, promote)| {
                Some(Move::new(from, to, promote))
                    .filter(|&mv| possible && blocked.attempt(mv) == Attempt::Check)
            })
        });
        takes.into_iter().flatten().flatten()
    }

    /// Whether `evasions` are only drops that the checking piece takes with mate, where further
    /// such drops are again no defence. The cheapest drop on a square stands for all on it.
    pub fn are_all_futile(&self, evasions: &[Move]) -> bool {
        let is_futile = |drop: Move| {
            let blocked = self.after(DEFENDER, drop);
            self.recaptures(drop)
                .any(|take| blocked.after(ATTACKER, take).is_mated_but_for_futile_drops())
        };
        evasions.iter().all(|evasion| evasion.dropped().is_some())
            && evasions.chunk_by(|one, next| one.to() == next.to()).all(|drops| is_futile(drops[0]))
    }

    /// Whether the defender has no evasion, or only futile ones.
    pub fn is_mated_but_for_futile_drops(&self) -> bool {
        self.escapes() == 0 && {
            let mut evasions = MoveList::default();
            self.evasions(&mut evasions);
            self.are_all_futile(&evasions)
        }
    }
}
