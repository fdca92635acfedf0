//! The circuit as runs of two-input gates of one kind, which need no branch for each gate.

use std::ops::{BitAnd, BitOr, Not};

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Signal};

/// A truth value for each of several games.
pub trait Bits: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {}

impl<T: Copy + BitAnd<Output = T> + BitOr<Output = T> + Not<Output = T>> Bits for T {}

/// A slot or its negation.
#[derive(Clone, Copy, Debug)]
pub struct Wire(Signal);

impl Wire {
    #[inline(always)]
    pub fn read<B: Bits>(self, values: &[B]) -> B {
        let value = values[self.0.node()];
        if self.0.is_negated() { !value } else { value }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    And,
    AndNot,
    Or,
}

/// Gates that read only earlier slots, and write the slots from `first` on.
#[derive(Debug)]
struct Run {
    kind: Kind,
    first: usize,
    operands: Vec<[u32; 2]>,
}

#[derive(Debug, Default)]
pub struct Program(Vec<Run>);

impl Program {
    pub fn gates(&self) -> usize {
        self.0.iter().map(|run| run.operands.len()).sum()
    }

    #[inline(always)]
    pub fn run<B: Bits>(&self, values: &mut [B]) {
        #[inline(always)]
        fn each<B: Bits>(run: &Run, values: &mut [B], gate: impl Fn(B, B) -> B) {
            let (known, results) = values.split_at_mut(run.first);
            for (result, &[left, right]) in results.iter_mut().zip(&run.operands) {
                *result = gate(known[left as usize], known[right as usize]);
            }
        }
        for run in &self.0 {
            match run.kind {
                Kind::And => each(run, values, |left, right| left & right),
                Kind::AndNot => each(run, values, |left, right| left & !right),
                Kind::Or => each(run, values, |left, right| left | right),
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Gate {
    kind: Kind,
    operands: [usize; 2],
    /// One more than the highest of its operands in the same program.
    level: u32,
}

/// Splits wide gates. Its signals number the inputs as the circuit does, and then its own gates.
#[derive(Clone)]
struct Splitter<'a> {
    circuit: &'a Circuit,
    /// By circuit node, once it is split.
    done: Vec<Option<Signal>>,
    pairs: FxHashMap<[Signal; 2], Signal>,
    gates: Vec<Gate>,
    /// The gates of earlier programs.
    earlier: usize,
}

impl Splitter<'_> {
    fn signal(&self, signal: Signal) -> Signal {
        self.done[signal.node()].expect("inputs come first").negated_if(signal.is_negated())
    }

    fn both(&mut self, one: Signal, other: Signal) -> Signal {
        let pair = [one.min(other), one.max(other)];
        if let Some(&known) = self.pairs.get(&pair) {
            return known;
        }
        let (kind, operands) = match pair.map(Signal::is_negated) {
            [false, false] => (Kind::And, pair),
            [false, true] => (Kind::AndNot, pair),
            [true, false] => (Kind::AndNot, [pair[1], pair[0]]),
            [true, true] => (Kind::Or, pair),
        };
        let (operands, first) = (operands.map(Signal::node), self.circuit.first_gate());
        let level = |node: usize| {
            node.checked_sub(first + self.earlier)
                .map_or(0, |it| self.gates[self.earlier + it].level)
        };
        let level = 1 + level(operands[0]).max(level(operands[1]));
        self.gates.push(Gate { kind, operands, level });
        let signal = Signal::of(first + self.gates.len() - 1).negated_if(kind == Kind::Or);
        self.pairs.insert(pair, signal);
        signal
    }

    /// Splits the gates that `outputs` need and that are not split yet.
    fn split(&mut self, outputs: &[Signal]) {
        let (gates, first) = (self.circuit.gates(), self.circuit.first_gate());
        let mut uses = vec![0_u32; self.done.len()];
        outputs.iter().for_each(|output| uses[output.node()] += 1);
        let mut needed = Vec::new();
        for node in (first..uses.len()).rev() {
            if uses[node] > 0 && self.done[node].is_none() {
                gates[node - first].iter().for_each(|input| uses[input.node()] += 1);
                needed.push(node);
            }
        }
        for node in needed.into_iter().rev() {
            // Much-used inputs pair up first, as those pairs are the likeliest to be shared.
            let mut inputs = gates[node - first].to_vec();
            inputs.sort_by_key(|input| std::cmp::Reverse(uses[input.node()]));
            inputs.iter_mut().for_each(|input| *input = self.signal(*input));
            while inputs.len() > 1 {
                let join =
                    |pair: &[Signal]| pair.get(1).map_or(pair[0], |&it| self.both(pair[0], it));
                inputs = inputs.chunks(2).map(join).collect();
            }
            self.done[node] = Some(inputs[0]);
        }
    }
}

/// A program and the wires for each list of `outputs`, and the number of slots. The later programs
/// use the first one's results, and none of each other's.
pub fn lay_out(circuit: &Circuit, outputs: [Vec<Signal>; 3]) -> (usize, [(Program, Vec<Wire>); 3]) {
    let first = circuit.first_gate();
    let mut done: Vec<_> = (0..first).map(|node| Some(Signal::of(node))).collect();
    done.resize(first + circuit.gates().len(), None);
    let mut shared =
        Splitter { circuit, done, pairs: FxHashMap::default(), gates: Vec::new(), earlier: 0 };
    let mut slot_of: Vec<usize> = (0..first).collect();
    let (mut slots, mut is_first) = (first, true);
    let programs = outputs.map(|outputs| {
        let mut splitter = shared.clone();
        splitter.split(&outputs);
        let Splitter { gates, earlier, .. } = &splitter;
        let mut order: Vec<usize> = (*earlier..gates.len()).collect();
        let rank = |&index: &usize| (gates[index].level, gates[index].kind);
        order.sort_by_key(rank);
        slot_of.resize(first + gates.len(), 0);
        let mut program = Program::default();
        for run in order.chunk_by(|one, other| rank(one) == rank(other)) {
            let slots_read = |&index: &usize| gates[index].operands.map(|it| slot_of[it] as u32);
            let operands = run.iter().map(slots_read).collect();
            program.0.push(Run { kind: gates[run[0]].kind, first: slots, operands });
            for &index in run {
                slot_of[first + index] = slots;
                slots += 1;
            }
        }
        let wire = |&output: &Signal| {
            let signal = splitter.signal(output);
            Wire(Signal::of(slot_of[signal.node()]).negated_if(signal.is_negated()))
        };
        let wires = outputs.iter().map(wire).collect();
        if std::mem::take(&mut is_first) {
            shared = Splitter { earlier: splitter.gates.len(), ..splitter };
        }
        (program, wires)
    });
    (slots, programs)
}
