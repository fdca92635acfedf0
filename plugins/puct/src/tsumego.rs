//! Life and death. The search aims at the group, and not at the result of the game.

mod frame;

use std::ops::RangeInclusive;
use std::sync::Mutex;

use kiban_game::Game;
use kiban_game::text::counted;
use kiban_go::{Go, Point};
use kiban_pages::solution::stone_page;
use kiban_sdk::{Position, Problem, Result, Solution, Task};

use self::frame::Frame;
use crate::cache::Cache;
use crate::evaluator::Evaluator;
use crate::search::{CachedEvaluator, Search, SearchState};
use crate::settings::Settings;
use crate::tree::{Root, Tree, Tuning};
use crate::value::Utility;

/// The search ends after this many visits, or after the fewer if the best move clearly succeeds.
const VISITS: RangeInclusive<u32> = 4000..=60_000;
const CACHE_BYTES: usize = 256 << 20;
/// A move of the line must have had this many visits.
const LEAST_LINE_VISITS: u32 = 20;
const MAX_LINE_MOVES: usize = 15;

/// The key move and the line. The verdict stays unknown, since nothing is proved.
pub fn solve(
    position: &Position,
    problem: &Problem,
    (evaluators, Settings { tuning, visits: limit, .. }): (&mut [Evaluator], Settings),
    task: &Task,
) -> Result<Solution> {
    let game: Go = position.game()?;
    let Frame { root, aim, corner: (left, bottom), far_stones } = Frame::of(&game)?;
    if far_stones > 0 {
        task.warn(&format!("it leaves out {} far from the problem", counted(far_stones, "stone")));
    }
    let cached = CachedEvaluator { cache: &Cache::new(CACHE_BYTES), salt: 0, optimism: 0.0 };
    let (priors, value) = aim.judge(&root, &*cached.ask(&mut evaluators[0], &root)?);
    if priors.is_empty() {
        return Err(format!("{}'s group already has two eyes", aim.defender).into());
    }
    let (allowed, utility) =
        ([true; Point::LIMIT], Utility { score_weight: 0.0, centre: 0.0, scale: 1.0 });
    let search = Search {
        root: &root,
        at_root: Root { allowed: &allowed, prior_shape: (1.0, 1.0), noise: 0.0 },
        bans: &[],
        aim: Some(&aim),
        cached,
        utility,
        tuning: Tuning { cpuct: 2.0 * tuning.cpuct, ..tuning },
        shared: Mutex::new(SearchState::new(Tree::new(&priors, value))),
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
    let on_real_board = |point: Point| {
        let place = (point != Point::PASS).then(|| root.game.grid().coordinates(point));
        let there = place.and_then(|(x, y)| game.grid().at(x + left, y + bottom));
        game.move_text(there.unwrap_or(Point::PASS))
    };
    let points =
        Vec::from_iter([best].into_iter().chain(replies).take(MAX_LINE_MOVES).map(|it| it.point));
    let mut played = root.game.clone();
    let has_ko = points.iter().any(|&point| {
        played.play(point);
        played.board().ko(played.to_move()).is_some()
    });
    let mut solution = Solution::default();
    solution.line = points.into_iter().map(on_real_board).collect();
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
    let ko =
        if has_ko { " It has a ko, for which neither side has threats elsewhere." } else { "" };
    let text = format!("{mover} {outcome}{how} {key}.{line}{ko}");
    let start = (Go::NAME, position.setup.as_str());
    let moves = [&position.moves[..], &solution.line].concat();
    let prompt = format!("{text} This is a search's judgement, and no proof.");
    solution.html = problem.html.then(|| stone_page(&problem.name, start, &moves, &prompt));
    solution.text = problem.text.then_some(text);
    solution.details = problem
        .details
        .then(|| format!(r#"{{"key_move": "{key}", "outcome": "{outcome}", "ko": {has_ko}}}"#));
    Ok(solution)
}
