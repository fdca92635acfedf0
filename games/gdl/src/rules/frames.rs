//! Frame rules: those that keep a true proposition true.

use std::sync::Arc;

use super::clause::{Clause, Literal, NEXT, Pattern, Sentence};
use super::sheet::{Relation, Rules};

/// Gives a relation of its own to each frame rule's condition that ignores part of the proposition.
///
/// Whether a move leaves a cell alone is then grounded once for the cell, and not once for each
/// piece that could stand on it. The new literal comes last, so its arguments always have values.
pub fn split(rules: &mut Rules) {
    for index in rules.relation(NEXT).clauses.clone() {
        let clause = &rules.clauses[index];
        let head = clause.head.pattern.variables();
        let (mut body, condition): (Vec<Literal>, Vec<Literal>) =
            clause.body.iter().cloned().partition(|literal| literal.variables() & !head == 0);
        let shared = head & condition.iter().fold(0, |all, literal| all | literal.variables());
        if !clause.is_frame_rule() || condition.is_empty() || shared == head {
            continue;
        }
        let variables = (0..clause.variable_names.len() as u8).filter(|it| shared >> it & 1 == 1);
        let arguments: Arc<[Pattern]> = variables.map(Pattern::Variable).collect();
        // No name in a sheet has a space.
        let relation = rules.symbols.add(&format!("frame {index}"), arguments.len());
        let head = Sentence { relation, pattern: Pattern::Compound(relation, arguments) };
        let used = condition.iter().filter_map(Literal::sentence);
        let level = used.map(|it| rules.relation(it.relation).level).max().unwrap_or_default();
        body.push(Literal::Holds(head.clone()));
        let own = Clause { head, body: condition, ..clause.clone() };
        let clauses = vec![rules.clauses.len()];
        rules.relations.push(Relation { clauses, level, ..Relation::default() });
        rules.clauses.push(own);
        rules.clauses[index].body = body;
    }
}
