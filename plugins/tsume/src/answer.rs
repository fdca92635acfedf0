//! A solved problem as JSON, as text and as a page.

use kiban_sdk::{Problem, Solution, Verdict};
use kiban_shogi::mate::{Frame, Kind};
use kiban_shogi::viewer;
use serde_json::json;

use crate::findings::{CookKind, Findings, TAKEN_BY_ANOTHER};
use crate::node::Node;
use crate::report::Report;
use crate::solver::Mate;

/// The points at which the line rests on a convention that not every composer accepts.
fn disputes(frame: Frame, root: &Node, mate: &Mate) -> Vec<String> {
    let (moves, mut disputes) = (mate.main_line().moves(), Vec::new());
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
    if !root.along(&moves)[moves.len()].board.is_mated_by_the_checker_alone() {
        disputes.push(TAKEN_BY_ANOTHER.into());
    }
    disputes
}

pub fn solution(
    (frame, root): (Frame, &Node),
    mate: &Mate,
    findings: Option<&Findings>,
    ignore_futile: bool,
    problem: &Problem,
) -> Solution {
    let (moves, leftover) = (mate.main_line().moves(), mate.main_line().leftover);
    let mut solution = Solution::default();
    (solution.verdict, solution.optimal) = (Verdict::Mate, mate.optimal);
    solution.line = frame.usi_line(&moves);
    let (start, pieces_left) = (&root.board, leftover.total());
    let report = findings.map(|findings| {
        // A line without any alternative, and as long as every variation, needs no other proof.
        let is_unique = findings.cooks_complete
            && findings.cooks.iter().all(|(kind, _)| *kind == CookKind::LastMove)
            && findings.variations_complete
            && findings.variations.iter().all(|it| it.line.len() <= moves.len());
        let is_proved = mate.optimal || (is_unique && pieces_left == 0);
        Report { frame, start, main: &moves, pieces_left, is_proved, findings }
    });
    let disputes = if ignore_futile { disputes(frame, root, mate) } else { Vec::new() };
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
            let branches = findings.into_iter().flat_map(Findings::labelled_lines);
            let scenes = viewer::tree_scenes(frame, start, &moves, branches);
            viewer::page(&problem.name, &text, &scenes, "")
        });
        solution.text = Some(text);
    }
    solution
}
