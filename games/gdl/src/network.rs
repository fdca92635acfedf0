//! The rules as a propositional network: ground them, simplify the circuit, and lay it out as a
//! program of two-input gates.

mod circuit;
mod ground;
mod program;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::circuit::Circuit;
use self::ground::MAX_GATES;
pub use self::program::{Program, Wire};
use crate::game::goal_value;
use crate::rules::{DOES, GOAL, LEGAL, NEXT, TERMINAL, TRUE};
use crate::terms::{Symbol, Term};
use crate::{Error, Gdl, Result, Rules, State};

#[derive(Debug)]
pub struct Network {
    /// In KIF, by number. The moves of all roles are numbered in one run, and written `role move`.
    pub proposition_names: Vec<String>,
    pub move_names: Vec<String>,
    /// The numbers of each role's moves.
    pub moves_of: Vec<Range<usize>>,
    /// Each proposition as a [`State`] holds it, and the way back.
    pub codes: Vec<Vec<Symbol>>,
    numbers: FxHashMap<Vec<Symbol>, usize>,
    /// Sets `terminal` and `legal` from the state.
    pub view: Program,
    /// After `view`, sets `goals`.
    pub judge: Program,
    /// After `view` and the moves, sets `next`.
    pub step: Program,
    pub terminal: Wire,
    pub legal: Vec<Wire>,
    /// Each role, a goal and whether it has it, the lowest goal first.
    pub goals: Vec<(usize, u8, Wire)>,
    pub next: Vec<Wire>,
    /// The values that the programs work on: false, the propositions, the moves, then the gates.
    pub slots: usize,
}

impl Gdl {
    /// Every proposition that may become true, and every move that some role may make, in KIF.
    /// Fails with [`Error::TooLarge`] at the limits.
    pub fn vocabulary(rules: &Arc<Rules>) -> Result<[Vec<String>; 2]> {
        let mut start = Self::new(rules)?;
        let (propositions, moves) = ground::domains(rules, &mut start.prover, &start.propositions)?;
        Ok([propositions, moves.concat()]
            .map(|terms| terms.iter().map(|&it| start.text(it)).collect()))
    }
}

impl Network {
    /// Compiles the rules of a game at its start. Fails with [`Error::TooLarge`] at the limits.
    pub fn compile(start: &Gdl) -> Result<Self> {
        let rules = &**start.rules();
        let mut prover = start.prover.clone();
        let (propositions, moves) = ground::domains(rules, &mut prover, &start.propositions)?;
        let roles: Vec<Term> = rules.role_terms().collect();
        let mut moves_of: Vec<Range<usize>> = Vec::new();
        for own in &moves {
            let first = moves_of.last().map_or(0, |before| before.end);
            moves_of.push(first..first + own.len());
        }
        let moves: Vec<[Term; 2]> = (roles.iter().zip(&moves))
            .flat_map(|(&role, own)| own.iter().map(move |&mv| [role, mv]))
            .collect();

        let mut goals = Vec::new();
        for (index, &role) in roles.iter().enumerate() {
            for value in prover.values(rules, GOAL, &[role])? {
                goals.extend(goal_value(rules, &prover, value).map(|goal| (goal, index, value)));
            }
        }
        goals.sort_unstable();
        let terms = &mut prover.terms;
        let judged = goals.iter().map(|&(_, role, it)| terms.make(GOAL, &[roles[role], it]));
        let judged: Vec<Term> = judged.collect();
        let mut inputs: Vec<Term> =
            propositions.iter().map(|&it| terms.make(TRUE, &[it])).collect();
        inputs.extend(moves.iter().map(|pair| terms.make(DOES, pair)));
        let mut viewed: Vec<Term> = moves.iter().map(|pair| terms.make(LEGAL, pair)).collect();
        viewed.push(terms.make(TERMINAL, &[]));
        let following: Vec<Term> = propositions.iter().map(|&it| terms.make(NEXT, &[it])).collect();

        let mut circuit = Circuit::new(propositions.len(), &moves_of);
        let outputs = [viewed, judged, following];
        let signals =
            ground::circuit(rules, &mut prover, &inputs, &outputs.concat(), &mut circuit)?;
        let outputs = outputs.map(|sentences| sentences.iter().map(|it| signals[it]).collect());
        let (slots, [(view, mut legal), (judge, goal_wires), (step, next)]) =
            program::lay_out(&circuit, outputs);
        if slots > MAX_GATES {
            return Err(Error::TooLarge(format!("their network has over {MAX_GATES} gates")));
        }

        let text = |term| prover.terms.text(term, &rules.symbols);
        let code = |&term: &Term| {
            let mut code = Vec::new();
            prover.terms.encode(term, &mut code);
            code
        };
        let goals = goals.iter().zip(goal_wires).map(|(&(goal, role, _), it)| (role, goal, it));
        Ok(Self {
            proposition_names: propositions.iter().map(|&term| text(term)).collect(),
            move_names: moves.iter().map(|pair| pair.map(text).join(" ")).collect(),
            moves_of,
            codes: propositions.iter().map(code).collect(),
            numbers: propositions.iter().map(code).zip(0..).collect(),
            view,
            judge,
            step,
            terminal: legal.pop().expect("the last output is terminal"),
            legal,
            goals: goals.collect(),
            next,
            slots,
        })
    }

    pub fn proposition_slots(&self) -> Range<usize> {
        1..1 + self.next.len()
    }

    pub fn move_slots(&self) -> Range<usize> {
        let first = self.proposition_slots().end;
        first..first + self.legal.len()
    }

    /// The numbers of the propositions that are true in `state`.
    pub fn read(&self, state: &State, rules: &Rules) -> Vec<usize> {
        let (mut start, mut missing, mut numbers) = (0, 1, Vec::new());
        for (index, &symbol) in state.0.iter().enumerate() {
            missing = missing + rules.symbols.arity(symbol) - 1;
            if missing == 0 {
                numbers.extend(self.numbers.get(&state.0[start..=index]));
                (start, missing) = (index + 1, 1);
            }
        }
        numbers
    }
}
