//! Finds positions like those that a search meets, and labels each of their checks.

use std::collections::HashMap;

use kiban_game::Rng;
use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Board, Move};

use crate::line;
use crate::node::{Node, Step};
use crate::search::Search;
use crate::table::{Table, TableAccess};
use crate::value::Value;

const TABLE_BYTES: usize = 64 << 20;
/// The nodes for a problem's solution, and for the label of one check.
const SOLUTION_NODES: u64 = 100_000;
const LABEL_NODES: u64 = 80;
/// The most checks in a walk away from the solution.
const LONGEST_WALK: usize = 8;

/// What a brief search made of a node.
#[derive(Clone, Copy)]
pub struct Label {
    /// Its verdict.
    pub value: Value,
    /// Those that it took.
    pub nodes: u64,
}

/// A position with the attacker to move and no mate in one.
pub struct Sample {
    /// The position.
    pub board: Board,
    /// All of them.
    pub checks: Vec<(Move, Label)>,
}

/// About `count` samples, from random walks that leave the solutions of `problems`.
pub fn near(problems: &[Board], count: usize, rng: &mut Rng) -> Result<Vec<Sample>, String> {
    let mut table = Table::new(TABLE_BYTES, 1).map_err(|error| error.to_string())?;
    let (wanted, mut samples) = (count.div_ceil(problems.len().max(1)), Vec::new());
    for problem in problems {
        let starts = starts(&mut table, &Node::root(problem.clone(), ATTACKER));
        let (mut seen, enough) = (HashMap::new(), samples.len() + wanted);
        // A small problem has fewer positions than are wanted.
        for _ in 0..4 * wanted {
            let mut next = Some(starts[rng.below(starts.len())].clone());
            for _ in 0..LONGEST_WALK {
                let is_plain =
                    |node: &Node| node.board.mating_move(&mut Default::default()).is_some();
                let Some(node) = next.filter(|it| samples.len() < enough && !is_plain(it)) else {
                    break;
                };
                let index = *seen.entry(node.board.key()).or_insert_with(|| {
                    samples.push(label(&mut table, &node));
                    samples.len() - 1
                });
                next = walk_on(&node, &samples[index], rng);
            }
        }
    }
    Ok(samples)
}

fn searching<R>(table: &mut Table, work: impl FnOnce(&mut Search) -> R) -> R {
    table.clear();
    work(&mut Search::new(TableAccess::Alone(table), false, &|_| false))
}

/// The attacker's turns along a solution, or only the `root` if none is soon found.
fn starts(table: &mut Table, root: &Node) -> Vec<Node> {
    let solution = searching(table, |search| {
        let plies = search.decide_within(root, SOLUTION_NODES).proved_plies()?;
        line::as_proved(search, &root.within(plies))
    });
    let moves = solution.map_or(Vec::new(), |(line, _)| line.moves());
    root.along(&moves).into_iter().step_by(2).collect()
}

fn label(table: &mut Table, node: &Node) -> Sample {
    let checks = searching(table, |search| {
        let label = |step: Step| {
            let before = search.nodes;
            let value = search.decide_within(&node.child(step), LABEL_NODES);
            (step.mv(), Label { value, nodes: search.nodes - before })
        };
        node.steps(false).into_iter().map(label).collect()
    });
    Sample { board: node.board.clone(), checks }
}

/// The position after a check and an answer. Like a search, it favours the hopeful checks, and
/// treats all the drops as one answer.
fn walk_on(node: &Node, sample: &Sample, rng: &mut Rng) -> Option<Node> {
    let open: Vec<_> = sample.checks.iter().filter(|it| !it.1.value.is_disproved()).collect();
    let two = [rng.pick(&open)?, rng.pick(&open)?];
    let checked = node.child(Step::Play(two.into_iter().min_by_key(|it| it.1.value.pn)?.0));
    let (drops, mut answers): (Vec<_>, Vec<_>) =
        checked.steps(false).into_iter().partition(|step| step.mv().dropped().is_some());
    answers.extend(rng.pick(&drops));
    Some(checked.child(rng.pick(&answers)?))
}
