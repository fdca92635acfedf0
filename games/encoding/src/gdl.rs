//! A GDL game: a byte for each proposition and each role, and an index for each move.

use std::any::Any;
use std::sync::{Arc, Mutex};

use kiban_game::threads::locked;
use kiban_game::{Player, SetupError};
use kiban_gdl::{Gdl, Rules, Turns, kif};

use crate::encoded::{Encoded, LegalMove, Shape};

/// No more steps than this are taken for roles without a choice, since a sheet may never offer one.
const MAX_FORCED_STEPS: usize = 1000;

/// All that can be true or be played, in the order of the text's bytes.
struct Vocabulary {
    rules: Arc<Rules>,
    propositions: Vec<String>,
    moves: Vec<String>,
}

impl Vocabulary {
    /// Finding it can take seconds, so the last one is kept.
    fn of(rules: &Arc<Rules>) -> Result<Arc<Self>, SetupError> {
        static LAST: Mutex<Option<Arc<Vocabulary>>> = Mutex::new(None);
        let mut last = locked(&LAST);
        if let Some(known) = last.as_ref().filter(|it| Arc::ptr_eq(&it.rules, rules)) {
            return Ok(known.clone());
        }
        let [propositions, moves] = Gdl::vocabulary(rules)?.map(|mut texts| {
            texts.sort_unstable();
            texts.dedup();
            texts
        });
        Ok(last.insert(Arc::new(Self { rules: rules.clone(), propositions, moves })).clone())
    }
}

#[derive(Clone)]
pub struct GdlGame {
    turns: Turns,
    vocabulary: Arc<Vocabulary>,
}

impl GdlGame {
    pub fn open(sheet: &str, moves: &[impl AsRef<str>]) -> Result<Self, SetupError> {
        let rules = Rules::parse(sheet)?;
        let (game, vocabulary) = (Gdl::from_history(&rules, moves)?, Vocabulary::of(&rules)?);
        Ok(Self { turns: Turns::new(game), vocabulary })
    }
}

impl Encoded for GdlGame {
    fn boxed(&self) -> Box<dyn Encoded> {
        Box::new(self.clone())
    }

    fn copy_from(&mut self, other: &dyn Encoded) {
        (other as &dyn Any).downcast_ref().into_iter().for_each(|other| self.clone_from(other));
    }

    fn shape(&self) -> Shape {
        let Vocabulary { propositions, moves, .. } = &*self.vocabulary;
        Shape { planes: propositions.len() + self.roles(), height: 1, width: 1, moves: moves.len() }
    }

    fn write_planes(&self, planes: &mut [u8]) {
        let propositions = &self.vocabulary.propositions;
        let places =
            self.turns.game.facts().filter_map(|fact| propositions.binary_search(&fact).ok());
        places.chain([propositions.len() + self.turns.role()]).for_each(|place| planes[place] = 1);
    }

    fn roles(&self) -> usize {
        self.turns.game.roles()
    }

    fn turn(&self) -> Player {
        Player(self.turns.role() as u8)
    }

    fn movers(&self) -> Vec<Player> {
        (0..self.turns.game.roles()).map(|role| Player(role as u8)).collect()
    }

    fn give_turn(&mut self, role: Player) {
        self.turns.give_turn(role);
    }

    fn legal_moves(&self) -> Vec<LegalMove> {
        let encode = |(code, text)| {
            Some(LegalMove { index: self.vocabulary.moves.binary_search(&text).ok()? as u32, code })
        };
        (0..).zip(self.turns.game.moves(self.turns.role())).filter_map(encode).collect()
    }

    fn play(&mut self, mv: LegalMove) -> Result<(), SetupError> {
        self.turns.pick(mv.code as usize)?;
        for _ in 0..MAX_FORCED_STEPS {
            if self.turns.game.move_count(self.turns.role()) != 1 {
                break;
            }
            self.turns.pick(0)?;
        }
        Ok(())
    }

    fn replay(&mut self, text: &str) -> Result<(), SetupError> {
        Ok(self.turns.game.replay(text).map(drop)?)
    }

    fn join(&self, parts: &[String]) -> String {
        kif::list(parts)
    }

    fn text(&self, mv: LegalMove) -> String {
        self.vocabulary.moves[mv.index as usize].clone()
    }

    fn find(&self, text: &str) -> Option<LegalMove> {
        let code = self.turns.game.find_move(self.turns.role(), text).ok()?;
        self.legal_moves().into_iter().find(|mv| mv.code as usize == code)
    }

    fn rewards(&mut self) -> Option<Vec<f32>> {
        let goals = self.turns.final_goals()?;
        Some(goals.into_iter().map(|goal| f32::from(goal) / 50.0 - 1.0).collect())
    }
}
