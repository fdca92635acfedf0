//! Makes a node's children: the attacker's moves, or what it can observe after one.

use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Move};

use super::{Child, Edge, Graph, Node, Successor, move_key};
use crate::cost::Cost;
use crate::meta_position::{Observation, board_hash};
use crate::value::{NEEDS_FUTILE, NO_CAP, Value};

/// Within this many plies of the bound, this many boards are first tried on their own.
const PRUNER_PLIES: u32 = 5;
const PRUNER_TRIES: u32 = 8;

impl Graph<'_> {
    fn add_end(&mut self, value: Value) {
        self.children.push(Child { key: 0, edge: Edge::End, value });
    }

    pub(super) fn add_moves(&mut self, node: &Node) {
        self.path.push((node.key, self.path_key(node.key)));
        let (first, boards) = (self.children.len(), &self.boards[node.boards.clone()]);
        let ignore_futile = self.pruning_rules().ignore_futile;
        let (pn, dn) = (self.estimate)(boards.len(), None);
        let must_mate = node.bound < Cost::at_least(3);
        let mut too_slow = false;
        self.finder.for_each(boards, |mv| {
            let ends = |board: &Board| {
                board.attempt(mv) == Attempt::Foul
                    || board.after(ATTACKER, mv).is_mated(ignore_futile)
            };
            if must_mate && !boards.iter().all(ends) {
                too_slow = true;
            } else {
                let key = move_key(node.key, mv);
                self.table.prefetch(key);
                self.children.push(Child { key, edge: Edge::Move(mv), value: Value::open(pn, dn) });
            }
        });
        for index in first..self.children.len() {
            if let Some(value) = self.look_up(self.children[index].key, node.bound, node.fouls) {
                self.children[index].value = value;
            }
        }
        if too_slow {
            self.add_end(Value::disproved(Cost::at_least(3)));
        }
    }

    /// Whether some board shows, on its own, that the move cannot mate within the bound.
    fn is_pruned(&mut self, node: &Node, mv: Move) -> bool {
        let plies = node.bound.plies().saturating_sub(1) | 1;
        let Some(pruner) = self.pruner.as_ref().filter(|_| (3..=PRUNER_PLIES).contains(&plies))
        else {
            return false;
        };
        let mut tries = PRUNER_TRIES;
        let legal = self.boards[node.boards.clone()]
            .iter()
            .filter(|board| board.attempt(mv) == Attempt::Check);
        for board in legal {
            if pruner.has_surviving_evasion(&board.after(ATTACKER, mv), plies - 2, &mut tries) {
                return true;
            } else if tries == 0 {
                break;
            }
        }
        false
    }

    /// It lowers `cap` if the defender has only futile interpositions on some board.
    pub(super) fn add_observations(&mut self, node: &Node, mv: Move, cap: &mut u16) {
        if self.is_pruned(node, mv) {
            return self.add_end(Value::disproved(Cost::at_least((node.bound.plies() + 1) | 1)));
        }
        let first = self.successors.len();
        let mut worst_mate = Cost::ZERO;
        for index in node.boards.clone() {
            let board = &self.boards[index];
            if node.boards.len() > 1 && board.attempt(mv) == Attempt::Foul {
                let (parent, key) = (index as u32, board.key());
                let (observation, answer) = (Observation::FOUL, Move::NONE);
                self.successors.push(Successor { observation, answer, parent, key });
                continue;
            }
            let (captured, parent) = (board.kind_at(mv.to()), self.boards.len() as u32);
            self.boards.extend_from_within(index..=index);
            let checked = &mut self.boards[parent as usize];
            checked.play(ATTACKER, mv);
            let hand = Board::key_with(0, checked.hand(ATTACKER));
            let answered =
                self.rules.observe(checked, captured, &mut self.evasions, |answer, observation| {
                    let key = checked.board_key_after(DEFENDER, answer) ^ hand;
                    self.successors.push(Successor { observation, answer, parent, key });
                });
            if !answered {
                worst_mate = worst_mate.max(Cost::mate(checked.hand(ATTACKER).total()));
            } else if self.cap == NEEDS_FUTILE
                && *cap == NO_CAP
                && checked.are_all_futile(&self.evasions)
            {
                *cap = NEEDS_FUTILE;
            }
        }
        if worst_mate != Cost::ZERO {
            self.add_end(if worst_mate <= node.bound {
                Value::proved(worst_mate, 0)
            } else {
                Value::disproved(worst_mate)
            });
        }

        // Compaction: equal boards become neighbours, and all but one go.
        self.successors[first..]
            .sort_unstable_by_key(|it| u128::from(it.observation.0) << 64 | u128::from(it.key));
        let mut kept = first;
        for index in first..self.successors.len() {
            let next = self.successors[index];
            let is_same = |it: &Successor| (it.observation, it.key) == (next.observation, next.key);
            if kept == first || !is_same(&self.successors[kept - 1]) {
                self.successors[kept] = next;
                kept += 1;
            }
        }
        self.successors.truncate(kept);

        let (mut start, first_child) = (first, self.children.len());
        while let Some(&Successor { observation, .. }) = self.successors.get(start) {
            let group =
                self.successors[start..].iter().take_while(|next| next.observation == observation);
            let (size, key) = group.fold((0, 0_u64), |(size, sum), next| {
                (size + 1, sum.wrapping_add(board_hash(next.key)))
            });
            self.table.prefetch(key);
            let edge = Edge::Observed(observation, start as u32..(start + size) as u32);
            self.children.push(Child { key, edge, value: Value::open(1, 1) });
            start += size;
        }
        for index in first_child..self.children.len() {
            if let Child { key, edge: Edge::Observed(observation, group), .. } =
                &self.children[index]
            {
                self.children[index].value =
                    self.first_value(node, *observation, *key, group.len());
            }
        }
    }

    /// The value of a child of the AND node `node` before it is entered, as `node` sees it.
    #[inline]
    fn first_value(&self, node: &Node, observation: Observation, key: u64, size: usize) -> Value {
        let lost = Value::disproved(Cost::INFINITE);
        let step = observation.cost();
        let Some(fouls) = node.fouls.checked_sub(u8::from(step == Cost::FOUL)) else {
            return Value { fouls: 0, ..lost };
        };
        let bound = node.bound.minus(step);
        let repeated = || self.path.iter().rposition(|&(on_path, _)| on_path == key);
        let value = if bound < Cost::at_least(1) {
            Value::disproved(Cost::at_least(1))
        } else if let Some(depth) = repeated() {
            Value { loop_depth: depth as u16, ..lost }
        } else if let Some(known) = self.look_up(key, bound, fouls) {
            known
        } else if self.cap < NEEDS_FUTILE && size > self.cap.into() {
            Value { cap: (size - 1).min(usize::from(NO_CAP - 1)) as u16, ..lost }
        } else {
            let (pn, dn) = (self.estimate)(size, Some(observation));
            Value::open(pn, dn)
        };
        value.after(step)
    }
}
