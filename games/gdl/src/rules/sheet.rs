//! A rulesheet's clauses and facts, by relation.

use rustc_hash::FxHashMap;

use super::clause::{Clause, Level, ROLE};
use crate::terms::{Symbol, Symbols, Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Relation {
    pub facts: Vec<Term>,
    /// The facts with a given argument in a given place.
    pub facts_by_argument: FxHashMap<(usize, Term), Vec<Term>>,
    pub clauses: Vec<usize>,
    pub level: Level,
}

/// A checked rulesheet.
#[derive(Debug)]
pub struct Rules {
    pub(crate) symbols: Symbols,
    pub(crate) terms: Terms,
    pub(crate) clauses: Vec<Clause>,
    /// By symbol.
    pub(crate) relations: Vec<Relation>,
    pub(super) name: Option<String>,
    pub(super) fingerprint: u64,
    pub(super) warnings: Vec<String>,
}

impl Rules {
    /// The name from [`with_name`](Self::with_name), or else a description by the roles.
    pub fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("the game of {}", self.roles().join(" and ")))
    }

    /// A hash of the rules that ignores comments, layout, case, the names of variables, and the
    /// order of everything but the roles.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// Faults that do not change the game, each with its line.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The roles' names, in the order of a joint move.
    pub fn roles(&self) -> Vec<String> {
        self.role_terms().map(|role| self.terms.text(role, &self.symbols)).collect()
    }

    pub(crate) fn role_terms(&self) -> impl ExactSizeIterator<Item = Term> {
        self.relation(ROLE).facts.iter().map(|&fact| self.terms.arguments(fact)[0])
    }

    #[inline]
    pub(crate) fn relation(&self, symbol: Symbol) -> &Relation {
        &self.relations[symbol.index()]
    }
}
