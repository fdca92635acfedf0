//! Lists a node's children with their first values, and stores what the search makes of them.

use kiban_game::proof::ProofNumbers;
use kiban_game::simd::fastest;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Hand};

use super::Search;
use crate::children::{Child, must_wait};
use crate::estimate::Estimator;
use crate::node::{Node, Step};
use crate::shallow;
use crate::value::{NO_LOOP, Plies, UNBOUNDED, Value};

/// A line this long is given up, before its length overflows.
const MAX_DEPTH: usize = 20_000;

/// A [`Step::Drag`] asks for any mate in a position that the path may hold under a bound. That is
/// another question, and no repetition.
#[inline]
pub fn key_on_path(key: u64, bound: Plies) -> u64 {
    key ^ u64::from(bound != UNBOUNDED)
}

impl Search<'_> {
    /// Returns whether an open child was met before at a smaller depth.
    #[inline(always)]
    pub(super) fn expand(&mut self, node: &Node, first: usize) -> bool {
        let mut previous = None;
        node.for_each_step(
            self.ignore_futile,
            &mut self.moves,
            #[inline(always)]
            |step| {
                let ((key, hand), value) = (node.peek(step), Value::open(1, 1));
                let waits = previous.replace(step).is_some_and(|it| must_wait(node, it, step));
                if !waits {
                    self.table.prefetch(key);
                }
                self.children.push(Child { step, waits, is_new: true, key, hand, value });
            },
        );
        if node.side == ATTACKER && self.children.len() > first {
            let estimator = Estimator::new(&node.board);
            for child in &mut self.children[first..] {
                let mv = child.step.mv();
                let numbers = self.aim.initial_numbers(node.bound, estimator.of_check(mv));
                (child.value.pn, child.value.dn) =
                    self.table.history.adjust(&node.board, mv, numbers);
            }
        }

        let mut meets_old_node = false;
        for index in first..self.children.len() {
            if index > first && self.children[index].waits && !self.has_failed(node, index - 1) {
                continue;
            }
            meets_old_node |= self.evaluate(node, index);
            let value = self.children[index].value;
            if if node.side == ATTACKER { value.is_proved() } else { value.is_disproved() } {
                self.children.truncate(index + 1);
                break;
            }
        }
        meets_old_node
    }

    #[inline]
    fn has_failed(&self, node: &Node, index: usize) -> bool {
        let value = self.children[index].value;
        if node.side == ATTACKER { value.is_disproved() } else { value.is_proved() }
    }

    /// Lets in the children that were waiting for the one at `index`.
    #[inline]
    pub(super) fn wake_after(&mut self, node: &Node, mut index: usize) {
        while self.has_failed(node, index)
            && self.children.get(index + 1).is_some_and(|next| next.waits)
        {
            index += 1;
            fastest(
                #[inline(always)]
                || self.evaluate(node, index),
            );
        }
    }

    /// Gives a child its first value. Returns whether it is open and was met at a smaller depth.
    #[inline(always)]
    fn evaluate(&mut self, node: &Node, index: usize) -> bool {
        let Child { step, key, hand, .. } = self.children[index];
        let (bound, depth) = (step.bound_after(node.bound), self.path.depth());
        self.children[index].waits = false;
        let shortest = match step {
            Step::Interpose(_) => -1,
            _ => i16::from(node.side == DEFENDER),
        };
        let settled = if bound < shortest {
            Some(Value::disproved(Hand::FULL, shortest))
        } else if usize::from(depth) >= MAX_DEPTH {
            self.too_deep = true;
            Some(Value { loop_depth: 0, ..Value::disproved(hand, UNBOUNDED) })
        } else {
            self.path
                .repeats(key_on_path(key, bound), hand)
                .map(|loop_depth| Value { loop_depth, ..Value::disproved(hand, UNBOUNDED) })
        };
        if let Some(value) = settled {
            self.children[index].value = value;
            return false;
        }

        let found = self.table.look_up(key, hand, bound, depth);
        let mut value = found.value;
        if found.loops && value.is_none_or(|value| value.is_open()) {
            let path_key = self.path.key_through(key_on_path(key, bound), hand);
            value = self.table.look_up_loop(path_key, hand, bound).or(value);
        }
        self.children[index].is_new = value.is_none() || found.is_unsearched;
        let mut value = match value {
            Some(value) => value,
            None if node.side == ATTACKER => self.children[index].value,
            None => self.first_value(&node.child(step), key),
        };
        if value.is_open() {
            (value.pn, value.dn) = (value.pn.max(found.floor.0), value.dn.max(found.floor.1));
        }
        self.children[index].set_value(value);
        value.is_open() && found.was_higher
    }

    /// The value of an attacker's node that the table does not have. It is looked over for a mate
    /// in one, and stored, so that this is done once.
    #[inline(always)]
    fn first_value(&mut self, node: &Node, key: u64) -> Value {
        let mut value = if node.bound >= 1
            && let Some(mv) = node.board.mating_move_with(node.board.escapes(), &mut self.moves)
        {
            let needed = Node::proof_hand(&node.board.after(ATTACKER, mv), Hand::EMPTY);
            Value::proved(node.hand_before(Step::Play(mv), needed), 1)
        } else if let Some(least) = self.least_plies(node) {
            Value::disproved(node.hand(), least)
        } else {
            let numbers = Estimator::new(&node.board).of_position();
            let (pn, dn) = self.aim.initial_numbers(node.bound, numbers);
            Value::open(pn, dn)
        };
        self.store(key, node, &mut value, 0);
        value
    }

    /// The plies that a mate would take at least, if a look ahead shows that the bound is too near.
    /// `self.moves` has the node's likely mates in one, of which none is a mate.
    #[inline(always)]
    fn least_plies(&self, node: &Node) -> Option<Plies> {
        let Node { board, bound, interposed, .. } = node;
        match (bound, interposed) {
            (1..3, None) => {
                shallow::refutes_mate_in_one(board, &self.moves, self.ignore_futile).then_some(3)
            }
            (3..5, None) => shallow::refutes_mate_in_three(board, self.ignore_futile).then_some(5),
            _ => None,
        }
    }

    /// Stores the value of a child of the path's last node.
    #[inline]
    pub(super) fn store(&mut self, key: u64, node: &Node, value: &mut Value, work: u64) {
        let (depth, hand) = (self.path.depth(), node.hand());
        // A line that only returns to this very node is lost on every path.
        if value.loop_depth >= depth {
            value.loop_depth = NO_LOOP;
            return self.table.store(key, hand, *value, depth, work);
        }
        value.hand = hand;
        let path_key = self.path.key_through(key_on_path(key, node.bound), hand);
        self.table.store_loop((key, path_key), *value, work);
    }
}
