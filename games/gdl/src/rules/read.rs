//! Turns KIF into clauses, and checks the arities on the way.

use std::collections::BTreeSet;
use std::sync::Arc;

use kiban_game::text::excerpt;
use kiban_game::{mix, stable_hash};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, Literal, Pattern, Sentence, Variables};
use super::clause::{DOES, GOAL, KEYWORDS, LEGAL, ROLE, TRUE};
use super::sheet::{Relation, Rules};
use crate::kif::{self, Expression};
use crate::terms::{Symbol, Symbols, Terms};
use crate::{Error, Result};

const MAX_ROLES: usize = 255;
const MAX_ARGUMENTS: usize = 1000;
/// In one rule, once its `or`s are multiplied out, and in the whole sheet.
const MAX_LITERALS: usize = 1_000_000;
const CONNECTIVES: [&str; 5] = ["<=", "not", "or", "and", "distinct"];

/// Alternatives, each a list of literals that must all hold.
type Alternatives = Vec<Vec<Literal>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Relation,
    Function,
}

#[derive(Default)]
struct Reader {
    symbols: Symbols,
    terms: Terms,
    clauses: Vec<Clause>,
    literals: usize,
    /// The arity with which each name was first used, and where.
    arities: FxHashMap<(Use, String), (usize, u32)>,
    /// Those of the rule being read.
    variables: Vec<String>,
}

pub fn sheet(text: &str) -> Result<Rules> {
    if !text.to_ascii_lowercase().contains("role") {
        return Err(no_role());
    }
    let parsed = kif::parse(text)?;
    // GGP messages and some tools put the whole sheet in one more list.
    let rules = match &parsed[..] {
        [only] if only.call().is_none() => only.list().unwrap_or_default(),
        all => all,
    };
    let mut reader = Reader::default();
    for (name, arity) in KEYWORDS {
        reader.symbols.add(name, arity);
    }
    let mut hashes = BTreeSet::new();
    for rule in rules {
        reader.rule(rule)?;
        hashes.insert(stable_hash(reader.canonical(rule).as_bytes()));
    }
    reader.finish(hashes)
}

fn no_role() -> Error {
    Error::Invalid("not a GDL rulesheet: it has no (role ...) fact".into())
}

impl Reader {
    fn rule(&mut self, rule: &Expression) -> Result<()> {
        self.variables.clear();
        let fault = |cause: &str| Err(Error::at(rule.line, cause));
        let (head, body) = match rule.call() {
            Some(("<=", [head, body @ ..])) => (head, body),
            Some(("<=", [])) => return fault("a rule needs a head"),
            _ => (rule, &[][..]),
        };
        let head = self.sentence(head)?;
        let is_fact = body.is_empty() && matches!(head.pattern, Pattern::Ground(_));
        if [TRUE, DOES].contains(&head.relation) {
            let name = self.symbols.name(head.relation);
            return fault(&format!("'{name}' cannot be a fact or a rule's head"));
        }
        if head.relation == ROLE && !is_fact {
            return fault("a role must be a plain fact");
        }
        let bodies = self.all_of(body, true, rule.line)?;
        let variable_names: Arc<[String]> = self.variables.as_slice().into();
        for mut body in bodies {
            body.extend(implied_role(&head, &body));
            self.literals += body.len().max(1);
            check_size(self.literals, rule.line)?;
            let variable_names = variable_names.clone();
            self.clauses.push(Clause { head: head.clone(), body, variable_names, line: rule.line });
        }
        Ok(())
    }

    /// The ways in which every one of `parts` can have the truth value `holds`.
    fn all_of(&mut self, parts: &[Expression], holds: bool, line: u32) -> Result<Alternatives> {
        let mut ways = vec![Vec::new()];
        for part in parts {
            let more = self.literal(part, holds)?;
            if let [only] = &more[..] {
                check_size(ways.len() * (ways.first().map_or(0, Vec::len) + only.len()), line)?;
                ways.iter_mut().for_each(|way| way.extend_from_slice(only));
                continue;
            }
            let size = |ways: &Alternatives| ways.iter().map(|way| way.len() + 1).sum::<usize>();
            check_size(size(&ways) * more.len() + size(&more) * ways.len(), line)?;
            let longer = ways.iter().flat_map(|way| more.iter().map(|it| [&way[..], it].concat()));
            ways = longer.collect();
        }
        Ok(ways)
    }

    fn literal(&mut self, literal: &Expression, holds: bool) -> Result<Alternatives> {
        let line = literal.line;
        let (name, parts) = literal.call().unwrap_or_default();
        match (name.to_ascii_lowercase().as_str(), parts, holds) {
            ("not", [inner], _) => self.literal(inner, !holds),
            ("not", ..) => Err(Error::at(line, "'not' takes one literal")),
            ("distinct", [left, right], _) => {
                let sides = [self.term(left)?, self.term(right)?];
                Ok(vec![vec![Literal::Compare { sides, equal: !holds }]])
            }
            ("distinct", ..) => Err(Error::at(line, "'distinct' takes two terms")),
            ("and", _, true) | ("or", _, false) => self.all_of(parts, holds, line),
            ("and" | "or", ..) => {
                let (mut ways, mut size) = (Vec::new(), 0);
                for part in parts {
                    let more = self.literal(part, holds)?;
                    size += more.iter().map(|way| way.len().max(1)).sum::<usize>();
                    check_size(size, line)?;
                    ways.extend(more);
                }
                Ok(ways)
            }
            _ => {
                let sign = if holds { Literal::Holds } else { Literal::Not };
                Ok(vec![vec![sign(self.sentence(literal)?)]])
            }
        }
    }

    fn sentence(&mut self, sentence: &Expression) -> Result<Sentence> {
        let (relation, pattern) = self.compound(sentence, Use::Relation)?;
        if relation == GOAL
            && let Some((_, [_, value])) = sentence.call()
            && !value.word().is_some_and(|word| word.starts_with('?') || is_goal_value(word))
        {
            let value = excerpt(&value.to_string());
            return Err(Error::at(sentence.line, format!("a goal is 0 to 100, not '{value}'")));
        }
        Ok(Sentence { relation, pattern })
    }

    fn term(&mut self, term: &Expression) -> Result<Pattern> {
        let Some(name) = term.word().filter(|word| word.starts_with('?')) else {
            return Ok(self.compound(term, Use::Function)?.1);
        };
        let index = self.variable(name).unwrap_or_else(|| {
            self.variables.push(name.to_lowercase());
            self.variables.len() - 1
        });
        if index >= Variables::BITS as usize {
            let cause = format!("a rule has more than {} variables", Variables::BITS);
            return Err(Error::at(term.line, cause));
        }
        Ok(Pattern::Variable(index as u8))
    }

    fn variable(&self, name: &str) -> Option<usize> {
        let name = name.to_lowercase();
        self.variables.iter().position(|known| *known == name)
    }

    fn compound(&mut self, expression: &Expression, role: Use) -> Result<(Symbol, Pattern)> {
        let line = expression.line;
        let Some((name, arguments)) = expression.call().filter(|(name, _)| !name.starts_with('?'))
        else {
            let found = excerpt(&expression.to_string());
            return Err(Error::at(line, format!("'{found}' does not start with a name")));
        };
        self.check_arity(name, arguments.len(), role, line)?;
        let symbol = self.symbols.add(name, arguments.len());
        let arguments: Arc<[Pattern]> =
            arguments.iter().map(|argument| self.term(argument)).collect::<Result<_>>()?;
        let ground = |pattern: &Pattern| match pattern {
            Pattern::Ground(term) => Some(*term),
            _ => None,
        };
        Ok(match arguments.iter().map(ground).collect::<Option<Vec<_>>>() {
            Some(terms) => (symbol, Pattern::Ground(self.terms.make(symbol, &terms))),
            None => (symbol, Pattern::Compound(symbol, arguments)),
        })
    }

    fn check_arity(&mut self, name: &str, arity: usize, role: Use, line: u32) -> Result<()> {
        let key = name.to_lowercase();
        let name = excerpt(name);
        let fault = |cause: String| Err(Error::at(line, cause));
        if arity > MAX_ARGUMENTS {
            return fault(format!("'{name}' has more than {MAX_ARGUMENTS} arguments"));
        }
        if key == "<=" || (role == Use::Relation && CONNECTIVES.contains(&key.as_str())) {
            return fault(format!("'{name}' cannot stand here"));
        }
        let kind = match (role, KEYWORDS.iter().find(|(keyword, _)| *keyword == key)) {
            // A constant may share its name with a function.
            (Use::Function, _) if arity == 0 => return Ok(()),
            (Use::Function, _) => "function",
            (Use::Relation, Some(&(_, fixed))) if fixed != arity => {
                return fault(format!(
                    "the relation '{name}' has arity {fixed} in GDL, not {arity}"
                ));
            }
            (Use::Relation, _) => "relation",
        };
        match *self.arities.entry((role, key)).or_insert((arity, line)) {
            (first, _) if first == arity => Ok(()),
            (first, earlier) => fault(format!(
                "the {kind} '{name}' has arity {arity} here, but arity {first} on line {earlier}"
            )),
        }
    }

    /// The rule just read, in one spelling.
    fn canonical(&self, part: &Expression) -> String {
        match part.call() {
            Some((name, [])) => match self.variable(name) {
                Some(index) => format!("?{index}"),
                None => name.to_lowercase(),
            },
            Some(("<=", [fact])) => self.canonical(fact),
            _ => kif::list(part.list().unwrap_or_default().iter().map(|item| self.canonical(item))),
        }
    }

    fn finish(self, hashes: BTreeSet<u64>) -> Result<Rules> {
        let Self { symbols, terms, clauses: all, .. } = self;
        let mut relations = vec![Relation::default(); symbols.len()];
        let (mut clauses, mut seen) = (Vec::new(), FxHashSet::default());
        for clause in all {
            let relation = &mut relations[clause.head.relation.index()];
            match clause.head.pattern {
                Pattern::Ground(fact) if clause.body.is_empty() => {
                    if seen.insert(fact) {
                        relation.facts.push(fact);
                        for key in terms.arguments(fact).iter().copied().enumerate() {
                            relation.facts_by_argument.entry(key).or_default().push(fact);
                        }
                    }
                }
                _ => {
                    relation.clauses.push(clauses.len());
                    clauses.push(clause);
                }
            }
        }
        let (name, fingerprint, warnings) = (None, 0, Vec::new());
        let mut rules = Rules { symbols, terms, clauses, relations, name, fingerprint, warnings };
        let roles = rules.roles();
        match roles.len() {
            0 => return Err(no_role()),
            1..=MAX_ROLES => {}
            _ => return Err(Error::TooLarge(format!("more than {MAX_ROLES} roles"))),
        }
        let roles = stable_hash(roles.join(" ").to_lowercase().as_bytes());
        rules.fingerprint = hashes.into_iter().fold(roles, |all, hash| mix(all ^ hash));
        Ok(rules)
    }
}

/// The first argument of `legal` and `goal` can only be a role, so a variable there needs no other
/// literal to bind it.
fn implied_role(head: &Sentence, body: &[Literal]) -> Option<Literal> {
    let Pattern::Compound(LEGAL | GOAL, arguments) = &head.pattern else { return None };
    let role @ Pattern::Variable(_) = &arguments[0] else { return None };
    let binds = |literal: &Literal| {
        matches!(literal, Literal::Holds(_)) && literal.variables() & role.variables() != 0
    };
    let pattern = Pattern::Compound(ROLE, [role.clone()].into());
    (!body.iter().any(binds)).then_some(Literal::Holds(Sentence { relation: ROLE, pattern }))
}

fn is_goal_value(word: &str) -> bool {
    word.parse::<u8>().is_ok_and(|value| value <= 100)
}

fn check_size(literals: usize, line: u32) -> Result<()> {
    if literals > MAX_LITERALS {
        let cause =
            format!("with each 'or' multiplied out, there are over {MAX_LITERALS} literals");
        return Err(Error::at(line, cause));
    }
    Ok(())
}
