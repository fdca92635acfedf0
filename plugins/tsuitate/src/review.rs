//! Examines a solved problem along its main line, as a composer would.

use kiban_game::proof::ProofNumbers;
use kiban_mate::findings::{Branch, CookKind, Findings};
use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Frame, Move};

use crate::graph::{Graph, Node};
use crate::meta_position::{MoveFinder, Observation, Rules};
use crate::proof::{Game, Proof, Replay};
use crate::search::{Search, shorten};
use crate::value::Value;

/// The boards first spent on each question; every round gives four times as many.
const FIRST_QUOTA: u64 = 10_000;

/// A check that the main line does not play at its step number `step`.
struct Candidate {
    step: usize,
    ply: usize,
    node: Node,
}

pub struct Review<'a> {
    frame: Frame,
    proof: &'a Proof,
    /// The main line's steps, each with what follows it, and the games that go that way.
    path: Vec<(usize, Option<Observation>)>,
    main: Replay,
}

impl<'a> Review<'a> {
    pub fn new(frame: Frame, proof: &'a Proof, start: &Board, rules: Rules) -> Self {
        let main = proof.main_line(start, rules);
        Self { frame, proof, path: proof.line_from(0).collect(), main }
    }

    pub fn findings(&self, search: Search, graph: &mut Graph, allowance: u8) -> Findings {
        graph.stage = "looking for cooks";
        let mut findings =
            Findings { variations: self.variations(graph.rules), ..Findings::default() };
        let mut pending = self.candidates(graph, allowance);
        // Rounds of growing effort, so that one hard move cannot hide the cooks after it.
        let mut quota = FIRST_QUOTA;
        while !pending.is_empty() && graph.halt.is_none() {
            pending.retain(|candidate| {
                let value =
                    graph.within(quota, false, |graph| search.decide(graph, &candidate.node));
                if value.is_proved() {
                    let cook = self.cook(search, graph, candidate, value, 16 * quota);
                    return cook.map(|cook| findings.cooks.push(cook)).is_none();
                }
                // At the last move any mate is tolerated, so it gets one look.
                let is_last = candidate.ply > 1 && candidate.ply == self.main.end.moves.len();
                value.is_open() && !is_last
            });
            quota = quota.saturating_mul(4).min(u64::MAX / 16);
        }
        findings.cooks_complete = pending.is_empty();
        findings.sort();
        findings
    }

    fn candidates(&self, graph: &mut Graph, allowance: u8) -> Vec<Candidate> {
        let (mut candidates, mut fouls, mut finder) = (Vec::new(), allowance, MoveFinder::new());
        for (step, (&(index, observed), games)) in
            self.path.iter().zip(&self.main.before).enumerate()
        {
            let boards: Vec<Board> = games.iter().map(|game| game.board.clone()).collect();
            let (node, ply) = (graph.root(&boards, fouls), games[0].moves.len() + 1);
            finder.for_each(&boards, |mv| {
                if mv != self.proof.steps[index].mv {
                    candidates.push(Candidate { step, ply, node: node.with_move(mv) });
                }
            });
            fouls -= u8::from(observed == Some(Observation::FOUL));
        }
        candidates
    }

    /// `None` if the graph halts.
    fn cook(
        &self,
        search: Search,
        graph: &mut Graph,
        &Candidate { step, ply, ref node }: &Candidate,
        mut best: Value,
        quota: u64,
    ) -> Option<(CookKind, Branch)> {
        graph.within(quota, false, |graph| shorten(search, graph, node, &mut best));
        let proof = Proof::read(search, graph, &node.with_limits(best.cost, node.fouls), false)?;
        let games = &self.main.before[step];
        let replay = proof.replay(games.clone(), proof.line_from(0), graph.rules);
        let keys = |games: &[Game]| Vec::from_iter(games.iter().map(|it| it.board.board_key()));
        let is_on_main_line = |games| self.main.before.iter().any(|main| keys(main) == keys(games));
        let rejoins = replay.before[1..].iter().any(|games| is_on_main_line(games));
        let (mv, intended) = (node.mv?, self.proof.steps[self.path[step].0].mv);
        let board = &games.iter().find(|game| game.board.attempt(mv) == Attempt::Check)?.board;
        let cook = branch(ply, mv, self.frame.notation(board, ATTACKER, mv, None), replay.end);
        let (start, main) = (&self.main.before[0][0].board, &self.main.end.moves);
        let played = main[..ply - 1].iter().zip([ATTACKER, DEFENDER].into_iter().cycle());
        let real = played.fold(start.clone(), |board, (&mv, side)| board.after(side, mv));
        Some((CookKind::of(&cook, main, &real, intended, rejoins), cook))
    }

    /// One real game for each other thing that the attacker can notice along the main line.
    fn variations(&self, rules: Rules) -> Vec<Branch> {
        let mut variations = Vec::new();
        for (&(index, observed), games) in self.path.iter().zip(&self.main.before) {
            let (played, plies) = (&self.proof.steps[index], games[0].moves.len());
            for &(other, next) in played.branches.iter().filter(|it| Some(it.0) != observed) {
                let path = [(index, Some(other))].into_iter().chain(self.proof.line_from(next));
                let end = self.proof.replay(games.clone(), path, rules).end;
                // After a foul it is the attacker's next try that differs.
                let parts_at = plies + usize::from(other != Observation::FOUL);
                let Some(&mv) = end.moves.get(parts_at) else { continue };
                let start = &self.main.before[0][0].board;
                let name = self.frame.line_notation(start, &end.moves).swap_remove(parts_at);
                variations.push(branch(parts_at + 1, mv, name, end));
            }
        }
        variations
    }
}

fn branch(ply: usize, mv: Move, name: String, end: Game) -> Branch {
    Branch { ply, mv, name, leftover: end.board.hand(ATTACKER), line: end.moves }
}
