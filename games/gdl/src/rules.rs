//! A rulesheet as clauses without `or`, checked and indexed.

mod check;
mod frames;
mod read;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Result;
use crate::terms::{Symbol, Symbols, Term, Terms};

/// The relations that GDL defines, with their arities. Their places here are their symbols.
const KEYWORDS: [(&str, usize); 8] = [
    ("role", 1),
    ("init", 1),
    ("true", 1),
    ("does", 2),
    ("next", 1),
    ("legal", 2),
    ("goal", 2),
    ("terminal", 0),
];
pub(crate) const ROLE: Symbol = Symbol(0);
pub(crate) const INIT: Symbol = Symbol(1);
pub(crate) const TRUE: Symbol = Symbol(2);
pub(crate) const DOES: Symbol = Symbol(3);
pub(crate) const NEXT: Symbol = Symbol(4);
pub(crate) const LEGAL: Symbol = Symbol(5);
pub(crate) const GOAL: Symbol = Symbol(6);
pub(crate) const TERMINAL: Symbol = Symbol(7);

/// The comment that gives a sheet its name.
const NAME_MARK: &str = "; name: ";

/// A set of a clause's variables.
pub(crate) type Variables = u128;

/// A term that may hold variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Ground(Term),
    Variable(u8),
    Compound(Symbol, Box<[Pattern]>),
}

impl Pattern {
    /// Whether some values of the variables could make the two equal. It errs towards yes.
    pub fn may_equal(&self, other: &Self, terms: &Terms) -> bool {
        match (self, other) {
            (Self::Variable(_), _) | (_, Self::Variable(_)) => true,
            (Self::Ground(one), Self::Ground(other)) => one == other,
            (Self::Compound(one, ours), Self::Compound(other, theirs)) => {
                one == other && ours.iter().zip(theirs).all(|(a, b)| a.may_equal(b, terms))
            }
            (Self::Compound(symbol, ours), &Self::Ground(term))
            | (&Self::Ground(term), Self::Compound(symbol, ours)) => {
                let mut pairs = ours.iter().zip(terms.arguments(term));
                *symbol == terms.symbol(term)
                    && pairs.all(|(a, &b)| a.may_equal(&Self::Ground(b), terms))
            }
        }
    }

    pub fn variables(&self) -> Variables {
        match self {
            Self::Ground(_) => 0,
            Self::Variable(variable) => 1 << variable,
            Self::Compound(_, arguments) => {
                arguments.iter().fold(0, |all, argument| all | argument.variables())
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Sentence {
    pub relation: Symbol,
    pub pattern: Pattern,
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Holds(Sentence),
    Not(Sentence),
    /// `distinct`, or its negation if `equal` is set.
    Compare {
        sides: [Pattern; 2],
        equal: bool,
    },
}

impl Literal {
    pub fn sentence(&self) -> Option<&Sentence> {
        match self {
            Self::Holds(sentence) | Self::Not(sentence) => Some(sentence),
            Self::Compare { .. } => None,
        }
    }

    pub fn variables(&self) -> Variables {
        match self {
            Self::Holds(sentence) | Self::Not(sentence) => sentence.pattern.variables(),
            Self::Compare { sides: [left, right], .. } => left.variables() | right.variables(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub head: Sentence,
    pub body: Vec<Literal>,
    pub variable_names: Vec<String>,
    pub line: u32,
}

/// What a relation's truth depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    #[default]
    Static,
    State,
    Move,
}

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
    name: Option<String>,
    fingerprint: u64,
    warnings: Vec<String>,
}

impl Rules {
    /// Reads a rulesheet and checks its arities, safety and stratification.
    pub fn parse(text: &str) -> Result<Arc<Self>> {
        let mut rules = read::sheet(text)?;
        let name = text.lines().rev().find_map(|line| line.strip_prefix(NAME_MARK));
        rules.name = name.map(|name| name.trim().into());
        check::all(&mut rules)?;
        frames::split(&mut rules);
        Ok(Arc::new(rules))
    }

    /// The sheet `text` with a last line that gives it `name`.
    pub fn with_name(text: &str, name: &str) -> String {
        format!("{}\n{NAME_MARK}{}\n", text.trim_end(), name.replace(char::is_control, " "))
    }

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
