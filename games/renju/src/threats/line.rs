//! A line of fours: what each does, whether the line still wins, and what would stop it.
//!
//! A line lists the attacker's fours alone, since each has one answer. The last makes two ways to
//! five, or one that Black may not block.

use kiban_game::Player;

use super::{Points, Shape, ShapeTable, Threat, ThreatBoard};
use crate::shape::Reading;
use crate::{Board, Point};

/// The points at which a stone's fours would become five.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fives {
    None,
    One(Point),
    Several,
}

impl Fives {
    #[inline(always)]
    pub(super) fn of(lines: [Reading; 4], point: Point) -> Self {
        let mut fives = Self::None;
        for (direction, line) in lines.into_iter().enumerate() {
            if line.makes_four() {
                let first =
                    line.sequels(point, direction).next().filter(|_| line.shape() == Shape::Four);
                fives = first.filter(|_| fives == Self::None).map_or(Self::Several, Self::One);
            }
        }
        fives
    }

    /// Those that `player` has now.
    #[inline]
    pub(super) fn standing(threat_board: &ThreatBoard, player: Player) -> Self {
        let points = threat_board.points(player, Threat::Five);
        if points.is_empty() {
            return Self::None;
        }
        let mut points = points.iter();
        points.next().filter(|_| points.next().is_none()).map_or(Self::Several, Self::One)
    }
}

/// Whether a stone with these `lines` is a foul on `point`.
#[inline(always)]
pub(super) fn is_foul(
    board: &Board,
    shape_table: &ShapeTable,
    player: Player,
    point: Point,
    lines: [Reading; 4],
) -> bool {
    shape_table.is_suspect(lines) && board.foul(player, point).is_some()
}

/// Plays the fours on `board`, telling `visit` of each stone and its lines, and says whether they
/// win. `owed` is the defender's standing fives. The board is left as it was.
fn replay(
    board: &mut Board,
    shape_tables: [&ShapeTable; 2],
    attacker: Player,
    fours: &[Point],
    owed: Fives,
    visit: &mut impl FnMut(Player, Point, [Reading; 4]),
) -> bool {
    let Some((&four, rest)) = fours.split_first() else { return false };
    let defender = attacker.opponent();
    let (ours, theirs) = (shape_tables[attacker.side()], shape_tables[defender.side()]);
    let lines = ours.lines(board, attacker, four);
    if !board.is_empty(four)
        || ![Fives::None, Fives::One(four)].contains(&owed)
        || is_foul(board, ours, attacker, four, lines)
    {
        return false;
    }
    visit(attacker, four, lines);
    let block = match Fives::of(lines, four) {
        Fives::One(block) => block,
        fives => return fives == Fives::Several,
    };
    board.toggle(attacker, four);
    let lines = theirs.lines(board, defender, block);
    visit(defender, block, lines);
    let wins = is_foul(board, theirs, defender, block, lines) || {
        board.toggle(defender, block);
        let wins = replay(board, shape_tables, attacker, rest, Fives::of(lines, block), visit);
        board.toggle(defender, block);
        wins
    };
    board.toggle(attacker, four);
    wins
}

/// Whether `fours` win for `attacker`, who is to move, whatever the defender does.
pub fn wins(threat_board: &mut ThreatBoard, attacker: Player, fours: &[Point]) -> bool {
    let owed = Fives::standing(threat_board, attacker.opponent());
    let ThreatBoard { board, shape_tables, .. } = threat_board;
    replay(board, *shape_tables, attacker, fours, owed, &mut |_, _, _| {})
}

/// Every legal move of the defender after which the line no longer wins as it stands, where neither
/// side has a four. `None` if it does not win even now.
pub fn refutations(
    threat_board: &mut ThreatBoard,
    attacker: Player,
    fours: &[Point],
) -> Option<Vec<Point>> {
    let (defender, shape_tables) = (attacker.opponent(), threat_board.shape_tables);
    let (mut zone, mut hangs_on_fouls, mut last) =
        (*threat_board.points(defender, Threat::Four), false, attacker);
    let empties: Points = threat_board.board.empties().collect();
    let mut note = |player: Player, point: Point, lines: [Reading; 4]| {
        zone.insert(point);
        last = player;
        for (direction, line) in lines.into_iter().enumerate() {
            if player == attacker && line.makes_four() {
                zone.extend(line.sequels(point, direction));
            } else if player == defender && line.shape() >= Shape::ClosedThree {
                // One more stone here would let this block make a four, or a second one.
                let near = (-4..=4).map(|steps| point.along(direction, steps));
                zone.extend(near.filter(|&near| near.x < 32 && empties.contains(near)));
            }
        }
        hangs_on_fouls |= player == attacker && shape_tables[player.side()].is_suspect(lines);
    };
    if !replay(&mut threat_board.board, shape_tables, attacker, fours, Fives::None, &mut note) {
        return None;
    }
    // Whether a double three is a foul can turn on a stone anywhere.
    let zone = if hangs_on_fouls || last == defender { empties } else { zone };
    let refutes = |&point: &Point| {
        if !threat_board.allows(defender, point) {
            return false;
        }
        let board = &mut threat_board.board;
        let owed = Fives::of(shape_tables[defender.side()].lines(board, defender, point), point);
        board.toggle(defender, point);
        let wins = replay(board, shape_tables, attacker, fours, owed, &mut |_, _, _| {});
        board.toggle(defender, point);
        !wins
    };
    Some(zone.iter().filter(refutes).collect())
}

/// Both sides' moves for a winning line of `fours`, up to the five. The attacker is to move. A
/// defender who may not block plays the nearest legal point.
pub fn completed(board: &Board, attacker: Player, fours: &[Point]) -> Vec<Point> {
    let (mut board, mut moves, defender) = (board.clone(), Vec::new(), attacker.opponent());
    let five = |board: &Board| {
        board.empties_near_stones(1).find(|&point| board.makes_five(attacker, point))
    };
    for &four in fours {
        if five(&board).is_some() {
            break;
        }
        board.toggle(attacker, four);
        let legal = board.empties().filter(|&point| board.foul(defender, point).is_none());
        let Some(reply) =
            legal.min_by_key(|&point| (!board.makes_five(attacker, point), point.distance(four)))
        else {
            return [moves, vec![four]].concat();
        };
        board.toggle(defender, reply);
        moves.extend([four, reply]);
    }
    moves.extend(five(&board));
    moves
}
