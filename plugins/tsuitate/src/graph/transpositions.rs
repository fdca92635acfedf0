//! Puts values into the table, and decides which stored ones answer a question.

use kiban_game::mix;
use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::Move;

use super::{Child, Edge, Frame, Graph, Node};
use crate::cost::Cost;
use crate::table::Entry;
use crate::value::{NO_LOOP, Value};

impl Graph<'_> {
    /// The first move of the node's stored proof.
    pub fn best_move(&self, node: &Node) -> Option<Move> {
        let entry = self.table.get(node.key).filter(|_| self.known(node).is_proved())?;
        Some(Move(entry.best))
    }

    /// What the table says of `node`.
    pub fn known(&self, node: &Node) -> Value {
        self.look_up(node.key, node.bound, node.fouls).unwrap_or(Value::open(1, 1))
    }

    #[inline]
    fn tag(&self, bound: Cost, fouls: u8) -> u8 {
        mix(self.epoch << 56
            ^ u64::from(self.cap) << 40
            ^ u64::from(bound.0) << 8
            ^ u64::from(fouls)) as u8
            | 1
    }

    #[inline]
    pub(super) fn path_key(&self, key: u64) -> u64 {
        mix(key ^ self.path.last().map_or(0, |&(_, hash)| hash))
    }

    #[inline]
    pub(super) fn look_up(&self, key: u64, bound: Cost, fouls: u8) -> Option<Value> {
        let disproof = |entry: Entry, loop_depth| {
            let holds = entry.lower > bound.0.min(Cost::INFINITE.0 - 1)
                && entry.lower_fouls >= fouls
                && entry.lower_cap >= self.cap;
            holds.then_some(Value {
                fouls: entry.lower_fouls,
                cap: entry.lower_cap,
                loop_depth,
                ..Value::disproved(Cost(entry.lower))
            })
        };
        let entry = self.table.get(key)?;
        if entry.upper != 0 && entry.upper <= bound.0 && entry.upper_fouls <= fouls {
            return Some(Value::proved(Cost(entry.upper), entry.upper_fouls));
        }
        let on_this_path = || {
            let path_entry = entry.loops().then(|| self.table.get(self.path_key(key)))??;
            disproof(path_entry, path_entry.best)
        };
        let open =
            || (entry.tag == self.tag(bound, fouls)).then_some(Value::open(entry.pn, entry.dn));
        disproof(entry, NO_LOOP).or_else(on_this_path).or_else(open)
    }

    /// Ends the visit, and stores and returns the node's value.
    #[inline]
    pub fn close(&mut self, frame: Frame, mut value: Value) -> Value {
        let best = value
            .is_proved()
            .then(|| self.children(&frame).iter().find(|child| child.value == value));
        let best = match best.flatten() {
            Some(Child { edge: Edge::Move(mv), .. }) => *mv,
            _ => Move::NONE,
        };
        let work = self.statistics.boards - frame.work;
        let Node { key, bound, fouls, .. } = self.leave(frame);
        // A line that only returns to this very node is lost on every path.
        if usize::from(value.loop_depth) >= self.path.len() {
            value.loop_depth = NO_LOOP;
        }
        let (tag, path_key) = (self.tag(bound, fouls), self.path_key(key));
        let needs_path = value.is_disproved() && value.loop_depth != NO_LOOP;
        if needs_path {
            self.table.update(key, |entry| {
                entry.mark_loop();
                entry.add_work(work);
            });
        }
        self.table.update(if needs_path { path_key } else { key }, |entry| {
            if value.is_proved() {
                (entry.upper, entry.upper_fouls, entry.best) = (value.cost.0, value.fouls, best.0);
            } else if value.is_open() {
                (entry.pn, entry.dn, entry.tag) = (value.pn, value.dn, tag);
            } else {
                (entry.lower, entry.lower_fouls, entry.lower_cap) =
                    (value.cost.0, value.fouls, value.cap);
                entry.best = if needs_path { value.loop_depth } else { entry.best };
            }
            entry.add_work(work);
        });
        value
    }
}
