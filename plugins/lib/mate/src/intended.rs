//! The solution that a problem's file gives, which the composer intends.

use kiban_game::proof::ProofNumbers;
use kiban_sdk::Composition;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Frame, Move};

use crate::node::{Node, Step};
use crate::search::Search;

/// What is known of the file's line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Intended {
    /// The file gives none.
    Absent,
    /// It is a series of checks that ends in mate.
    Mates(Vec<Move>),
    /// It is wrong, for this reason.
    Fails(String),
    /// Time ran out before it was proved to be forced.
    Unproved,
}

impl Intended {
    /// Plays the line of `composition` from `start`.
    pub fn play(frame: Frame, start: &Board, composition: &Composition) -> Self {
        if !composition.line_error.is_empty() {
            return Self::Fails(composition.line_error.clone());
        } else if composition.line.is_empty() {
            return Self::Absent;
        }
        let (mut node, mut moves) = (Node::root(start.clone(), frame.side_after(0)), Vec::new());
        for (text, number) in composition.line.iter().zip(1..) {
            let mut steps = node.steps(false).into_iter();
            let Some(step) = steps.find(|step| frame.usi(step.mv()) == *text) else {
                let what = if node.side == ATTACKER { "is no check" } else { "cannot be played" };
                return Self::Fails(format!("move {number}, {text}, {what}"));
            };
            node = node.child(step);
            moves.push(step.mv());
        }
        if node.side != DEFENDER || !node.board.is_mated_but_for_futile_drops() {
            return Self::Fails(format!(
                "after move {}, its last, the king is not mated",
                moves.len()
            ));
        }
        Self::Mates(moves)
    }

    /// Proves that the line needs no help from the defender: each of its checks must force mate.
    pub(crate) fn proved(self, search: &mut Search, frame: Frame, root: &Node) -> Self {
        let Self::Mates(moves) = &self else { return self };
        let (nodes, mut first_failure) = (root.along(moves), None);
        // The later positions are the easier ones, and their proofs help with the earlier.
        for (ply, node) in nodes.iter().enumerate().take(moves.len()).rev() {
            if node.side == ATTACKER {
                let value = search.decide(&node.child(Step::Play(moves[ply])));
                if value.is_disproved() {
                    first_failure = Some(ply);
                } else if value.is_open() && first_failure.is_none() {
                    return Self::Unproved;
                }
            }
        }
        let Some(ply) = first_failure else { return self };
        let name = frame.line_notation(&root.board, moves).swap_remove(ply);
        Self::Fails(format!("after {}.{name} the defender can escape", ply + 1))
    }
}
