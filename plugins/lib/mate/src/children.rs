//! A node's children, and how their values make the node's.

use kiban_game::proof::{INFINITY, MAX_SUM, ProofNumbers};
use kiban_shogi::mate::{ATTACKER, DEFENDER, Hand, Kind};

use crate::aim::Aim;
use crate::node::{Node, Step};
use crate::threads::ThreadCounts;
use crate::value::{UNBOUNDED, Value};

/// The most that a child other than the largest adds to a disproof number, and to a proof number.
/// Lines that meet again would otherwise be counted once for every way to them, and on long
/// problems the numbers would mean nothing.
const DISPROOF_SHARE: u32 = 60;
const PROOF_SHARE: u32 = 80;

#[derive(Clone, Copy)]
pub struct Child {
    pub step: Step,
    /// Whether it waits until the child before it has failed its side.
    pub waits: bool,
    /// Whether it has never been searched.
    pub is_new: bool,
    pub key: u64,
    pub hand: Hand,
    pub value: Value,
}

impl Child {
    /// Takes `value`, which is as the child's own search sees it.
    #[inline]
    pub fn set_value(&mut self, value: Value) {
        self.value = value;
        if value.is_open() {
            self.value.dn = value.dn.saturating_mul(self.step.disproof_factor()).min(MAX_SUM);
        }
    }
}

/// Whether `step` is so like the one before it that it can wait for that one to fail: a further
/// interposing drop, or a promotion declined where it never loses a move.
#[inline]
pub fn must_wait(node: &Node, previous: Step, step: Step) -> bool {
    let (before, mv) = (previous.mv(), step.mv());
    if mv.dropped().is_some() {
        return node.side == DEFENDER && before.dropped().is_some();
    }
    before.promotes()
        && (before.from(), before.to()) == (mv.from(), mv.to())
        && matches!(node.board.mover(mv), Kind::PAWN | Kind::BISHOP | Kind::ROOK)
}

/// The numbers of a node, and which child to search.
pub struct ChildSummary {
    /// The children's least number: pn for the attacker, dn for the defender.
    pub least: u32,
    pub second: u32,
    /// Their other numbers, combined.
    pub total: u32,
    /// What the others add to the best child's other number.
    pub others: u32,
    pub best: usize,
}

impl ChildSummary {
    #[inline]
    pub fn of(attacks: bool, children: &[Child]) -> Self {
        Self::among(attacks, children, |_| true)
    }

    /// The same, where only the children that are `eligible` can be the best or the second best.
    #[inline]
    fn among(attacks: bool, children: &[Child], eligible: impl Fn(&Child) -> bool) -> Self {
        let share = if attacks { DISPROOF_SHARE } else { PROOF_SHARE };
        let (mut best, mut best_numbers, mut second) = (0, (INFINITY, 0), INFINITY);
        let (mut largest, mut shares) = (0, 0);
        for (index, child) in children.iter().enumerate().filter(|(_, child)| !child.waits) {
            let Value { pn, dn, .. } = child.value;
            let numbers = if attacks { (pn, dn) } else { (dn, pn) };
            if eligible(child) {
                second = second.min(numbers.0.max(best_numbers.0));
                if numbers < best_numbers {
                    (best, best_numbers) = (index, numbers);
                }
            }
            largest = largest.max(numbers.1);
            shares += numbers.1.min(share);
        }
        let total = (largest.min(MAX_SUM) + (shares - largest.min(share))).min(MAX_SUM);
        let others = shares - best_numbers.1.min(share);
        Self { least: best_numbers.0, second, total, others, best }
    }

    /// The child to search and its thresholds, for a node with these. Where another thread is in
    /// the best child, it is the best one that is free, unless that is far worse.
    #[inline]
    pub fn choose(
        &self,
        (attacks, aim): (bool, Aim),
        children: &[Child],
        (least_threshold, total_threshold): (u32, u32),
        busy: Option<&ThreadCounts>,
    ) -> (usize, (u32, u32)) {
        let within = |summary: &Self, threshold: u32| {
            let switch = aim.child_threshold(attacks, summary.second);
            (summary.best, (threshold.min(switch), total_threshold - summary.others))
        };
        if let Some(busy) = busy.filter(|busy| busy.holds(children[self.best].key)) {
            let free = Self::among(attacks, children, |child| !busy.holds(child.key));
            let tolerated = aim.busy_child_limit(attacks, self.least).min(least_threshold);
            if free.least < tolerated {
                return within(&free, tolerated);
            }
        }
        within(self, least_threshold)
    }
}

/// A settled child's value as its parent sees it.
#[inline]
fn seen_from(node: &Node, Child { step, value, .. }: &Child) -> Value {
    Value {
        hand: node.hand_before(*step, value.hand),
        plies: step.plies_before(value.plies),
        ..*value
    }
}

/// The value of a node whose side to move has a child that succeeds.
pub fn won(node: &Node, children: &[Child]) -> Value {
    let best = if node.side == ATTACKER {
        let proofs = children.iter().filter(|child| child.value.is_proved());
        proofs.map(|child| seen_from(node, child)).min_by_key(|value| value.plies)
    } else {
        let refutations = children.iter().filter(|child| child.value.is_disproved());
        refutations.max_by_key(|child| (child.value.loop_depth, child.value.plies)).map(|child| {
            // The defender must still have the piece that it drops.
            let dropped = Hand::one(child.step.mv().dropped().unwrap_or(Kind::NONE));
            let most = node.hand().plus(node.board.hand(DEFENDER).minus(dropped));
            Value { hand: child.value.hand.common(most), ..seen_from(node, child) }
        })
    };
    best.expect("a child has succeeded")
}

/// The value of a node whose side to move has failed with every child.
pub fn lost(node: &Node, children: &[Child]) -> Value {
    let values = children.iter().map(|child| seen_from(node, child));
    if node.side == DEFENDER {
        let (needed, plies) = values.fold((Hand::EMPTY, 0), |(hand, plies), one| {
            (hand.union(one.hand), plies.max(one.plies))
        });
        return Value::proved(Node::proof_hand(&node.board, needed), plies);
    }
    values.fold(Value::disproved(node.hand_without_new_checks(), UNBOUNDED), |all, one| Value {
        hand: all.hand.common(one.hand),
        plies: all.plies.min(one.plies),
        loop_depth: all.loop_depth.min(one.loop_depth),
        ..all
    })
}
