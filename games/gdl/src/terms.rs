//! Terms, each stored once, so that equal terms are equal numbers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kif::Expression;

/// A name with a number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

impl Symbol {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A stored term. Sentences such as `(true p)` are terms too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The hole in a query, and the value of a variable that has none yet.
    pub const ANY: Self = Self(0);

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The names. Case does not tell two apart, and the first spelling is the one that is printed.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    by_name: FxHashMap<(String, usize), Symbol>,
    spellings: Vec<(String, usize)>,
}

impl Symbols {
    pub fn add(&mut self, name: &str, arity: usize) -> Symbol {
        *self.by_name.entry((name.to_lowercase(), arity)).or_insert_with(|| {
            self.spellings.push((name.into(), arity));
            Symbol(self.spellings.len() as u32 - 1)
        })
    }

    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.by_name.get(&(name.to_lowercase(), arity)).copied()
    }

    pub fn len(&self) -> usize {
        self.spellings.len()
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol.index()].0
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.spellings[symbol.index()].1
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    symbol: Symbol,
    /// Where its arguments start.
    start: u32,
    arity: u16,
    /// How deep it nests, up to 255.
    depth: u8,
    has_hole: bool,
}

/// The store.
#[derive(Clone, Debug)]
pub struct Terms {
    entries: Vec<Entry>,
    arguments: Vec<Term>,
    index: HashTable<Term>,
}

impl Default for Terms {
    fn default() -> Self {
        let any = Entry { symbol: Symbol(u32::MAX), start: 0, arity: 0, depth: 0, has_hole: true };
        Self { entries: vec![any], arguments: Vec::new(), index: HashTable::new() }
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// About what the store takes, with the prover's slot for each term.
    #[inline]
    pub fn bytes(&self) -> usize {
        48 * self.entries.len() + size_of::<Term>() * self.arguments.len()
    }

    /// Takes from `budget` the symbols that writing `term` takes. `None` if they are too many.
    pub fn spend_size(&self, term: Term, budget: usize) -> Option<usize> {
        let (arguments, budget) = (self.arguments(term), budget.checked_sub(1)?);
        if self.depth(term) <= 1 {
            return budget.checked_sub(arguments.len());
        }
        arguments.iter().try_fold(budget, |budget, &argument| self.spend_size(argument, budget))
    }

    #[inline]
    pub fn symbol(&self, term: Term) -> Symbol {
        self.entries[term.index()].symbol
    }

    #[inline]
    pub fn arguments(&self, term: Term) -> &[Term] {
        parts(&self.entries, &self.arguments, term).1
    }

    #[inline]
    pub fn has_hole(&self, term: Term) -> bool {
        self.entries[term.index()].has_hole
    }

    pub fn depth(&self, term: Term) -> usize {
        self.entries[term.index()].depth.into()
    }

    /// The term `(symbol arguments...)`.
    pub fn make(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        let hash = FxBuildHasher.hash_one((symbol, arguments));
        let is_it = |&term: &Term| {
            let (its_symbol, its_arguments) = parts(&self.entries, &self.arguments, term);
            its_symbol == symbol && its_arguments.iter().zip(arguments).all(|(a, b)| a == b)
        };
        if let Some(&term) = self.index.find(hash, is_it) {
            return term;
        }
        let inner = arguments.iter().map(|argument| self.entries[argument.index()]);
        let entry = Entry {
            symbol,
            start: self.arguments.len() as u32,
            arity: arguments.len() as u16,
            depth: inner.clone().map(|entry| entry.depth.saturating_add(1)).max().unwrap_or(0),
            has_hole: inner.clone().any(|entry| entry.has_hole),
        };
        let term = Term(self.entries.len() as u32);
        self.entries.push(entry);
        self.arguments.extend(arguments);
        let rehash =
            |&term: &Term| FxBuildHasher.hash_one(parts(&self.entries, &self.arguments, term));
        self.index.insert_unique(hash, term, rehash);
        term
    }

    /// Whether filling the holes of `query` can give `term`.
    pub fn covers(&self, query: Term, term: Term) -> bool {
        query == term
            || query == Term::ANY
            || (self.has_hole(query)
                && self.symbol(query) == self.symbol(term)
                && (self.arguments(query).iter().zip(self.arguments(term)))
                    .all(|(&query, &term)| self.covers(query, term)))
    }

    /// The term that `expression` spells, if that is stored.
    pub fn find(&self, expression: &Expression, symbols: &Symbols) -> Option<Term> {
        let (name, arguments) = expression.call()?;
        let arguments: Vec<Term> =
            arguments.iter().map(|inner| self.find(inner, symbols)).collect::<Option<_>>()?;
        let key = (symbols.find(name, arguments.len())?, &arguments[..]);
        let is_it = |&term: &Term| parts(&self.entries, &self.arguments, term) == key;
        self.index.find(FxBuildHasher.hash_one(key), is_it).copied()
    }

    /// A term without holes, in KIF.
    pub fn text(&self, term: Term, symbols: &Symbols) -> String {
        let mut text = String::with_capacity(32);
        self.write(term, symbols, &mut text);
        text
    }

    fn write(&self, term: Term, symbols: &Symbols, text: &mut String) {
        let (name, arguments) = (symbols.name(self.symbol(term)), self.arguments(term));
        if arguments.is_empty() {
            return text.push_str(name);
        }
        text.extend(["(", name]);
        for &argument in arguments {
            text.push(' ');
            self.write(argument, symbols, text);
        }
        text.push(')');
    }

    /// Adds the symbols of `term` to `code` in prefix order, which means the same in every store.
    pub fn encode(&self, term: Term, code: &mut Vec<Symbol>) {
        code.push(self.symbol(term));
        self.arguments(term).iter().for_each(|&argument| self.encode(argument, code));
    }

    /// Takes one term off the front of `code`.
    pub fn decode(&mut self, code: &mut &[Symbol], symbols: &Symbols) -> Term {
        let &symbol = code.split_off_first().expect("a code holds whole terms");
        let arguments: Vec<Term> =
            (0..symbols.arity(symbol)).map(|_| self.decode(code, symbols)).collect();
        self.make(symbol, &arguments)
    }

    /// An order of terms that is the same in every store.
    pub fn compare(&self, one: Term, other: Term) -> std::cmp::Ordering {
        self.symbol(one).cmp(&self.symbol(other)).then_with(|| {
            let mut pairs = self.arguments(one).iter().zip(self.arguments(other));
            let unequal = pairs.find(|(one, other)| one != other);
            unequal.map_or(std::cmp::Ordering::Equal, |(&one, &other)| self.compare(one, other))
        })
    }
}

#[inline]
fn parts<'a>(entries: &[Entry], arguments: &'a [Term], term: Term) -> (Symbol, &'a [Term]) {
    let Entry { symbol, start, arity, .. } = entries[term.index()];
    (symbol, &arguments[start as usize..][..arity.into()])
}
