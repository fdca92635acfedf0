//! The positions that games have reached, each with its legal checks or evasions. It only saves
//! generating them again: it holds no values and finds no moves.

use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, MoveList};

use super::genome::{Choice, pattern};

pub type NodeId = usize;

pub const ROOT: NodeId = 0;

/// About 30 MiB of nodes.
const MAX_NODES: usize = 50_000;

struct Node {
    board: Board,
    side: usize,
    choices: Vec<Choice>,
    /// [`ROOT`] where the child has not been reached.
    children: Vec<NodeId>,
}

impl Node {
    fn new(board: Board, side: usize) -> Self {
        let mut moves = MoveList::default();
        if side == ATTACKER {
            board.checks(&mut moves)
        } else {
            board.evasions(&mut moves)
        }
        let choices =
            moves.iter().map(|&mv| Choice { mv, pattern: pattern(&board, side, mv) }).collect();
        Self { board, side, choices, children: vec![ROOT; moves.len()] }
    }
}

pub struct Tree(Vec<Node>);

impl Tree {
    pub fn new(board: Board) -> Self {
        Self(vec![Node::new(board, ATTACKER)])
    }

    /// Forgets all but the root if the tree has grown large. No other id survives it.
    pub fn trim(&mut self) {
        if self.0.len() > MAX_NODES {
            *self = Self::new(self.board(ROOT).clone());
        }
    }

    pub fn board(&self, node: NodeId) -> &Board {
        &self.0[node].board
    }

    #[inline]
    pub fn choices(&self, node: NodeId) -> &[Choice] {
        &self.0[node].choices
    }

    #[inline]
    pub fn is_mate(&self, node: NodeId) -> bool {
        self.0[node].side == DEFENDER && self.0[node].choices.is_empty()
    }

    #[inline]
    pub fn child(&mut self, node: NodeId, index: usize) -> NodeId {
        if self.0[node].children[index] == ROOT {
            let Node { board, side, choices, .. } = &self.0[node];
            self.0.push(Node::new(board.after(*side, choices[index].mv), side ^ 1));
            self.0[node].children[index] = self.0.len() - 1;
        }
        self.0[node].children[index]
    }
}
