//! Interpositions that only put off a mate.

use super::tables::{ALIVE, ZONE, bit};
use super::{ATTACKER, Attempt, Board, DEFENDER, Kind, Move, MoveList};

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

    /// Whether the evasion is a drop that the checking piece takes with mate, futile drops apart.
    pub fn is_futile(&self, evasion: Move) -> bool {
        evasion.dropped() > Some(Kind::NONE)
            && self.recaptures(evasion).any(|take| {
                self.after(DEFENDER, evasion).after(ATTACKER, take).is_mated_but_for_futile_drops()
            })
    }

    /// Whether the defender has no evasion, or only futile ones.
    pub fn is_mated_but_for_futile_drops(&self) -> bool {
        self.escapes() == 0 && {
            let mut evasions = MoveList::default();
            self.evasions(&mut evasions);
            evasions.iter().all(|&evasion| self.is_futile(evasion))
        }
    }
}
