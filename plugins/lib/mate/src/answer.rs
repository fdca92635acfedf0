//! A solved problem as JSON, as text and as a page.

use kiban_sdk::{Problem, Solution, Verdict};
use kiban_shogi::mate::{Frame, Kind, Move};
use serde_json::json;

use crate::findings::{CookKind, Findings, TAKEN_BY_ANOTHER};
use crate::intended::Intended;
use crate::node::Node;
use crate::report::Report;
use crate::solver::Mate;

/// The points at which the line rests on a convention that not every composer accepts.
fn disputes(frame: Frame, root: &Node, mate: &Mate, moves: &[Move]) -> Vec<String> {
    let mut disputes = Vec::new();
    if mate.tidy.is_some() {
        let (plies, over) = (mate.longest.plies(), mate.longest.leftover.total());
        let over = if over == 1 { "a piece".into() } else { format!("{over} pieces") };
        let takes = if mate.optimal { "takes" } else { "that was found takes" };
        disputes.push(format!(
            "The longest defence {takes} {plies} plies, and is set aside because it leaves {over} over."
        ));
    }
    if let Some((ply, drop)) = mate.drag {
        let square = frame.square(drop.to()).to_usi();
        disputes.push(format!(
            "A drop that only drags a horse or a dragon back is not counted, as on {square} at move {}.",
            ply + 1
        ));
    }
    if !root.along(moves)[moves.len()].board.is_mated_by_the_checker_alone() {
        disputes.push(TAKEN_BY_ANOTHER.into());
    }
    disputes
}

pub fn solution(
    (frame, root): (Frame, &Node),
    mate: &Mate,
    checked: Option<&(Findings, Intended)>,
    ignore_futile: bool,
    problem: &Problem,
) -> Solution {
    let hand_after = |line: &[Move]| root.along(line)[line.len()].hand();
    let (mut moves, mut leftover) = (mate.main_line().moves(), mate.main_line().leftover);
    let intended =
        checked.and_then(|(_, it)| if let Intended::Mates(line) = it { Some(line) } else { None });
    // Of two lines that are equally good, the composer's is the main one.
    let is_as_good = |line: &&Vec<Move>| {
        line.len() == moves.len() && hand_after(line).total() == leftover.total()
    };
    if let Some(line) = intended.filter(is_as_good) {
        (moves, leftover) = (line.clone(), hand_after(line));
    }
    let mut solution = Solution::default();
    (solution.verdict, solution.optimal) = (Verdict::Mate, mate.optimal);
    solution.line = frame.usi_line(&moves);
    let (start, pieces_left) = (&root.board, leftover.total());
    let report = checked.map(|(findings, checked_line)| {
        // A line without any alternative, and as long as every variation, needs no other proof.
        let is_unique = findings.cooks_complete
            && findings.cooks.iter().all(|(kind, _)| *kind == CookKind::LastMove)
            && findings.variations_complete
            && findings.variations.iter().all(|it| it.line.len() <= moves.len());
        let is_proved = intended.is_some() || mate.optimal || (is_unique && pieces_left == 0);
        let main = intended.unwrap_or(&moves);
        let pieces_left = intended.map_or(pieces_left, |line| hand_after(line).total());
        Report { frame, start, main, pieces_left, is_proved, findings, intended: checked_line }
    });
    let disputes = if ignore_futile { disputes(frame, root, mate, &moves) } else { Vec::new() };
    if problem.details {
        let mut details =
            json!({"pieces_left": pieces_left, "leftover": leftover.spelled(Kind::letter)});
        if mate.tidy.is_some() {
            details["longest_length"] = mate.longest.plies().into();
            details["longest_line"] = frame.usi_line(&mate.longest.moves()).into();
        }
        if !disputes.is_empty() {
            details["disputed"] = disputes.clone().into();
        }
        report.iter().for_each(|report| report.add_to(&mut details));
        solution.details = Some(details.to_string());
    }
    if problem.text || problem.html {
        let names = frame.line_notation(start, &moves).join(" ");
        let mut text = format!("{names} まで{}手詰\n", moves.len());
        if pieces_left > 0 {
            text += &format!("Pieces left over: {}\n", leftover.spelled(Kind::kanji));
        }
        disputes.iter().for_each(|dispute| text += &format!("Disputed: {dispute}\n"));
        text.extend(report.map(|report| report.text()));
        solution.html = problem.html.then(|| {
            let branches = checked.into_iter().flat_map(|(findings, _)| findings.labelled_lines());
            let branches =
                intended.map(|line| ("In the file", &line[..])).into_iter().chain(branches);
            let scenes = kiban_pages::solution::tree_scenes(frame, start, &moves, branches);
            kiban_pages::solution::page(&problem.name, &text, &scenes, "")
        });
        solution.text = Some(text);
    }
    solution
}
