//! Clauses and their parts.

use std::sync::Arc;

use crate::terms::{Symbol, Term, Terms};

/// The relations that GDL defines, with their arities. Their places here are their symbols.
pub const KEYWORDS: [(&str, usize); 8] = [
    ("role", 1),
    ("init", 1),
    ("true", 1),
    ("does", 2),
    ("next", 1),
    ("legal", 2),
    ("goal", 2),
    ("terminal", 0),
];
pub const ROLE: Symbol = Symbol(0);
pub const INIT: Symbol = Symbol(1);
pub const TRUE: Symbol = Symbol(2);
pub const DOES: Symbol = Symbol(3);
pub const NEXT: Symbol = Symbol(4);
pub const LEGAL: Symbol = Symbol(5);
pub const GOAL: Symbol = Symbol(6);
pub const TERMINAL: Symbol = Symbol(7);

/// A set of a clause's variables.
pub type Variables = u128;

/// A term that may hold variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Ground(Term),
    Variable(u8),
    Compound(Symbol, Arc<[Pattern]>),
}

impl Pattern {
    /// Whether some values of the variables could make the two equal. It errs towards yes.
    pub fn may_equal(&self, other: &Self, terms: &Terms) -> bool {
        match (self, other) {
            (Self::Variable(_), _) | (_, Self::Variable(_)) => true,
            (Self::Ground(one), Self::Ground(other)) => one == other,
            (Self::Compound(one, ours), Self::Compound(other, theirs)) => {
                one == other && ours.iter().zip(theirs.iter()).all(|(a, b)| a.may_equal(b, terms))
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
pub struct Sentence {
    pub relation: Symbol,
    pub pattern: Pattern,
}

#[derive(Clone, Debug)]
pub enum Literal {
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
pub struct Clause {
    pub head: Sentence,
    pub body: Vec<Literal>,
    pub variable_names: Arc<[String]>,
    pub line: u32,
}

impl Clause {
    /// Whether it is a frame rule, which can make nothing true that was not.
    pub fn is_frame_rule(&self) -> bool {
        let Pattern::Compound(NEXT, kept) = &self.head.pattern else { return false };
        self.body.iter().any(|literal| {
            matches!(literal, Literal::Holds(Sentence { pattern: Pattern::Compound(TRUE, it), .. }) if it == kept)
        })
    }
}

/// What a relation's truth depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Static,
    State,
    Move,
}
