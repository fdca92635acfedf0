//! The checks that need the whole sheet: stratification, what may depend on what, and safety.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::FxHashSet;

use super::clause::{Clause, Level, Literal, Sentence};
use super::clause::{DOES, GOAL, INIT, LEGAL, NEXT, TERMINAL, TRUE};
use super::sheet::Rules;
use crate::terms::Symbol;
use crate::{Error, Result};

/// An edge leads from each rule's head to the relations in its body.
type Dependencies = DiGraph<(), ()>;

fn node(symbol: Symbol) -> NodeIndex {
    NodeIndex::new(symbol.index())
}

/// Checks `rules`, and fills in each relation's level and the warnings.
pub fn all(rules: &mut Rules) -> Result<()> {
    let mut graph = Dependencies::new();
    for _ in &rules.relations {
        graph.add_node(());
    }
    for clause in &rules.clauses {
        for sentence in clause.body.iter().filter_map(Literal::sentence) {
            graph.add_edge(node(clause.head.relation), node(sentence.relation), ());
        }
    }
    let components = kosaraju_scc(&graph);
    stratification(rules, &components)?;
    set_levels(rules, &graph, &components);
    keywords(rules)?;
    safety(rules, &graph)?;
    undefined(rules);
    Ok(())
}

/// A relation that nothing defines is never true. That is valid, but is usually a misspelling.
fn undefined(rules: &mut Rules) {
    let used = rules.clauses.iter().flat_map(|clause| {
        clause.body.iter().filter_map(Literal::sentence).map(|it| (it.relation, Some(clause.line)))
    });
    let mut seen = FxHashSet::from_iter([TRUE, DOES]);
    let mut warnings = Vec::new();
    for (symbol, line) in [LEGAL, TERMINAL, GOAL].map(|it| (it, None)).into_iter().chain(used) {
        let relation = rules.relation(symbol);
        if relation.facts.is_empty() && relation.clauses.is_empty() && seen.insert(symbol) {
            let cause = format!("no rule defines '{}'", rules.symbols.name(symbol));
            warnings.push(line.map_or(cause.clone(), |line| Error::at(line, cause).to_string()));
        }
    }
    rules.warnings.append(&mut warnings);
}

/// The index of each node's component.
fn component_of(components: &[Vec<NodeIndex>]) -> Vec<usize> {
    let mut indexes = vec![0; components.iter().map(Vec::len).sum()];
    for (index, members) in components.iter().enumerate() {
        members.iter().for_each(|member| indexes[member.index()] = index);
    }
    indexes
}

/// No clause may depend on itself through a negation. That is a little wider than GDL's rule for
/// whole relations, because published sheets define `(goal r 100)` by `(not (goal r 0))`.
fn stratification(rules: &Rules, components: &[Vec<NodeIndex>]) -> Result<()> {
    const MAX_COMPARISONS: usize = 10_000_000;
    let cycle = component_of(components);
    let in_cycle = |clause: &Clause, used: &Sentence| {
        cycle[used.relation.index()] == cycle[clause.head.relation.index()]
    };
    let negates_in_cycle = |clause: &&Clause| {
        clause.body.iter().any(|it| matches!(it, Literal::Not(used) if in_cycle(clause, used)))
    };
    let negating = rules.clauses.iter().filter(negates_in_cycle);
    let suspects = FxHashSet::from_iter(negating.map(|it| cycle[it.head.relation.index()]));

    let mut uses = DiGraph::<(), bool>::new();
    for _ in &rules.clauses {
        uses.add_node(());
    }
    let mut comparisons = 0;
    for (user, clause) in rules.clauses.iter().enumerate() {
        let is_suspect = suspects.contains(&cycle[clause.head.relation.index()]);
        for literal in clause.body.iter().filter(|_| is_suspect) {
            let Some(used) = literal.sentence().filter(|used| in_cycle(clause, used)) else {
                continue;
            };
            for &other in &rules.relation(used.relation).clauses {
                comparisons += 1;
                if comparisons > MAX_COMPARISONS {
                    return Err(Error::at(clause.line, "the rules are not stratified"));
                }
                if rules.clauses[other].head.pattern.may_equal(&used.pattern, &rules.terms) {
                    let negated = matches!(literal, Literal::Not(_));
                    uses.add_edge(NodeIndex::new(user), NodeIndex::new(other), negated);
                }
            }
        }
    }
    let cycle = component_of(&kosaraju_scc(&uses));
    let mut edges = uses.raw_edges().iter().filter(|edge| edge.weight);
    let Some(edge) = edges.find(|it| cycle[it.source().index()] == cycle[it.target().index()])
    else {
        return Ok(());
    };
    let [user, used] = [edge.source(), edge.target()].map(|it| &rules.clauses[it.index()]);
    let [head, negated] = [user, used].map(|it| rules.symbols.name(it.head.relation));
    let cause = format!(
        "the rules are not stratified: '{head}' depends on itself through the negation of '{negated}'"
    );
    Err(Error::at(user.line, cause))
}

/// `components` has what is depended on first.
fn set_levels(rules: &mut Rules, graph: &Dependencies, components: &[Vec<NodeIndex>]) {
    rules.relations[TRUE.index()].level = Level::State;
    rules.relations[DOES.index()].level = Level::Move;
    for members in components {
        let used = members.iter().flat_map(|&member| graph.neighbors(member).chain([member]));
        let level = used.map(|used| rules.relations[used.index()].level).max().unwrap_or_default();
        members.iter().for_each(|member| rules.relations[member.index()].level = level);
    }
}

fn keywords(rules: &Rules) -> Result<()> {
    for Clause { head, body, line, .. } in &rules.clauses {
        let (highest, barred) = match head.relation {
            INIT => (Level::Static, "'true' or 'does'"),
            LEGAL | GOAL | TERMINAL => (Level::State, "'does'"),
            _ => continue,
        };
        let mut used = body.iter().filter_map(Literal::sentence);
        if used.any(|sentence| rules.relation(sentence.relation).level > highest) {
            let name = rules.symbols.name(head.relation);
            return Err(Error::at(*line, format!("'{name}' must not depend on {barred}")));
        }
    }
    Ok(())
}

/// An unsafe rule that the game never uses is only worth a warning: published sheets have them.
fn safety(rules: &mut Rules, graph: &Dependencies) -> Result<()> {
    let mut used = Dfs::empty(graph);
    used.stack.extend([INIT, NEXT, LEGAL, GOAL, TERMINAL].map(node));
    while used.next(graph).is_some() {}
    for Clause { head, body, variable_names, line } in &rules.clauses {
        let (mut bound, mut all) = (0, head.pattern.variables());
        for literal in body {
            all |= literal.variables();
            bound |= if matches!(literal, Literal::Holds(_)) { literal.variables() } else { 0 };
        }
        let Some(name) = variable_names.get((all & !bound).trailing_zeros() as usize) else {
            continue;
        };
        let cause = format!("the variable {name} is in no positive literal of its body");
        let fault = Error::at(*line, format!("the rule is unsafe: {cause}"));
        if used.discovered.contains(head.relation.index()) {
            return Err(fault);
        }
        rules.warnings.push(format!("{fault} (the game does not use this rule)"));
    }
    rules.warnings.dedup();
    Ok(())
}
