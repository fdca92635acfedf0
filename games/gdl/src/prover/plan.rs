//! The order in which a clause's literals are tried.
//!
//! Authors order their rules for a top-down prover, so their order stands, except that a cheap
//! literal goes as early as it can and a negation waits for its variables.

use rustc_hash::FxHashSet;

use crate::rules::{Clause, DOES, Literal, Pattern, Rules, Sentence, TRUE, Variables};

#[derive(Debug)]
pub struct Step {
    pub literal: usize,
    /// The variables that get their values here.
    pub binds: Vec<u8>,
    /// Whether nothing later looks at those, so that one answer is as good as all.
    pub has_unused_bindings: bool,
}

#[derive(Debug)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// After this many steps the head has no free variable.
    pub head_known_after: usize,
}

impl Plan {
    /// The plan for a safe clause whose query has given values to the `bound` variables.
    pub fn new(rules: &Rules, clause: &Clause, mut bound: Variables) -> Self {
        let variables: Vec<Variables> = clause.body.iter().map(Literal::variables).collect();
        let head = clause.head.pattern.variables();
        let mut left: Vec<usize> = (0..clause.body.len()).collect();
        let (mut steps, mut head_known_after) = (Vec::new(), 0);
        while !left.is_empty() {
            let is_test = |index: usize| variables[index] & !bound == 0;
            let is_cheap_test = |&index: &usize| {
                is_test(index) && clause.body[index].sentence().is_none_or(|it| is_given(rules, it))
            };
            let is_function = |&index: &usize| matches!(&clause.body[index], Literal::Holds(it) if is_narrow(rules, it, bound));
            let is_ready =
                |&index: &usize| is_test(index) || matches!(clause.body[index], Literal::Holds(_));
            let ready = left.iter().position(is_ready).expect("a safe clause can always go on");
            let place = if is_cheap_test(&left[ready]) || clause.variable_names.is_empty() {
                ready
            } else {
                let sooner = left.iter().position(is_cheap_test);
                sooner.or_else(|| left.iter().position(is_function)).unwrap_or(ready)
            };
            let literal = left.remove(place);
            let new = variables[literal] & !bound;
            if head & !bound != 0 {
                head_known_after += 1;
            }
            bound |= new;
            let binds = (0..clause.variable_names.len() as u8).filter(|it| new >> it & 1 == 1);
            let used_later = left.iter().fold(head, |used, &later| used | variables[later]);
            let has_unused_bindings = new != 0 && new & used_later == 0;
            steps.push(Step { literal, binds: binds.collect(), has_unused_bindings });
        }
        Self { steps, head_known_after }
    }
}

/// Whether the sentence is looked up, not proved.
fn is_given(rules: &Rules, sentence: &Sentence) -> bool {
    rules.relation(sentence.relation).clauses.is_empty()
}

/// Whether the sentence is a table of facts in which the `bound` arguments leave about one.
fn is_narrow(rules: &Rules, sentence: &Sentence, bound: Variables) -> bool {
    let Pattern::Compound(symbol, arguments) = &sentence.pattern else { return false };
    if [TRUE, DOES].contains(symbol) || !is_given(rules, sentence) {
        return false;
    }
    let known: Vec<usize> =
        (0..arguments.len()).filter(|&place| arguments[place].variables() & !bound == 0).collect();
    let facts = &rules.relation(*symbol).facts;
    let key = |&fact| known.iter().map(|&place| rules.terms.arguments(fact)[place]).collect();
    let keys: FxHashSet<Vec<_>> = facts.iter().map(key).collect();
    2 * facts.len() <= 3 * keys.len()
}
