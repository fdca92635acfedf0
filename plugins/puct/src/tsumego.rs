//! Life and death. The problem's part of the board becomes a small board of its own, with the
//! attacker's wall round it, and the search there aims at the group and not at the game.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use kiban_game::{Game, Player};
use kiban_go::{Go, Grid, Point, Setup};
use kiban_sdk::{Position, Problem, Result, Solution, Task};

use crate::cache::Cache;
use crate::evaluator::Evaluator;
use crate::life_aim::LifeAim;
use crate::search::{CachedEvaluator, Owners, Search, SearchState};
use crate::settings::Settings;
use crate::state::State;
use crate::tree::{Root, Tree, Tuning};
use crate::value::Utility;

/// Stones this near to the edge have the edge for their border.
const NEAR_EDGE: usize = 3;
/// The lines beyond the region on an open side: the wall, and the attacker's ground behind it.
const FRAME: usize = 3;
/// The search ends after this many visits, or after the fewer if the best move clearly succeeds.
const VISITS: RangeInclusive<u32> = 4000..=60_000;
const CACHE_BYTES: usize = 256 << 20;
/// A move of the line must have had this many visits.
const LEAST_LINE_VISITS: u32 = 20;
const MAX_LINE_MOVES: usize = 15;

/// The columns or the rows of the problem, and of the small board, on the real one.
struct Span {
    region: RangeInclusive<usize>,
    board: RangeInclusive<usize>,
}

impl Span {
    fn around(places: impl Iterator<Item = usize> + Clone, side: usize) -> Self {
        let (low, high) = (places.clone().min().unwrap_or(0), places.max().unwrap_or(0));
        let first = if low < NEAR_EDGE { 0 } else { low - 1 };
        let last = if high + NEAR_EDGE >= side { side - 1 } else { high + 1 };
        Self {
            region: first..=last,
            board: first.saturating_sub(FRAME)..=(last + FRAME).min(side - 1),
        }
    }

    fn is_within_wall(&self, place: usize) -> bool {
        place + 1 >= *self.region.start() && place <= self.region.end() + 1
    }
}

/// The side whose stones lie further from the edges of the board, and so surround the other's.
fn attacker(grid: Grid, stones: &[(Player, Point)]) -> Player {
    let [black, white] = Player::BOTH.map(|player| {
        let own = stones.iter().filter(|it| it.0 == player).map(|it| grid.coordinates(it.1));
        let lines = own.map(|(x, y)| x.min(grid.width() - 1 - x) + y.min(grid.height() - 1 - y));
        lines.clone().sum::<usize>() as f32 / lines.count().max(1) as f32
    });
    if black >= white { Player::BLACK } else { Player::WHITE }
}

/// The small board with its aim, and where its lower left corner lies on the real one.
fn framed(game: &Go) -> Result<(State, LifeAim, (usize, usize))> {
    let real = game.grid();
    let stones = Vec::from_iter(real.points().filter_map(|it| Some((game.board().stone(it)?, it))));
    if !Player::BOTH.iter().all(|player| stones.iter().any(|it| it.0 == *player)) {
        return Err("a problem of life and death needs stones of both colours".into());
    }
    let (attacker, places) =
        (attacker(real, &stones), stones.iter().map(|it| real.coordinates(it.1)));
    let columns = Span::around(places.clone().map(|it| it.0), real.width());
    let rows = Span::around(places.map(|it| it.1), real.height());
    let (left, bottom) = (*columns.board.start(), *rows.board.start());
    let grid = Grid::new(columns.board.clone().count(), rows.board.clone().count())?;
    let mut setup = Setup { turn: game.to_move(), ..Setup::even(grid) };
    let mut aim = LifeAim { defender: attacker.opponent(), stones: Vec::new(), region: Vec::new() };
    for point in grid.points() {
        let (x, y) = (grid.coordinates(point).0 + left, grid.coordinates(point).1 + bottom);
        let owner = real.at(x, y).and_then(|it| game.board().stone(it));
        if columns.region.contains(&x) && rows.region.contains(&y) {
            aim.region.push(point);
            aim.stones.extend((owner == Some(aim.defender)).then_some(point));
            setup.stones.extend(owner.map(|owner| (owner, point)));
        } else if columns.is_within_wall(x) && rows.is_within_wall(y) {
            setup.stones.push((attacker, point));
        }
    }
    let position = Position {
        game: Go::NAME.into(),
        setup: setup.to_string(),
        moves: Vec::new(),
        role: setup.turn,
    };
    Ok((State::open(&position)?, aim, (left, bottom)))
}

/// The key move and the line. The verdict stays unknown, since nothing is proved.
pub fn solve(
    game: &Go,
    problem: &Problem,
    (evaluators, Settings { tuning, visits: limit, .. }): (&mut [Evaluator], Settings),
    task: &Task,
) -> Result<Solution> {
    let (root, aim, (left, bottom)) = framed(game)?;
    let cached = CachedEvaluator { cache: &Cache::new(CACHE_BYTES), salt: 0, optimism: 0.0 };
    let (priors, value) = aim.judge(&root, &*cached.ask(&mut evaluators[0], &root)?);
    if priors.is_empty() {
        return Err(format!("{}'s group already has two eyes", aim.defender).into());
    }
    let (allowed, utility) =
        ([true; Point::LIMIT], Utility { score_weight: 0.0, centre: 0.0, scale: 1.0 });
    let shared = SearchState {
        tree: Tree::new(&priors, value),
        owners: Owners::default(),
        move_owners: None,
    };
    let search = Search {
        root: &root,
        at_root: Root { allowed: &allowed, prior_shape: (1.0, 1.0), noise: 0.0 },
        bans: &[],
        aim: Some(&aim),
        cached,
        utility,
        tuning: Tuning { cpuct: 2.0 * tuning.cpuct, ..tuning },
        shared: Mutex::new(shared),
    };
    search.run(evaluators, || {
        let tree = &search.shared().tree;
        let (visits, ranked) = (tree.root().visits, tree.ranked(&allowed, utility, &tuning));
        let is_clear = ranked.first().is_some_and(|(_, best)| best.mean.result < -0.8);
        let usual = *if is_clear { VISITS.start() } else { VISITS.end() };
        visits < 2 || !task.should_stop() && visits < if limit > 0 { limit } else { usual }
    })?;

    let tree = &search.shared().tree;
    let (best, node) =
        *tree.ranked(&allowed, utility, &tuning).first().ok_or("there is no move to try")?;
    let replies = tree.line(best).skip(1).take_while(|it| {
        it.point != Point::PASS
            && tree.child(it).is_some_and(|child| child.visits >= LEAST_LINE_VISITS)
    });
    let on_real_board = |point: Point| match (point != Point::PASS)
        .then(|| root.game.grid().coordinates(point))
    {
        Some((x, y)) => game.move_text(game.grid().at(x + left, y + bottom).unwrap_or(Point::PASS)),
        None => game.move_text(point),
    };
    let mut solution = Solution::default();
    solution.line = [best]
        .into_iter()
        .chain(replies)
        .take(MAX_LINE_MOVES)
        .map(|it| on_real_board(it.point))
        .collect();
    solution.nodes = tree.root().visits.into();
    let (mover, key, result) = (game.to_move(), &solution.line[0], -node.mean.result);
    let outcome = match (result, mover == aim.defender) {
        (0.3.., true) => "lives",
        (0.3.., false) => "kills",
        (..-0.3, true) => "dies",
        (..-0.3, false) => "cannot kill",
        _ => "has an unclear fight",
    };
    let how = if result >= 0.3 { " with" } else { ". Its best try is" };
    let line = match &solution.line[..] {
        [_] => String::new(),
        moves => format!(" The line is {}.", moves.join(" ")),
    };
    solution.text = problem.text.then(|| format!("{mover} {outcome}{how} {key}.{line}"));
    solution.details =
        problem.details.then(|| format!(r#"{{"key_move": "{key}", "outcome": "{outcome}"}}"#));
    Ok(solution)
}
