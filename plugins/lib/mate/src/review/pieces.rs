//! The pieces on the board that the problem does not need.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Hand, Kind, Square};

use super::{Review, in_rounds};
use crate::findings::Findings;
use crate::node::{Node, Step};
use crate::search::Search;
use crate::value::Plies;

/// A node, and whether it must be a mate for the problem to be the same.
type Claim = (Node, bool);

impl Review<'_> {
    /// The pieces that can go to the defender's hand with the main line as it is and no new cook,
    /// and whether every other piece is proved to be needed.
    pub fn unneeded(&self, search: &mut Search, findings: &Findings) -> (Vec<Square>, bool) {
        let root = &self.nodes[0];
        let known = findings.cooks_complete && findings.variations_complete;
        let Some(longest) = search.known(root).and_then(|it| it.proved_plies()).filter(|_| known)
        else {
            return (Vec::new(), false);
        };
        let pieces = root.board.placed().filter(|&(_, kind, _)| kind != Kind::KING);
        let questions = pieces
            .filter_map(|(.., at)| Some((at, self.claims_without(search, at, longest, findings)?)));
        let (questions, mut unneeded) = (questions.collect(), Vec::new());
        let is_complete = in_rounds(search, questions, |search, (piece, claims), quota| {
            let mut is_needed = false;
            claims.retain(|(node, must_mate): &Claim| {
                !is_needed && {
                    let value = search.decide_within(node, quota);
                    is_needed = !value.is_open() && value.is_proved() != *must_mate;
                    value.is_open()
                }
            });
            unneeded.extend((claims.is_empty() && !is_needed).then_some(*piece));
            is_needed || claims.is_empty()
        });
        unneeded.sort();
        (unneeded, is_complete)
    }

    /// What must hold without the piece on `square`; `None` if the main line cannot even be played.
    fn claims_without(
        &self,
        search: &Search,
        square: Square,
        longest: Plies,
        findings: &Findings,
    ) -> Option<Vec<Claim>> {
        let Node { board, side, .. } = &self.nodes[0];
        let spare = Hand::one(board.kind_at(square));
        let hands = [board.hand(ATTACKER), board.hand(DEFENDER).plus(spare)];
        let rest = board.placed().filter(|&(.., at)| at != square);
        let mut node = Node::root(Board::new(rest, hands), *side);
        if (node.board.checkers(DEFENDER) != 0) != (*side == DEFENDER) {
            return None;
        }
        let mut claims = Vec::new();
        for (ply, &played) in self.moves.iter().enumerate() {
            let steps = node.steps(false);
            steps.contains(&Step::Play(played)).then_some(())?;
            if node.side == ATTACKER {
                let is_known = |step: &Step| {
                    findings.cooks.iter().any(|(_, it)| (it.ply, it.mv) == (ply + 1, step.mv()))
                };
                let is_last = ply > 0 && ply + 1 == self.moves.len();
                let others = steps.into_iter().filter(|it| it.mv() != played && !is_known(it));
                claims.extend(others.filter(|_| !is_last).map(|it| (node.child(it), false)));
                let left = longest - 1 - ply as Plies;
                claims.insert(0, (node.child(Step::Play(played)).within(left.max(0)), true));
            }
            node = node.child(Step::Play(played));
        }
        let is_as_tidy = self.nodes[self.moves.len()].hand().covers(node.hand());
        (node.board.is_mated(search.ignore_futile) && is_as_tidy).then_some(claims)
    }
}
