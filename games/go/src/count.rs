//! The count of a finished game, the way that people make it.

mod atari;
mod neutral;
mod prospects;

use kiban_game::{Game, Player};

use self::neutral::Filling;
use self::prospects::Prospects;
use crate::point::PointMap;
use crate::region::regions;
use crate::score::{group_tax, owner_map};
use crate::{Board, Go, Point, Tax, pass_alive};

/// Ground of this size holds two eyes.
const ROOM_FOR_TWO_EYES: usize = 7;
/// A point that one player needs this many moves to reach can still become ground.
const DEEP: u8 = 3;
/// The orders in which a careful count fills the neutral points. One order may overlook a forcing move.
const ORDERS: u64 = 15;

/// The result of a game in which the players have agreed on the dead stones.
#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    /// Black's lead.
    pub lead: f32,
    /// The stones that are taken off. Where the board is counted as it stands, those are only
    /// the ones that could not live even if their opponent always passed.
    pub dead: Vec<Point>,
    /// The stones that live in seki.
    pub seki: Vec<Point>,
}

impl Count {
    /// It first fills the neutral points, which records leave out. That can force a player to
    /// connect inside its own ground. Where stones count, two passes have left them to nobody.
    pub fn of(game: &Go, dead: &[Point]) -> Self {
        Self::over(ORDERS, game, dead, &|| false)
    }

    /// [`Self::of`] with a single order of filling, which takes less care once `hurry` says so.
    pub fn until(game: &Go, dead: &[Point], hurry: &dyn Fn() -> bool) -> Self {
        Self::over(1, game, dead, hurry)
    }

    fn over(orders: u64, game: &Go, dead: &[Point], hurry: &dyn Fn() -> bool) -> Self {
        let (board, grid, rule) = (game.board(), game.grid(), game.rule());
        let dead = if rule.removes_dead_stones() { dead.to_vec() } else { hopeless_stones(game) };
        let (owners, mut in_seki) = (owner_map(board, &dead), PointMap::filled(false));
        sekis(board, &owners).into_iter().for_each(|point| in_seki[point] = true);
        let is_alive = |point: Point| board.stone(point).is_some() && !dead.contains(&point);
        let seki = grid.points().filter(|&point| in_seki[point] && is_alive(point)).collect();
        if !rule.removes_dead_stones() {
            return Self { lead: game.score(&[]), dead, seki };
        }

        let may_be_ground = possible_ground(board, &dead, &owners);
        let lead_after = |filling: &Filling| {
            let mut filled = owner_map(&filling.board, &filling.dead);
            let value = |point: Point| {
                let is_ground = filling.board.is_empty(point) || filling.dead.contains(&point);
                let is_taxed = is_ground && in_seki[point] && rule.tax != Tax::None;
                let counts =
                    !is_taxed && (!rule.counts_territory() || is_ground && may_be_ground[point]);
                if is_alive(point) { owners[point] } else { filled[point].filter(|_| counts) }
            };
            let lead = game.final_lead(grid.points().filter_map(value).map(Player::sign).sum());
            grid.points().filter(|&point| in_seki[point]).for_each(|point| filled[point] = None);
            if rule.tax == Tax::All { lead - group_tax(grid, &filled) } else { lead }
        };
        let start = Filling::new(board, &dead, &in_seki);
        let is_near_end =
            4 * grid.points().filter(|&it| owners[it].is_none()).count() < grid.area();
        if !is_near_end || !rule.counts_territory() && game.is_over() {
            return Self { lead: lead_after(&start), dead, seki };
        }
        let count_in = |order: u64| {
            // Where only territory counts, players stop once it no longer matters who moves.
            let swaps = rule.counts_territory() && order % 2 == 1;
            let first = if swaps { game.to_move().opponent() } else { game.to_move() };
            let filling = start.filled(first, order, hurry);
            (filling.unanswered.len(), lead_after(&filling))
        };
        Self { lead: likeliest((0..orders).map(count_in).collect()), dead, seki }
    }
}

/// The median lead of the fillings that leave the fewest attacks without an answer.
fn likeliest(mut fillings: Vec<(usize, f32)>) -> f32 {
    fillings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let sound = fillings.partition_point(|it| it.0 == fillings[0].0);
    fillings[sound / 2].1
}

/// The stones in their opponent's pass-alive area.
fn hopeless_stones(game: &Go) -> Vec<Point> {
    let (board, owners) =
        (game.board(), pass_alive::area(game.board(), game.rule().suicide, Tax::None));
    let is_lost =
        |&(point, owner): &(Point, _)| board.stone(point).is_some_and(|it| Some(it) != owner);
    game.grid().points().zip(owners).filter(is_lost).map(|(point, _)| point).collect()
}

/// All but the plain neutral regions. A point in one of those would have been played for.
fn possible_ground(
    board: &Board,
    dead: &[Point],
    owners: &PointMap<Option<Player>>,
) -> PointMap<bool> {
    let (prospects, mut possible) = (Prospects::new(board, dead), PointMap::filled(true));
    let distances = Player::BOTH.map(|player| prospects.distances(player, None));
    let is_deep =
        |&point: &Point| dead.contains(&point) || distances.iter().any(|it| it[point] >= DEEP);
    for region in regions(board.grid(), |point| owners[point].is_none()) {
        let is_possible = region.iter().any(is_deep);
        region.into_iter().for_each(|point| possible[point] = is_possible);
    }
    possible
}

/// The stones and the eyes of the groups that lack two eyes, and share a liberty with one such
/// group of the opponent's.
fn sekis(board: &Board, owners: &PointMap<Option<Player>>) -> Vec<Point> {
    let grid = board.grid();
    let weak = Player::BOTH.map(|player| {
        // A group takes in the neutral points at which it can connect.
        let is_link = |point: Point| {
            let sides = grid.neighbours(point).into_iter();
            owners[point].is_none()
                && sides.filter(|&side| owners[side] == Some(player)).count() >= 2
                && board.self_atari(player, point).is_none()
                && board.self_atari(player.opponent(), point).is_some()
        };
        let mut groups = regions(grid, |point| owners[point] == Some(player) || is_link(point));
        groups.iter_mut().for_each(|group| group.retain(|&point| owners[point].is_some()));
        groups.retain(|group| !has_two_eyes(board, player, group));
        groups
    });
    let liberties = |group: &[Point]| {
        let sides = group.iter().flat_map(|&point| grid.neighbours(point));
        Vec::from_iter(sides.filter(|&side| board.is_empty(side) && owners[side].is_none()))
    };
    let mut points = Vec::new();
    for (black, white) in weak[0].iter().flat_map(|black| weak[1].iter().map(move |it| (black, it)))
    {
        let (ours, theirs) = (liberties(black), liberties(white));
        let is_shared = |point: &Point| theirs.contains(point);
        if ours.iter().any(is_shared)
            && is_shut_in(board, owners, black)
            && is_shut_in(board, owners, white)
        {
            points.extend(black.iter().chain(white));
        }
    }
    points
}

/// Whether the neutral points that the group can reach are few, and lead to no friend with ground.
fn is_shut_in(board: &Board, owners: &PointMap<Option<Player>>, group: &[Point]) -> bool {
    let player = owners[group[0]];
    let reach = regions(board.grid(), |point| owners[point].is_none() || owners[point] == player);
    let all = reach.into_iter().find(|region| region.contains(&group[0])).unwrap_or_default();
    let (own, neutral): (Vec<Point>, Vec<Point>) =
        all.iter().partition(|&&it| owners[it].is_some());
    neutral.len() < 2 * ROOM_FOR_TWO_EYES && player.is_some_and(|it| !has_two_eyes(board, it, &own))
}

fn has_two_eyes(board: &Board, player: Player, group: &[Point]) -> bool {
    let mut is_ground = PointMap::filled(false);
    group.iter().for_each(|&point| is_ground[point] = board.stone(point) != Some(player));
    let eyes = |space: Vec<Point>| match space[..] {
        [point] => usize::from(board.neighbourhood(point).is_eye_of(player)),
        _ => 1 + usize::from(space.len() >= ROOM_FOR_TWO_EYES || is_open(board, &space)),
    };
    regions(board.grid(), |point| is_ground[point]).into_iter().map(eyes).sum::<usize>() >= 2
}

/// Whether the space is empty and has two points on which its owner could divide it.
fn is_open(board: &Board, space: &[Point]) -> bool {
    let is_inner = |&&point: &&Point| board.neighbourhood(point).empty_sides().count_ones() >= 2;
    space.iter().all(|&point| board.is_empty(point)) && space.iter().filter(is_inner).count() >= 2
}
