//! Counts sequences of joint moves, a ply at a time, with equal states merged.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::network::Network;
use crate::terms::Term;
use crate::{Error, Gdl, Result};

/// A ply with more states than this is counted in parts, which bounds the memory.
const MAX_STATES: usize = 1 << 18;

trait Reasoner {
    type State: Eq + Hash;

    /// Goes to `state` and returns how many moves each role has: none if the game is over.
    fn visit(&mut self, state: Self::State) -> Result<Vec<usize>>;

    fn successor(&mut self, picks: &[usize]) -> Result<Self::State>;
}

pub fn on_network(network: &Network, start: &Gdl, depth: u32) -> Result<u128> {
    let mut state = vec![0; network.next.len().div_ceil(64)];
    for number in network.read(&start.state(), start.rules()) {
        state[number / 64] |= 1 << (number % 64);
    }
    let mut single = Single { network, values: vec![false; network.slots], legal: Vec::new() };
    count(&mut single, [(state, 1)].into_iter().collect(), depth)
}

pub fn on_prover(mut game: Gdl, depth: u32) -> Result<u128> {
    let start = [(game.propositions.clone(), 1)].into_iter().collect();
    count(&mut game, start, depth)
}

/// `states` has the number of sequences that lead to each.
fn count<R: Reasoner>(
    reasoner: &mut R,
    states: FxHashMap<R::State, u128>,
    depth: u32,
) -> Result<u128> {
    let overflow = || Error::TooLarge("the count does not fit in 128 bits".into());
    let add = |sum: u128, more: u128| sum.checked_add(more).ok_or_else(overflow);
    if depth == 0 || states.is_empty() {
        return Ok(states.values().sum());
    }
    let (mut total, mut following) = (0, FxHashMap::default());
    for (state, ways) in states {
        let counts = reasoner.visit(state)?;
        let longer = counts.iter().try_fold(ways, |ways, &count| ways.checked_mul(count as u128));
        let longer = longer.ok_or_else(overflow)?;
        if depth == 1 || longer == 0 {
            total = add(total, longer)?;
            continue;
        }
        let mut picks = vec![0; counts.len()];
        loop {
            let sum = following.entry(reasoner.successor(&picks)?).or_default();
            *sum = add(*sum, ways)?;
            let Some(role) = (0..picks.len()).find(|&role| picks[role] + 1 < counts[role]) else {
                break;
            };
            picks[..role].fill(0);
            picks[role] += 1;
        }
        if following.len() > MAX_STATES {
            total = add(total, count(reasoner, std::mem::take(&mut following), depth - 1)?)?;
        }
    }
    add(total, count(reasoner, following, depth - 1)?)
}

impl Reasoner for Gdl {
    type State = Vec<Term>;

    fn visit(&mut self, state: Vec<Term>) -> Result<Vec<usize>> {
        self.enter_state(state)?;
        Ok(self.legal.iter().map(Vec::len).collect())
    }

    fn successor(&mut self, picks: &[usize]) -> Result<Vec<Term>> {
        Gdl::successor(self, picks)
    }
}

/// The network with one lane.
struct Single<'a> {
    network: &'a Network,
    values: Vec<bool>,
    legal: Vec<Vec<usize>>,
}

impl Reasoner for Single<'_> {
    /// A bit for each proposition.
    type State = Vec<u64>;

    fn visit(&mut self, state: Vec<u64>) -> Result<Vec<usize>> {
        let Self { network, values, .. } = self;
        for (number, value) in values[network.proposition_slots()].iter_mut().enumerate() {
            *value = state[number / 64] >> (number % 64) & 1 == 1;
        }
        network.view.run(values);
        let is_open = !network.terminal.read(values);
        let is_legal = |&mv: &usize| is_open && network.legal[mv].read(values);
        self.legal =
            network.moves_of.iter().map(|own| own.clone().filter(is_legal).collect()).collect();
        Ok(self.legal.iter().map(Vec::len).collect())
    }

    fn successor(&mut self, picks: &[usize]) -> Result<Vec<u64>> {
        let Self { network, values, legal } = self;
        let moves = &mut values[network.move_slots()];
        moves.fill(false);
        legal.iter().zip(picks).for_each(|(own, &pick)| moves[own[pick]] = true);
        network.step.run(values);
        let pack = |wires: &[crate::network::Wire]| {
            wires.iter().rev().fold(0, |bits, wire| bits << 1 | u64::from(wire.read(values)))
        };
        Ok(network.next.chunks(64).map(pack).collect())
    }
}
