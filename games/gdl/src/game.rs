use std::fmt;
use std::sync::Arc;

use kiban_game::MoveError;

use crate::prover::Prover;
use crate::rules::{GOAL, INIT, LEGAL, NEXT, TERMINAL};
use crate::terms::{Symbol, Term};
use crate::{Error, Result, Rules, kif};

/// The steps that the prover may take for one position: some seconds.
const MAX_STEPS: u64 = 50_000_000;

/// The true propositions, in a form that every game and machine of the same [`Rules`] reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(pub(crate) Vec<Symbol>);

/// A game in progress, worked out by the prover.
///
/// A move is known by its role and its place in that role's legal moves, which a
/// [`Machine`](crate::Machine) lists in the same order. `Display` lists the true propositions.
#[derive(Clone, Debug)]
pub struct Gdl {
    rules: Arc<Rules>,
    pub(crate) prover: Prover,
    pub(crate) propositions: Vec<Term>,
    /// By role; all are empty once the game is over.
    pub(crate) legal: Vec<Vec<Term>>,
}

impl Gdl {
    /// The start of a game.
    pub fn new(rules: &Arc<Rules>) -> Result<Self> {
        let mut prover = Prover::new(rules);
        prover.allow(MAX_STEPS);
        let start = prover.values(rules, INIT, &[])?;
        let legal = vec![Vec::new(); rules.role_terms().len()];
        let mut game = Self { rules: rules.clone(), prover, propositions: Vec::new(), legal };
        game.enter_state(start)?;
        Ok(game)
    }

    /// The game after these joint moves.
    pub fn from_history(rules: &Arc<Rules>, moves: &[impl AsRef<str>]) -> Result<Self> {
        let mut game = Self::new(rules)?;
        for (number, text) in (1..).zip(moves) {
            let numbered = |error| Error::Invalid(format!("move {number}: {error}"));
            game.replay(text.as_ref()).map_err(numbered)?;
        }
        Ok(game)
    }

    /// The rules.
    pub fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    /// The number of roles.
    pub fn roles(&self) -> usize {
        self.legal.len()
    }

    /// Whether the state is terminal. One in which a role has no legal move counts as such.
    pub fn is_over(&self) -> bool {
        self.legal[0].is_empty()
    }

    /// Each role's goal: the highest that the rules give it here, or 0 if they give none.
    pub fn goals(&mut self) -> Result<Vec<u8>> {
        let Self { rules, prover, .. } = self;
        let goal = |role| {
            let values = prover.values(rules, GOAL, &[role])?;
            let numbers = values.into_iter().filter_map(|value| goal_value(rules, prover, value));
            Ok(numbers.max().unwrap_or(0))
        };
        rules.role_terms().map(goal).collect()
    }

    /// How many moves `role` has.
    pub fn move_count(&self, role: usize) -> usize {
        self.legal[role].len()
    }

    /// The legal moves of `role`, in KIF.
    pub fn moves(&self, role: usize) -> Vec<String> {
        self.legal[role].iter().map(|&mv| self.text(mv)).collect()
    }

    /// The place of the move `text` among those of `role`.
    pub fn find_move(&self, role: usize, text: &str) -> Result<usize, MoveError> {
        let expression = kif::parse_one(text).map_err(|_| MoveError::new(text, "not one term"))?;
        let term = self.prover.terms.find(&expression, &self.rules.symbols);
        let cause = if self.is_over() { "the game is over" } else { "the rules do not allow it" };
        let place = self.legal[role].iter().position(|&mv| Some(mv) == term);
        place.ok_or_else(|| MoveError::new(text, cause))
    }

    /// Plays the move at each role's place in `picks`.
    pub fn play(&mut self, picks: &[usize]) -> Result<()> {
        let next = self.successor(picks)?;
        self.enter_state(next)
    }

    /// Plays a joint move such as `((mark 1 1) noop)`, and returns its usual spelling.
    pub fn replay(&mut self, text: &str) -> Result<String> {
        let joint = kif::parse_one(text).ok();
        let moves = joint.as_ref().and_then(|joint| joint.list());
        let moves = moves.filter(|moves| moves.len() == self.roles());
        let moves =
            moves.ok_or_else(|| MoveError::new(text, "not a list of one move for each role"))?;
        let picks =
            moves.iter().enumerate().map(|(role, mv)| self.find_move(role, &mv.to_string()));
        let picks = picks.collect::<Result<Vec<_>, _>>()?;
        let text = self.joint_text(&picks);
        self.play(&picks)?;
        Ok(text)
    }

    /// The joint move of `picks`, in KIF.
    pub fn joint_text(&self, picks: &[usize]) -> String {
        kif::list(picks.iter().zip(&self.legal).map(|(&pick, all)| self.text(all[pick])))
    }

    /// The true propositions, in KIF.
    pub fn facts(&self) -> impl Iterator<Item = String> {
        self.propositions.iter().map(|&term| self.text(term))
    }

    /// The present state.
    pub fn state(&self) -> State {
        let mut code = Vec::new();
        self.propositions.iter().for_each(|&term| self.prover.terms.encode(term, &mut code));
        State(code)
    }

    /// Goes to a state of the same rules.
    pub fn jump(&mut self, state: &State) -> Result<()> {
        let (mut code, mut propositions) = (&state.0[..], Vec::new());
        while !code.is_empty() {
            propositions.push(self.prover.terms.decode(&mut code, &self.rules.symbols));
        }
        self.enter_state(propositions)
    }

    pub(crate) fn text(&self, term: Term) -> String {
        self.prover.terms.text(term, &self.rules.symbols)
    }

    pub(crate) fn successor(&mut self, picks: &[usize]) -> Result<Vec<Term>> {
        let moves = picks.iter().zip(&self.legal).map(|(&pick, all)| all[pick]);
        self.prover.allow(MAX_STEPS);
        self.prover.set_moves(self.rules.role_terms().zip(moves));
        self.prover.values(&self.rules, NEXT, &[])
    }

    pub(crate) fn enter_state(&mut self, propositions: Vec<Term>) -> Result<()> {
        let Self { rules, prover, legal, .. } = self;
        prover.allow(MAX_STEPS);
        prover.set_state(&propositions);
        self.propositions = propositions;
        legal.iter_mut().for_each(Vec::clear);
        let terminal = prover.terms.make(TERMINAL, &[]);
        if !prover.holds(rules, terminal)? {
            let all = rules.role_terms().map(|role| prover.values(rules, LEGAL, &[role]));
            let all = all.collect::<Result<Vec<_>>>()?;
            if all.iter().all(|moves| !moves.is_empty()) {
                *legal = all;
            }
        }
        Ok(())
    }
}

/// The number that `term` spells, if it is 0 to 100.
pub(crate) fn goal_value(rules: &Rules, prover: &Prover, term: Term) -> Option<u8> {
    rules.symbols.name(prover.terms.symbol(term)).parse().ok().filter(|&value| value <= 100)
}

impl fmt::Display for Gdl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.facts().collect::<Vec<_>>().join(" "))
    }
}
