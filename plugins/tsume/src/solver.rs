//! The stages that lead from a first proof to the composer's line.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::Board;

use crate::line::{self, Line};
use crate::node::Node;
use crate::parallel::ParallelSearch;
use crate::value::Plies;

/// The nodes allowed, after time is up, for reading a line out of the table.
const READ_OUT_NODES: u64 = 200_000;

/// A question that takes more nodes than this may take all the time that there is.
const HARD_NODES: u64 = 100_000;

pub enum Answer {
    Mate { line: Line, optimal: bool },
    NoMate,
    Unknown,
}

/// Solves the problem. With `shortest` it goes on to better lines, and shows each to `improved`.
pub fn solve(
    parallel: &mut ParallelSearch,
    board: &Board,
    shortest: bool,
    improved: &mut dyn FnMut(&Line),
) -> Answer {
    let root = Node::root(board.clone());
    parallel.table.clear();
    let first = parallel.decide(&root);
    if !first.is_proved() {
        return if first.is_disproved() { Answer::NoMate } else { Answer::Unknown };
    }
    let Some((mut line, plies)) = read(parallel, &root.within(first.plies)) else {
        return Answer::Unknown;
    };
    if !shortest {
        return Answer::Mate { line, optimal: false };
    }
    improved(&line);
    let Some(plies) = shorten(parallel, &root, plies, &mut line, improved) else {
        return Answer::Mate { line, optimal: false };
    };
    if let Some(line) = parallel.single_threaded(|search| line::exact(search, &root.within(plies)))
    {
        return Answer::Mate { line, optimal: true };
    }
    // Either time ran out, or the longest defence is a drop that the attacker does not need but
    // cannot leave out. Such a line must at least be no longer than one with every drop counted.
    if parallel.ignore_futile && line.plies() > plies as usize + 2 {
        parallel.ignore_futile = false;
        parallel.table.clear();
        let bound = line.plies() as Plies;
        shorten(parallel, &root, bound, &mut line, improved);
        parallel.ignore_futile = true;
    }
    Answer::Mate { line, optimal: false }
}

fn read(parallel: &mut ParallelSearch, node: &Node) -> Option<(Line, Plies)> {
    parallel.single_threaded(|search| {
        search.grace_nodes = READ_OUT_NODES;
        line::as_proved(search, node)
    })
}

/// Lowers the bound from `plies` for as long as there is a proof, keeping `line` up to date.
/// Returns the shortest length, if it is proved.
fn shorten(
    parallel: &mut ParallelSearch,
    root: &Node,
    mut plies: Plies,
    line: &mut Line,
    improved: &mut dyn FnMut(&Line),
) -> Option<Plies> {
    while plies > 1 {
        let shorter = root.within(plies - 2);
        // Where the next step is hard, this may be the answer, so choose among its equal defences.
        if line.leftover.total() > 0
            && parallel
                .single_threaded(|search| search.decide_within(&shorter, HARD_NODES))
                .is_open()
        {
            let composed =
                parallel.single_threaded(|search| line::likely(search, &root.within(plies)));
            if let Some(composed) =
                composed.filter(|composed| composed.leftover.total() < line.leftover.total())
            {
                *line = composed;
                improved(line);
            }
        }
        let value = parallel.decide(&shorter);
        if !value.is_proved() {
            return value.is_disproved().then_some(plies);
        }
        (*line, plies) = read(parallel, &root.within(value.plies))?;
        improved(line);
    }
    Some(plies)
}
