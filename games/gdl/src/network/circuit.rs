//! A circuit of AND gates with any number of inputs, simplified as it is built.

use std::collections::BTreeMap;
use std::ops::{Not, Range};
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// A node or its negation. Node 0 is false; then come the propositions, the moves and the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn input(index: usize) -> Self {
        Self::of(index + 1)
    }

    #[inline]
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

pub struct Circuit {
    /// The nodes of each role's moves, of which exactly one is true.
    roles: Vec<Range<usize>>,
    first_gate: usize,
    gates: Vec<Rc<[Signal]>>,
    known: FxHashMap<Rc<[Signal]>, Signal>,
    size: usize,
}

impl Circuit {
    pub fn new(propositions: usize, moves_of: &[Range<usize>]) -> Self {
        let first = 1 + propositions;
        let roles: Vec<_> = moves_of.iter().map(|it| first + it.start..first + it.end).collect();
        let first_gate = roles.last().map_or(first, |last| last.end);
        Self { roles, first_gate, gates: Vec::new(), known: FxHashMap::default(), size: 0 }
    }

    /// The inputs of all gates.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn first_gate(&self) -> usize {
        self.first_gate
    }

    /// Each gate's inputs, which are all earlier nodes.
    pub fn gates(&self) -> &[Rc<[Signal]>] {
        &self.gates
    }

    fn all(&mut self, mut inputs: Vec<Signal>) -> Signal {
        if !tidy(&mut inputs) {
            return Signal::FALSE;
        }
        if let Some(shorter) = self.by_exclusion(&inputs) {
            return self.all(shorter);
        }
        match inputs[..] {
            [] => Signal::TRUE,
            [only] => only,
            _ => *self.known.entry(inputs.into()).or_insert_with_key(|inputs| {
                self.size += inputs.len();
                self.gates.push(inputs.clone());
                Signal::of(self.first_gate + self.gates.len() - 1)
            }),
        }
    }

    fn any(&mut self, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(inputs.into_iter().map(Not::not).collect())
    }

    /// Rewrites "none of most of a role's moves" as "one of its other moves". That shrinks a frame
    /// rule, which lists every move that leaves a cell alone, to the few that touch it.
    fn by_exclusion(&mut self, sorted: &[Signal]) -> Option<Vec<Signal>> {
        let barred =
            |role: &Range<usize>, it: &Signal| it.is_negated() && role.contains(&it.node());
        let role = self.roles.iter().find(|role| {
            2 * sorted.len() > role.len()
                && 2 * sorted.iter().filter(|it| barred(role, it)).count() > role.len()
        })?;
        let mut rest: Vec<Signal> = sorted.iter().copied().filter(|it| !barred(role, it)).collect();
        let others = role.clone().map(Signal::of).filter(|&it| sorted.binary_search(&!it).is_err());
        rest.push(self.any(others));
        Some(rest)
    }

    /// The signal that is true when all the signals of one of `products` are, with what they have
    /// in common factored out.
    pub fn sum_of_products(&mut self, mut products: Vec<Vec<Signal>>) -> Signal {
        products.retain_mut(tidy);
        self.factor(products, 0)
    }

    fn factor(&mut self, mut products: Vec<Vec<Signal>>, depth: usize) -> Signal {
        const DEEPEST: usize = 64;
        if products.iter().any(Vec::is_empty) {
            return Signal::TRUE;
        }
        products.sort_unstable();
        products.dedup();
        if products.len() < 2 || depth == DEEPEST {
            let signals: Vec<Signal> = products.into_iter().map(|it| self.all(it)).collect();
            return self.any(signals);
        }
        let mut counts: FxHashMap<Signal, u32> = FxHashMap::default();
        products.iter().flatten().for_each(|&signal| *counts.entry(signal).or_default() += 1);
        // ab + ac becomes a(b + c), by each product's commonest signal.
        let mut by_factor: BTreeMap<Signal, Vec<Vec<Signal>>> = BTreeMap::new();
        for mut product in products {
            let commonest = (0..product.len()).rev().max_by_key(|&place| counts[&product[place]]);
            by_factor.entry(product.remove(commonest.unwrap_or(0))).or_default().push(product);
        }
        // aq + bq becomes (a + b)q.
        let mut by_quotient: BTreeMap<Signal, Vec<Signal>> = BTreeMap::new();
        for (factor, rests) in by_factor {
            by_quotient.entry(self.factor(rests, depth + 1)).or_default().push(factor);
        }
        let mut sum = by_quotient.remove(&Signal::TRUE).unwrap_or_default();
        for (quotient, factors) in by_quotient {
            let factor = self.any(factors);
            sum.push(self.all(vec![factor, quotient]));
        }
        self.any(sum)
    }
}

/// Sorts a product and drops what adds nothing. Returns false if it can never be true.
fn tidy(product: &mut Vec<Signal>) -> bool {
    product.retain(|&signal| signal != Signal::TRUE);
    product.sort_unstable();
    product.dedup();
    product.first() != Some(&Signal::FALSE) && product.windows(2).all(|pair| pair[0] != !pair[1])
}
