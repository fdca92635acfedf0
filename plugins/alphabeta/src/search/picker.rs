//! Hands out a node's moves, the likeliest first, and generates each group only when it is reached.

use super::history::{History, Rows};
use super::{Arena, Move, NO_MOVE};

/// A merit in the high half and a move in the low, so that the best is the largest.
type Ranked = i32;

#[inline]
fn ranked(mv: Move, merit: i32) -> Ranked {
    merit.clamp(i16::MIN.into(), i16::MAX.into()) << 16 | i32::from(mv)
}

#[inline(always)]
fn take_best(list: &mut Vec<Ranked>) -> Option<Move> {
    let best = list.iter().copied().max()?;
    list.swap_remove(list.iter().position(|&other| other == best)?);
    Some(best as Move)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Hint,
    ListLoud,
    Loud,
    Killer(usize),
    Quiet,
    Losing,
    ListForced,
    Forced,
}

/// The state at one ply. Its lists are used again from node to node.
#[derive(Clone, Default)]
pub struct Picker {
    stage: Stage,
    hint: Move,
    killers: [Move; 2],
    list: Vec<Ranked>,
    losing: Vec<Ranked>,
    rows: Rows,
    /// Whether to leave out the quiet moves from now on.
    pub skips_quiet: bool,
    /// Whether tactical moves that lose their exchange are put off until the end.
    weighs_exchanges: bool,
}

impl Picker {
    /// Starts on a node, with the table's move and the quiet moves that cut off its siblings.
    #[inline]
    pub fn start(
        &mut self,
        forced: bool,
        hint: Move,
        killers: [Move; 2],
        rows: Rows,
        exchanges: bool,
    ) {
        self.stage = if forced { Stage::ListForced } else { Stage::Hint };
        (self.hint, self.killers, self.rows) = (hint, killers, rows);
        (self.skips_quiet, self.weighs_exchanges) = (false, exchanges);
        self.list.clear();
        self.losing.clear();
    }

    /// Whether only tactical moves that lose their exchange are left.
    #[inline]
    pub fn is_at_losing(&self) -> bool {
        self.stage == Stage::Losing
    }

    #[inline]
    fn list_loud(&mut self, arena: &mut impl Arena, history: &History) {
        arena.tactical_moves(|mv| self.list.push(mv.into()));
        for entry in &mut self.list {
            let mv = *entry as Move;
            let (gain, risk) = arena.stakes(mv);
            let merit = match () {
                () if mv == self.hint => i32::MAX,
                () if gain > 0 => 10_000 + 8 * gain - risk,
                () => history.merit(self.rows, arena.slot(mv)) / 4 - risk,
            };
            *entry = ranked(mv, merit);
        }
    }

    #[inline]
    fn list_quiet(&mut self, arena: &mut impl Arena, history: &History) {
        arena.quiet_moves(|mv, guess| self.list.push(ranked(mv, guess)));
        for entry in &mut self.list {
            let mv = *entry as Move;
            *entry = ranked(mv, (*entry >> 16) + history.merit(self.rows, arena.slot(mv)) / 2);
        }
    }

    /// The next move. Each is legal, and comes once.
    #[inline]
    pub fn next(&mut self, arena: &mut impl Arena, history: &History) -> Option<Move> {
        loop {
            match self.stage {
                Stage::Hint => {
                    self.stage = Stage::ListLoud;
                    let is_wanted =
                        |arena: &mut _| !self.skips_quiet || Arena::is_tactical(arena, self.hint);
                    if self.hint != NO_MOVE && arena.is_generated(self.hint) && is_wanted(arena) {
                        return Some(self.hint);
                    }
                }
                Stage::ListLoud => {
                    self.list_loud(arena, history);
                    self.stage = Stage::Loud;
                }
                Stage::Loud => match take_best(&mut self.list) {
                    Some(mv) if mv == self.hint => {}
                    Some(mv) if self.weighs_exchanges && !arena.see_at_least(mv, -50) => {
                        self.losing.push(ranked(mv, -(self.losing.len() as i32)));
                    }
                    Some(mv) => return Some(mv),
                    None => self.stage = Stage::Killer(0),
                },
                Stage::Killer(_) | Stage::Quiet if self.skips_quiet => self.stage = Stage::Losing,
                Stage::Killer(place @ 0..2) => {
                    self.stage = Stage::Killer(place + 1);
                    let mv = self.killers[place];
                    if mv != NO_MOVE
                        && mv != self.hint
                        && arena.is_generated(mv)
                        && !arena.is_tactical(mv)
                    {
                        return Some(mv);
                    }
                }
                Stage::Killer(_) => {
                    self.list_quiet(arena, history);
                    self.stage = Stage::Quiet;
                }
                Stage::Quiet => match kiban_game::simd::fastest(
                    #[inline(always)]
                    || take_best(&mut self.list),
                ) {
                    Some(mv) if mv == self.hint || self.killers.contains(&mv) => {}
                    Some(mv) => return Some(mv),
                    None => self.stage = Stage::Losing,
                },
                Stage::Losing => return take_best(&mut self.losing),
                Stage::ListForced => {
                    self.list_loud(arena, history);
                    self.stage = Stage::Forced;
                }
                Stage::Forced => return take_best(&mut self.list),
            }
        }
    }
}
