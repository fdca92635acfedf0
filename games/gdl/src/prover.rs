//! Answers queries from the rules, top-down, and remembers every answer for as long as it holds.
//!
//! Given one state and one joint move it is the game's reasoner. Given every proposition and move
//! that can occur, with negations assumed to succeed, it finds what the grounder needs.

mod plan;
mod tables;

use std::sync::Arc;

use self::plan::{Plan, Step};
pub use self::tables::Answers;
use self::tables::{Found, Lookup, Tables};
use crate::rules::{Clause, DOES, Level, Literal, Pattern, Rules, TRUE, Variables};
use crate::terms::{Symbol, Term, Terms};
use crate::{Error, Result, kif};

/// How deep the proof of one sentence may go.
const MAX_DEPTH: usize = 10_000;
/// The answers to one query, such as a role's legal moves.
const MAX_ANSWERS: usize = 1_000_000;
/// The symbols in a state, or in all of a role's moves.
const MAX_SYMBOLS: usize = 10_000_000;
/// How much the terms and the answers may grow for one position.
const MAX_NEW_BYTES: usize = 256 << 20;

/// Called with each solution in the bindings. Returns whether to stop.
type Solution<'a> = &'a mut dyn FnMut(&mut Prover) -> Result<bool>;

/// A clause in use, and where its variables start in the bindings.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub clause: &'a Clause,
    base: usize,
    /// Whether every solution is wanted, also those that differ only where nothing looks.
    exhaustive: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Prover {
    pub terms: Terms,
    tables: Tables,
    /// For each clause, a plan for each set of variables that a query has bound.
    plans: Vec<Vec<(Variables, Arc<Plan>)>>,
    /// The `true` sentences by their proposition's symbol, and the `does` sentences.
    state: Vec<(Symbol, Vec<Term>)>,
    moves: Vec<Term>,
    bindings: Vec<Term>,
    scratch: Vec<Term>,
    depth: usize,
    /// Whether a negation that depends on the state counts as true.
    pub optimistic: bool,
    /// The steps left before it gives up.
    steps_left: u64,
    /// The size of the terms and the answers at which it gives up.
    max_bytes: usize,
}

impl Prover {
    pub fn new(rules: &Rules) -> Self {
        let plans = vec![Vec::new(); rules.clauses.len()];
        Self { terms: rules.terms.clone(), plans, ..Self::default() }
    }

    /// Starts a piece of work that may take `steps`, and [`MAX_NEW_BYTES`] of memory.
    pub fn allow(&mut self, steps: u64) {
        (self.steps_left, self.max_bytes) = (steps, self.bytes() + MAX_NEW_BYTES);
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.terms.bytes() + self.tables.bytes()
    }

    #[inline]
    fn check_memory(&self) -> Result<()> {
        if self.bytes() > self.max_bytes {
            let cause = format!("one position takes over {} MiB to work out", MAX_NEW_BYTES >> 20);
            return Err(Error::TooLarge(cause));
        }
        Ok(())
    }

    /// Makes exactly these propositions true.
    pub fn set_state(&mut self, propositions: &[Term]) {
        self.tables.forget(Level::State);
        self.state.iter_mut().for_each(|(_, sentences)| sentences.clear());
        (self.depth, self.steps_left) =
            (0, self.steps_left.saturating_sub(propositions.len() as u64));
        self.bindings.clear();
        for &proposition in propositions {
            let (symbol, sentence) =
                (self.terms.symbol(proposition), self.terms.make(TRUE, &[proposition]));
            self.tables.store(sentence, Level::State, &[sentence]);
            match self.state.iter_mut().find(|(known, _)| *known == symbol) {
                Some((_, sentences)) => sentences.push(sentence),
                None => self.state.push((symbol, vec![sentence])),
            }
        }
    }

    /// Has each role make the move beside it.
    pub fn set_moves(&mut self, moves: impl IntoIterator<Item = (Term, Term)>) {
        self.tables.forget(Level::Move);
        self.moves.clear();
        for (role, mv) in moves {
            let sentence = self.terms.make(DOES, &[role, mv]);
            self.tables.store(sentence, Level::Move, &[sentence]);
            self.moves.push(sentence);
        }
    }

    /// The last argument of each true sentence `(relation arguments... ?)`, in [`Terms::compare`]'s
    /// order.
    pub fn values(&mut self, rules: &Rules, relation: Symbol, first: &[Term]) -> Result<Vec<Term>> {
        let query = self.terms.make(relation, &[first, &[Term::ANY]].concat());
        let found = self.solve(rules, query)?;
        let value = |index| self.terms.arguments(self.tables.answer(found, index))[first.len()];
        let mut values: Vec<Term> = (0..found.len()).map(value).collect();
        if values.iter().any(|&value| self.terms.depth(value) >= kif::MAX_DEPTH) {
            return Err(Error::TooLarge(format!("a term nests {} deep", kif::MAX_DEPTH)));
        }
        let spend = |left, &value| self.terms.spend_size(value, left);
        if values.iter().try_fold(MAX_SYMBOLS, spend).is_none() {
            let name = rules.symbols.name(relation);
            let cause = format!("the answers to '{name}' have over {MAX_SYMBOLS} symbols");
            return Err(Error::TooLarge(cause));
        }
        values.sort_unstable_by(|&one, &other| self.terms.compare(one, other));
        Ok(values)
    }

    pub fn holds(&mut self, rules: &Rules, sentence: Term) -> Result<bool> {
        Ok(self.solve(rules, sentence)?.len() > 0)
    }

    /// Adds to `known` what one clause derives. What is known already costs little.
    pub fn derive(&mut self, rules: &Rules, clause: usize, known: Answers) -> Result<Answers> {
        let table = self.tables.borrow(known);
        self.apply(rules, clause, Term::ANY, table)?;
        Ok(self.tables.give_back())
    }

    /// Calls `found` for each way in which the body of a clause for `sentence` holds.
    pub fn each_instance(
        &mut self,
        rules: &Rules,
        sentence: Term,
        mut found: impl FnMut(&mut Self, Frame),
    ) -> Result<()> {
        for &index in &rules.relation(self.terms.symbol(sentence)).clauses {
            let Some((frame, plan)) = self.enter(rules, index, sentence) else { continue };
            let frame = Frame { exhaustive: true, ..frame };
            self.search(rules, frame, &plan.steps, &mut |prover| {
                found(prover, frame);
                prover.spend(frame.clause.body.len()).map(|()| false)
            })?;
            self.bindings.truncate(frame.base);
        }
        Ok(())
    }

    /// `pattern` with the frame's bindings, and a hole for each variable without one.
    #[inline]
    pub fn instantiate(&mut self, pattern: &Pattern, frame: Frame) -> Term {
        match pattern {
            Pattern::Ground(term) => *term,
            Pattern::Variable(variable) => self.bindings[frame.base + usize::from(*variable)],
            Pattern::Compound(symbol, arguments) => self.build(*symbol, arguments, frame),
        }
    }

    fn build(&mut self, symbol: Symbol, arguments: &[Pattern], frame: Frame) -> Term {
        let start = self.scratch.len();
        for argument in arguments {
            let term = self.instantiate(argument, frame);
            self.scratch.push(term);
        }
        let term = self.terms.make(symbol, &self.scratch[start..]);
        self.scratch.truncate(start);
        term
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Result<()> {
        let spent = || Error::TooLarge("one position takes too many steps to work out".into());
        let left = self.steps_left.checked_sub(steps as u64).ok_or_else(spent)?;
        // Once in 1024 steps is often enough.
        let is_due = (std::mem::replace(&mut self.steps_left, left) ^ left) >= 1024;
        if is_due { self.check_memory() } else { Ok(()) }
    }

    /// The true sentences that fill the holes of `query`.
    #[inline]
    fn solve(&mut self, rules: &Rules, query: Term) -> Result<Found> {
        match self.tables.look_up(query) {
            // The answers of an open query have been copied.
            Lookup::Known(found) => self.check_memory().map(|()| found),
            Lookup::Stale(table) => {
                self.evaluate(rules, query, table)?;
                Ok(self.tables.so_far(table))
            }
            Lookup::New => self.solve_new_query(rules, query),
        }
    }

    fn solve_new_query(&mut self, rules: &Rules, query: Term) -> Result<Found> {
        let (symbol, terms) = (self.terms.symbol(query), &self.terms);
        let relation = rules.relation(symbol);
        let arguments = terms.arguments(query);
        let mut candidates: Vec<&[Term]> = Vec::new();
        match symbol {
            // Those without a hole were stored when they were given.
            TRUE | DOES if !terms.has_hole(query) => return Ok(Found::NOTHING),
            TRUE => candidates.extend(self.state.iter().filter_map(|(kind, sentences)| {
                (arguments[0] == Term::ANY || *kind == terms.symbol(arguments[0]))
                    .then_some(&sentences[..])
            })),
            DOES => candidates.push(&self.moves),
            _ if relation.facts.is_empty() => {}
            _ => {
                let known =
                    arguments.iter().copied().enumerate().filter(|key| !terms.has_hole(key.1));
                let lists =
                    known.map(|key| relation.facts_by_argument.get(&key).map_or(&[][..], |l| l));
                candidates.extend(lists.chain([&relation.facts[..]]).min_by_key(|list| list.len()));
            }
        }
        let looked_at: usize = candidates.iter().map(|list| list.len()).sum();
        let table = self.tables.open(query, relation.level);
        for &fact in candidates.into_iter().flatten().filter(|&&fact| terms.covers(query, fact)) {
            self.tables.add(table, fact);
        }
        self.spend(4 + looked_at / 4)?;
        let outer = self.tables.begin_pass();
        loop {
            let growth = self.tables.growth();
            self.evaluate(rules, query, table)?;
            if !self.tables.needs_another_pass(table, growth) {
                return Ok(self.tables.close(table, outer));
            }
        }
    }

    fn evaluate(&mut self, rules: &Rules, query: Term, table: usize) -> Result<()> {
        if self.depth == MAX_DEPTH || self.terms.depth(query) > kif::MAX_DEPTH {
            return Err(self.endless_recursion(rules, query));
        }
        self.depth += 1;
        for &clause in &rules.relation(self.terms.symbol(query)).clauses {
            if self.tables.contains(table, query) {
                break;
            }
            self.apply(rules, clause, query, table)?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn endless_recursion(&self, rules: &Rules, sentence: Term) -> Error {
        let symbol = self.terms.symbol(sentence);
        let line =
            rules.relation(symbol).clauses.last().map_or(1, |&last| rules.clauses[last].line);
        Error::at(line, format!("the recursion of '{}' has no end", rules.symbols.name(symbol)))
    }

    /// Adds to `table` the answers to `query` that one clause gives.
    fn apply(&mut self, rules: &Rules, clause: usize, query: Term, table: usize) -> Result<()> {
        let Some((frame, plan)) = self.enter(rules, clause, query) else { return Ok(()) };
        // Once the head is known, one solution of the rest is enough.
        let (naming, proving) = plan.steps.split_at(plan.head_known_after);
        self.search(rules, frame, naming, &mut |prover| {
            let head = prover.instantiate(&frame.clause.head.pattern, frame);
            let is_new = prover.terms.covers(query, head) && !prover.tables.contains(table, head);
            if is_new && prover.search(rules, frame, proving, &mut |_| Ok(true))? {
                if prover.terms.depth(head) > kif::MAX_DEPTH {
                    return Err(prover.endless_recursion(rules, head));
                } else if prover.tables.len(table) >= MAX_ANSWERS {
                    let name = rules.symbols.name(frame.clause.head.relation);
                    return Err(Error::TooLarge(format!(
                        "the rule on line {} gives '{name}' over {MAX_ANSWERS} answers in one position",
                        frame.clause.line
                    )));
                }
                prover.tables.add(table, head);
            }
            Ok(false)
        })?;
        self.bindings.truncate(frame.base);
        Ok(())
    }

    /// Starts a clause for `query`, unless its head cannot match.
    fn enter<'a>(
        &mut self,
        rules: &'a Rules,
        index: usize,
        query: Term,
    ) -> Option<(Frame<'a>, Arc<Plan>)> {
        let (clause, base) = (&rules.clauses[index], self.bindings.len());
        self.steps_left = self.steps_left.saturating_sub(1);
        self.bindings.resize(base + clause.variable_names.len(), Term::ANY);
        if !bind(&self.terms, &clause.head.pattern, query, &mut self.bindings[base..]) {
            self.bindings.truncate(base);
            return None;
        }
        let values = self.bindings[base..].iter().rev();
        let bound = values.fold(0, |set, &value| set << 1 | Variables::from(value != Term::ANY));
        let plans = &mut self.plans[index];
        let known = plans.iter().position(|(given, _)| *given == bound).unwrap_or_else(|| {
            plans.push((bound, Arc::new(Plan::new(rules, clause, bound))));
            plans.len() - 1
        });
        Some((Frame { clause, base, exhaustive: false }, plans[known].1.clone()))
    }

    /// Calls `solution` for each way to satisfy `steps`. Returns whether it asked to stop.
    fn search(
        &mut self,
        rules: &Rules,
        frame: Frame,
        mut steps: &[Step],
        solution: Solution,
    ) -> Result<bool> {
        while let Some(step) = steps.split_off_first() {
            self.spend(1)?;
            let passes = match &frame.clause.body[step.literal] {
                Literal::Compare { sides: [left, right], equal } => {
                    (self.instantiate(left, frame) == self.instantiate(right, frame)) == *equal
                }
                Literal::Not(sentence) => {
                    (self.optimistic && rules.relation(sentence.relation).level > Level::Static)
                        || self.look_for(rules, &sentence.pattern, frame)?.len() == 0
                }
                Literal::Holds(sentence) => {
                    let found = self.look_for(rules, &sentence.pattern, frame)?;
                    if !step.binds.is_empty() {
                        return self.branch(rules, frame, step, found, steps, solution);
                    }
                    found.len() > 0
                }
            };
            if !passes {
                return Ok(false);
            }
        }
        solution(self)
    }

    #[inline]
    fn look_for(&mut self, rules: &Rules, pattern: &Pattern, frame: Frame) -> Result<Found> {
        let query = self.instantiate(pattern, frame);
        if let Some(found) = self.tables.finished(query) {
            return Ok(found);
        }
        // A proof can be deeper than a thread's stack. A clause binds at most 128 times.
        stacker::maybe_grow(256 << 10, 4 << 20, || self.solve(rules, query))
    }

    /// Goes on to the `rest` of the steps with each of the answers that `step` has `found`.
    fn branch(
        &mut self,
        rules: &Rules,
        frame: Frame,
        step: &Step,
        found: Found,
        rest: &[Step],
        solution: Solution,
    ) -> Result<bool> {
        let sentence = frame.clause.body[step.literal].sentence().expect("only a sentence binds");
        for index in 0..found.len() {
            self.spend(1)?;
            let answer = self.tables.answer(found, index);
            let fits =
                bind(&self.terms, &sentence.pattern, answer, &mut self.bindings[frame.base..]);
            let stop = fits && self.search(rules, frame, rest, solution)?;
            for &variable in &step.binds {
                self.bindings[frame.base + usize::from(variable)] = Term::ANY;
            }
            if stop || (fits && step.has_unused_bindings && !frame.exhaustive) {
                return Ok(stop);
            }
        }
        Ok(false)
    }
}

/// Matches `pattern` with `term`, giving values to its variables. A part with a hole gives none.
#[inline]
fn bind(terms: &Terms, pattern: &Pattern, term: Term, values: &mut [Term]) -> bool {
    match pattern {
        Pattern::Ground(ground) => *ground == term || terms.covers(term, *ground),
        Pattern::Variable(_) if terms.has_hole(term) => true,
        Pattern::Variable(variable) => {
            let value = &mut values[usize::from(*variable)];
            if *value == Term::ANY {
                *value = term;
            }
            *value == term
        }
        Pattern::Compound(symbol, arguments) => {
            term == Term::ANY
                || (terms.symbol(term) == *symbol && bind_all(terms, arguments, term, values))
        }
    }
}

fn bind_all(terms: &Terms, patterns: &[Pattern], term: Term, values: &mut [Term]) -> bool {
    let mut pairs = patterns.iter().zip(terms.arguments(term));
    pairs.all(|(pattern, &term)| bind(terms, pattern, term, values))
}
