//! The rules by which a king that has entered the enemy's camp wins.

use std::str::FromStr;

use kiban_game::{Game, Player};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Kind, squares};
use kiban_shogi::play::Node;

use crate::search::Terminal;

/// The points of a full set of pieces.
const ALL_POINTS: u32 = 54;
/// The points that win under the 24-point rule, by leaving the opponent fewer than 24.
const OUTRIGHT: u32 = 31;

/// How a game with an entered king is won.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnteringKingRule {
    /// A declaration with 28 points for Black or 27 for White.
    Points27 {
        /// Whether the pieces that a handicap leaves out count for White.
        counts_handicap: bool,
    },
    /// A declaration with 31 points.
    Points24 {
        /// As in the other rule.
        counts_handicap: bool,
    },
    /// The king wins by reaching the square on which the other king started.
    Try,
    /// Only mate wins.
    None,
}

impl EnteringKingRule {
    /// By their names in YaneuraOu. The first is the default.
    pub const NAMED: [(&str, Self); 6] = [
        ("CSARule27H", Self::Points27 { counts_handicap: true }),
        ("CSARule27", Self::Points27 { counts_handicap: false }),
        ("CSARule24H", Self::Points24 { counts_handicap: true }),
        ("CSARule24", Self::Points24 { counts_handicap: false }),
        ("TryRule", Self::Try),
        ("NoEnteringKing", Self::None),
    ];

    /// The result for the mover within a search, which counts no points for a handicap.
    #[inline]
    pub(super) fn verdict(self, node: &Node) -> Option<Terminal> {
        let declares = match self {
            Self::Points27 { .. } => node.can_declare(),
            Self::Points24 { .. } => node.can_declare() && declared(node.board()) >= OUTRIGHT,
            Self::Try if node.board().king(DEFENDER) == Some(Board::HOMES[ATTACKER]) => {
                return Some(Terminal::Loss(0));
            }
            Self::Try | Self::None => false,
        };
        declares.then_some(Terminal::Win(1))
    }

    /// Whether the side to move wins by declaring.
    pub fn allows_declaration(self, game: &Shogi) -> bool {
        let (needed, counts_handicap) = match self {
            Self::Points27 { counts_handicap } => {
                (28 - u32::from(game.to_move().0), counts_handicap)
            }
            Self::Points24 { counts_handicap } => (OUTRIGHT, counts_handicap),
            Self::Try | Self::None => return false,
        };
        let node = Node::of(game.position());
        let in_play = points(node.board(), ATTACKER, 9) + points(node.board(), DEFENDER, 9);
        let is_credited = counts_handicap && node.turn() == Player::WHITE;
        let credit = if is_credited { ALL_POINTS.saturating_sub(in_play) } else { 0 };
        // The game's own rule is the most lenient, and checks everything but the points too.
        game.can_declare() && declared(node.board()) + credit >= needed
    }
}

impl Default for EnteringKingRule {
    fn default() -> Self {
        Self::NAMED[0].1
    }
}

impl FromStr for EnteringKingRule {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        Self::NAMED.iter().find(|(name, _)| *name == text).map(|&(_, rule)| rule).ok_or(())
    }
}

/// The points that the attacker can declare.
fn declared(board: &Board) -> u32 {
    points(board, ATTACKER, 3)
}

/// The points of `side`'s hand, and of its pieces on the first `ranks` ranks.
fn points(board: &Board, side: usize, ranks: u8) -> u32 {
    let worth = |kind| if matches!(kind, Kind::BISHOP | Kind::ROOK) { 5 } else { 1 };
    let placed =
        squares(board.pieces(side)).filter(|at| at % 9 < ranks).map(|at| board.kind_at(at));
    let placed = placed.filter(|&kind| kind != Kind::KING).map(|kind| worth(kind.in_hand()));
    let held = Kind::IN_HAND.map(|kind| worth(kind) * u32::from(board.hand(side).count(kind)));
    placed.chain(held).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_asks_for_its_own_points() {
        let (black, white) =
            ("RRBB1GGGG/K5SS1/9/9/9/9/9/9/k8 b", "8K/9/9/9/9/9/nnnn5/ssll2ggk/gg7 w");
        for (board, hands, expected) in [
            (black, "P", ""),
            (black, "2P", "CSARule27H CSARule27"),
            (black, "4P", "CSARule27H CSARule27"),
            (black, "5P", "CSARule27H CSARule27 CSARule24H CSARule24"),
            // White has 12 points and its hand, and 18, 15 or no points are left out.
            (white, "2R2B4P", "CSARule27H"),
            (white, "2R2B2P5p", "CSARule27H CSARule24H"),
            (white, "2R2B2S2L3P15p", "CSARule27H CSARule27"),
        ] {
            let game = Shogi::from_setup(&format!("{board} {hands} 1")).unwrap();
            let rules = EnteringKingRule::NAMED.iter();
            let allowing = rules.filter(|(_, rule)| rule.allows_declaration(&game)).map(|it| it.0);
            assert_eq!(Vec::from_iter(allowing).join(" "), expected, "{board} {hands}");
        }
    }
}
