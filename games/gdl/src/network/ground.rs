//! Finds every proposition and move that can occur, and every ground rule that the game needs.
//!
//! It works from the rules alone: `base` and `input` are optional, and often wrong.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Signal};
use crate::prover::{Answers, Prover};
use crate::rules::{LEGAL, Level, Literal, NEXT, Rules};
use crate::terms::Term;
use crate::{Error, Result};

/// The steps that grounding may take: a few seconds.
const MAX_STEPS: u64 = 16_000_000;
const MAX_PROPOSITIONS: usize = 100_000;
/// Past this many gates the prover is about as fast, and needs far less memory.
pub const MAX_GATES: usize = 500_000;
/// The most inputs of all gates, before they are laid out.
const MAX_INPUTS: usize = 2 * MAX_GATES;

/// The propositions, and each role's moves, that can be reached from `start` if every negation of
/// something changeable succeeds. The prover is left with all of them given.
pub fn domains(
    rules: &Rules,
    prover: &mut Prover,
    start: &[Term],
) -> Result<(Vec<Term>, Vec<Vec<Term>>)> {
    prover.optimistic = true;
    prover.allow(MAX_STEPS);
    let mut reached = Answers::default();
    start.iter().for_each(|&proposition| reached.add(prover.terms.make(NEXT, &[proposition])));
    rules.relation(NEXT).facts.iter().for_each(|&fact| reached.add(fact));
    let mut productive = rules.relation(NEXT).clauses.clone();
    productive.retain(|&clause| !rules.clauses[clause].is_frame_rule());
    let propositions = |reached: &Answers, prover: &Prover| -> Vec<Term> {
        reached.list().iter().map(|&sentence| prover.terms.arguments(sentence)[0]).collect()
    };
    loop {
        let before = reached.list().len();
        prover.set_state(&propositions(&reached, prover));
        let moves = rules.role_terms().map(|role| prover.values(rules, LEGAL, &[role]));
        let moves = moves.collect::<Result<Vec<_>>>()?;
        let pairs: Vec<(Term, Term)> = (rules.role_terms().zip(&moves))
            .flat_map(|(role, own)| own.iter().map(move |&mv| (role, mv)))
            .collect();
        prover.set_moves(pairs.iter().copied());
        // Each clause runs until it is spent, so that a step counter costs no round for each step.
        for &clause in &productive {
            loop {
                let known = reached.list().len();
                reached = prover.derive(rules, clause, reached)?;
                if reached.list().len() == known {
                    break;
                } else if reached.list().len() > MAX_PROPOSITIONS {
                    return Err(Error::TooLarge("they have too many propositions".into()));
                }
                prover.set_state(&propositions(&reached, prover));
                prover.set_moves(pairs.iter().copied());
            }
        }
        if reached.list().len() == before {
            let mut propositions = propositions(&reached, prover);
            propositions.sort_unstable_by(|&one, &other| prover.terms.compare(one, other));
            return Ok((propositions, moves));
        }
    }
}

/// A sentence's number, and whether it is negated.
type Condition = (u32, bool);

/// The ground rules of one sentence: their conditions in one run, and where each rule's end.
#[derive(Default)]
struct Bodies {
    conditions: Vec<Condition>,
    ends: Vec<u32>,
}

impl Bodies {
    fn signal(&self, signals: &[Signal], circuit: &mut Circuit) -> Signal {
        let signal =
            |&(sentence, negated): &Condition| signals[sentence as usize].negated_if(negated);
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let bodies = starts.zip(&self.ends).map(|(start, &end)| {
            self.conditions[start as usize..end as usize].iter().map(signal).collect()
        });
        circuit.sum_of_products(bodies.collect())
    }
}

/// Builds the gates for `outputs` from `inputs`, which are the circuit's in order. Returns the
/// signal of every sentence on the way.
pub fn circuit(
    rules: &Rules,
    prover: &mut Prover,
    inputs: &[Term],
    outputs: &[Term],
    circuit: &mut Circuit,
) -> Result<FxHashMap<Term, Signal>> {
    let (sentences, bodies) = instances(rules, prover, inputs, outputs)?;
    let mut graph = DiGraph::<(), ()>::new();
    for _ in &sentences {
        graph.add_node(());
    }
    let mut last_user = vec![usize::MAX; sentences.len()];
    for (user, bodies) in bodies.iter().enumerate() {
        for &(used, _) in &bodies.conditions {
            if std::mem::replace(&mut last_user[used as usize], user) != user {
                graph.add_edge(NodeIndex::new(user), used.into(), ());
            }
        }
    }
    let mut signals: Vec<Signal> = (0..inputs.len()).map(Signal::input).collect();
    signals.resize(sentences.len(), Signal::FALSE);
    let mut work = 0;
    for members in kosaraju_scc(&graph).iter().filter(|it| it[0].index() >= inputs.len()) {
        // Sentences that support each other start false. Each round proves at least one more of
        // them or ends the matter, so as many rounds as sentences are enough.
        for _ in members {
            for member in members.iter().map(|member| member.index()) {
                signals[member] = bodies[member].signal(&signals, circuit);
                work += bodies[member].conditions.len() as u64;
                if circuit.size() > MAX_INPUTS || work > MAX_STEPS {
                    return Err(Error::TooLarge("their network has too many gates".into()));
                }
            }
        }
    }
    Ok(sentences.into_iter().zip(signals).collect())
}

/// The sentences that `outputs` depend on, `inputs` first, and the ground rules of each.
fn instances(
    rules: &Rules,
    prover: &mut Prover,
    inputs: &[Term],
    outputs: &[Term],
) -> Result<(Vec<Term>, Vec<Bodies>)> {
    let mut sentences = Vec::new();
    let mut numbers = FxHashMap::default();
    let mut number = |sentence, sentences: &mut Vec<Term>| {
        *numbers.entry(sentence).or_insert_with(|| {
            sentences.push(sentence);
            sentences.len() as u32 - 1
        })
    };
    for &sentence in inputs.iter().chain(outputs) {
        number(sentence, &mut sentences);
    }
    let mut all = Vec::new();
    while let Some(&sentence) = sentences.get(all.len()) {
        let mut bodies = Bodies::default();
        if rules.relation(prover.terms.symbol(sentence)).facts.contains(&sentence) {
            bodies.ends.push(0);
        } else {
            prover.each_instance(rules, sentence, |prover, frame| {
                for literal in &frame.clause.body {
                    let Some(used) = literal.sentence() else { continue };
                    if rules.relation(used.relation).level > Level::Static {
                        let used = number(prover.instantiate(&used.pattern, frame), &mut sentences);
                        bodies.conditions.push((used, matches!(literal, Literal::Not(_))));
                    }
                }
                bodies.ends.push(bodies.conditions.len() as u32);
            })?;
        }
        all.push(bodies);
    }
    Ok((sentences, all))
}
