//! Garbage collection, with which the search goes on when its memory is full.

use super::{Edge, Graph, LOST, Node, UNSEEN, WON};

impl Graph {
    /// Shrinks the graph to at most `bytes`, or as near to that as it can.
    ///
    /// A settled position keeps only its result, and its main line if the attacker wins it. The open
    /// positions with the least work below them go first, and leave their numbers with their parents.
    pub fn shrink(&mut self, bytes: usize) {
        let mut least_work = 0;
        while self.bytes() > bytes && least_work <= self.size() as u32 {
            let mut collector = Collector {
                old: self,
                new: Self { wins: self.wins.clone(), ..Self::new(self.breadth) },
                work: vec![0; self.size()],
                places: vec![UNSEEN; self.size()],
                least_work,
            };
            collector.measure(0);
            collector.copy(0, true);
            let Collector { mut new, places, .. } = collector;
            let moved = self.known.iter().map(|(&key, &node)| (key, places[node as usize]));
            new.known = moved.filter(|&(_, node)| node != UNSEEN).collect();
            *self = new;
            least_work = (4 * least_work).max(2);
        }
    }
}

struct Collector<'a> {
    old: &'a Graph,
    new: Graph,
    /// By old node, the nodes at and below it. One that has several parents counts for the first.
    work: Vec<u32>,
    /// By old node, its place in the new graph.
    places: Vec<u32>,
    least_work: u32,
}

impl Collector<'_> {
    fn measure(&mut self, node: u32) -> u32 {
        if self.work.get(node as usize) != Some(&0) {
            return 0;
        }
        let edges = &self.old.edges[self.old.edges_of(node)];
        self.work[node as usize] = 1 + edges.iter().map(|it| self.measure(it.node)).sum::<u32>();
        self.work[node as usize]
    }

    fn copy(&mut self, node: u32, is_attackers: bool) -> u32 {
        if self.places[node as usize] != UNSEEN {
            return self.places[node as usize];
        }
        let (old, place) = (self.old.nodes[node as usize], self.new.size() as u32);
        let first_edge = self.new.edges.len();
        match old.numbers {
            WON | LOST if (old.numbers == WON) == is_attackers => {
                self.new.edges.extend(self.old.proved_edge(node, is_attackers));
            }
            WON | LOST => {}
            _ => self.new.edges.extend(&self.old.edges[self.old.edges_of(node)]),
        }
        let edges = (self.new.edges.len() - first_edge) as u16;
        self.new.nodes.push(Node { first_edge: first_edge as u32, edges, ..old });
        self.places[node as usize] = place;
        for index in self.new.edges_of(place) {
            let edge = self.new.edges[index];
            let Some(&Node { numbers, .. }) = self.old.nodes.get(edge.node as usize) else {
                continue;
            };
            self.new.edges[index] = if [WON, LOST].contains(&numbers)
                || self.work[edge.node as usize] >= self.least_work
            {
                Edge { node: self.copy(edge.node, !is_attackers), ..edge }
            } else {
                let guess =
                    [numbers.win, numbers.loss].map(|it| it.clamp(1, u16::MAX.into()) as u16);
                Edge { guess, node: UNSEEN, ..edge }
            };
        }
        place
    }
}
