//! All the plans as one tree of sub-plans, so that plans which begin alike are matched together.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use crate::PlanId;
use crate::plan::{Kind, MAX_ON_A_LINE, MAX_VARIABLES, Plan};

/// A sub-plan at its place in the tree. Variables are numbered as they first appear on the path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub kind: u32,
    /// The slot of each of its variables.
    pub slots: ArrayVec<u8, MAX_ON_A_LINE>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub test: Test,
    pub child: u32,
    /// A bit for each depth among its basic plans.
    pub depths: u8,
    /// A bit for the length of each plan below: of any plan, and of those by fours.
    pub lengths: [u32; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub edges: Vec<Edge>,
    /// The plans that end here, each with the slots of its flow.
    pub ends: Vec<(PlanId, Vec<u8>)>,
}

#[derive(Clone, Debug)]
pub struct PlanTrie {
    pub nodes: Vec<Node>,
    pub kinds: Vec<Kind>,
    kind_ids: FxHashMap<Kind, u32>,
    /// The place of each test among its node's edges.
    places: FxHashMap<(u32, Test), u32>,
    /// Whether plans share nodes. Without that, each has a path of its own from the root.
    pub shares: bool,
}

impl Default for PlanTrie {
    fn default() -> Self {
        let (kinds, kind_ids, places) = Default::default();
        Self { nodes: vec![Node::default()], kinds, kind_ids, places, shares: true }
    }
}

impl PlanTrie {
    pub fn add(&mut self, id: PlanId, plan: &Plan) {
        let (mut node, mut seen) = (0, ArrayVec::<u8, MAX_VARIABLES>::new());
        let mut slot = |variable: u8| {
            if !seen.contains(&variable) {
                seen.push(variable);
            }
            seen.iter().take_while(|&&known| known != variable).count() as u8
        };
        for part in &plan.parts {
            let kind = *self.kind_ids.entry(part.kind.clone()).or_insert(self.kinds.len() as u32);
            if kind as usize == self.kinds.len() {
                self.kinds.push(part.kind.clone());
            }
            let test = Test {
                kind,
                slots: part.variables.iter().map(|&variable| slot(variable)).collect(),
            };
            let (child, count) = (self.nodes.len() as u32, self.nodes[node].edges.len() as u32);
            let place = if self.shares {
                *self.places.entry((node as u32, test.clone())).or_insert(count)
            } else {
                count
            };
            if place == count {
                let depths = part.kind.iter().fold(0, |all, member| all | 1 << member.depth);
                push(&mut self.nodes[node].edges, Edge { test, child, depths, lengths: [0; 2] });
                self.nodes.push(Node::default());
            }
            let edge = &mut self.nodes[node].edges[place as usize];
            edge.lengths[0] |= 1 << plan.length();
            edge.lengths[1] |= u32::from(plan.is_by_fours()) << plan.length();
            node = edge.child as usize;
        }
        push(&mut self.nodes[node].ends, (id, (0..plan.length() as u8).map(slot).collect()));
    }
}

/// Most of a trie's lists never get a second item, and `Vec::push` would make room for four.
fn push<T>(list: &mut Vec<T>, item: T) {
    list.reserve_exact(list.is_empty().into());
    list.push(item);
}
