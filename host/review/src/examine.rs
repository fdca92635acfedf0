//! The searches and the proofs at one position.

use std::time::Duration;

use kiban_analysis::{Analyst, Query, Update};
use kiban_base::clock::Budget;
use kiban_base::games::referee;
use kiban_base::note;
use kiban_runtime::plugins::{Algorithm, LogLevel};
use kiban_sdk::{Position, Problem};

use crate::outlook::{Outlook, Proof};
use crate::review::DECLARATION;

/// The mean time that proofs go by, where nodes limit the searches.
const PROOF_TIME: Duration = Duration::from_millis(400);
/// A position is taken to be lost once so many of its best moves are proved to lose.
const DEFENCES: usize = 4;

/// What a position gets.
#[derive(Clone, Copy, Debug)]
pub enum Effort {
    Time(Duration),
    Nodes(u64),
}

impl Effort {
    fn query(self, position: Position, share: f64) -> Query {
        let mut query = Query::new(position);
        query.search.report_every = Duration::from_millis(50);
        match self {
            Self::Time(time) => query.budget = Some(Budget::relaxed(time.mul_f64(share))),
            Self::Nodes(nodes) => query.search.nodes = Some((nodes as f64 * share).ceil() as u64),
        }
        query
    }

    pub fn proof_budget(self, share: f64) -> Budget {
        let time = if let Self::Time(time) = self { time.max(PROOF_TIME / 2) } else { PROOF_TIME };
        Budget::relaxed(time.mul_f64(share))
    }
}

/// A search that is too short to give a value gets more time, as on a busy machine.
pub fn search(
    analyst: &mut Analyst,
    position: &Position,
    excluded: &[String],
    effort: Effort,
    share: f64,
) -> Result<Outlook, String> {
    let mut once = |share| {
        let mut query = effort.query(position.clone(), share);
        query.search.excluded = excluded.to_vec();
        let (chosen, analysis) = analyst.analyse(query, |update| {
            if let Update::Message(LogLevel::Warning, text) = update {
                note!("kiban: warning: {text}");
            }
        })?;
        Outlook::of(position, chosen, &analysis)
    };
    let mut found = once(share);
    for factor in [4.0, 32.0] {
        if !found.as_ref().is_ok_and(|it| !it.is_unscored) {
            found = once(factor * share);
        }
    }
    found.map_err(|cause| format!("after move {}: {cause}", position.moves.len()))
}

/// An outside engine may not solve at all, and then nothing is proved.
pub fn prove(
    analyst: &mut Analyst,
    solvers: &[&'static Algorithm],
    position: Position,
    budget: Budget,
) -> Proof {
    if referee(&position).is_ok_and(|mut game| game.make(DECLARATION).is_ok()) {
        return Proof::Win(vec![DECLARATION.into()]);
    }
    let mut problem = Problem::default();
    (problem.either_side, problem.in_game) = (true, true);
    analyst.solve(solvers, position, problem, budget).map(Proof::of).unwrap_or_default()
}

/// `outlook` with the best move that is not proved to lose, since a search can miss a long win.
pub fn find_defence(
    analyst: &mut Analyst,
    solvers: &[&'static Algorithm],
    position: &Position,
    outlook: Outlook,
    effort: Effort,
) -> Outlook {
    let legal_moves = referee(position).map_or(0, |game| game.moves().len());
    let (mut candidate, mut losing) = (Some(outlook.clone()), Vec::new());
    while let Some(found) = candidate.filter(|it| !it.line.is_empty()) {
        let mut after = position.clone();
        after.moves.push(found.line[0].clone());
        after.role = position.role.opponent();
        let reply = prove(analyst, solvers, after, effort.proof_budget(1.0));
        if reply.win().is_none() {
            return Outlook { has_defence: reply == Proof::NoWin, proof: outlook.proof, ..found };
        }
        losing.push(found.line[0].clone());
        if losing.len() >= DEFENCES.min(legal_moves) {
            return Outlook { win_rate: 0.0, is_mated: true, ..outlook };
        }
        candidate =
            search(analyst, position, &losing, effort, 1.0).ok().filter(|it| !it.is_unscored);
    }
    // An outside engine may not be able to leave a move out.
    outlook
}
