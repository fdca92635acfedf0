//! One position of any game, from which a move makes another. Plugins borrow the rules through it.

use kiban_game::{Player, SetupError};
use kiban_gdl::{Gdl, Rules};
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use super::kind::GameKind;
use super::referee::{FallbackMove, Referee};

pub trait State: Send {
    fn roles(&self) -> usize {
        2
    }
    fn turn(&self) -> Player;
    fn moves(&self) -> Vec<String>;
    /// `None` if the move is not legal.
    fn after(&self, text: &str) -> Option<Box<dyn State>>;
    /// From 0 to 1, once the game is over.
    fn reward(&mut self, role: Player) -> Option<f64>;
}

pub fn state(position: &Position) -> Result<Box<dyn State>, SetupError> {
    Ok(match GameKind::parse(&position.game).map_err(SetupError)? {
        GameKind::Shogi => Box::new(position.game::<Shogi>()?),
        GameKind::Go => Box::new(position.game::<Go>()?),
        GameKind::Renju => Box::new(position.game::<Renju>()?),
        GameKind::Gdl => {
            let game = Gdl::from_history(&Rules::parse(&position.setup)?, &position.moves)?;
            Box::new(InTurns {
                first: usize::from(position.role.0) % game.roles(),
                game,
                picks: Vec::new(),
            })
        }
    })
}

impl<G: FallbackMove> State for G {
    fn turn(&self) -> Player {
        self.to_move()
    }

    fn moves(&self) -> Vec<String> {
        Referee::moves(self)
    }

    fn after(&self, text: &str) -> Option<Box<dyn State>> {
        let (mv, mut next) = (self.parse_move(text).ok()?, self.clone());
        next.play(mv);
        Some(Box::new(next))
    }

    fn reward(&mut self, role: Player) -> Option<f64> {
        self.outcome().map(|outcome| outcome.reward(role).into())
    }
}

/// A GDL game whose roles name their moves one after another, beginning with `first`.
#[derive(Clone)]
struct InTurns {
    game: Gdl,
    first: usize,
    picks: Vec<usize>,
}

impl InTurns {
    fn role(&self) -> usize {
        (self.first + self.picks.len()) % self.game.roles()
    }
}

impl State for InTurns {
    fn roles(&self) -> usize {
        self.game.roles()
    }

    fn turn(&self) -> Player {
        Player(self.role() as u8)
    }

    fn moves(&self) -> Vec<String> {
        self.game.moves(self.role())
    }

    fn after(&self, text: &str) -> Option<Box<dyn State>> {
        let mut next = self.clone();
        next.picks.push(next.game.find_move(self.role(), text).ok()?);
        if next.picks.len() == next.game.roles() {
            next.picks.rotate_right(next.first);
            next.game.play(&std::mem::take(&mut next.picks)).ok()?;
        }
        Some(Box::new(next))
    }

    fn reward(&mut self, role: Player) -> Option<f64> {
        let goals = self.game.is_over().then(|| self.game.goals().unwrap_or_default())?;
        Some(goals.get(usize::from(role.0)).map_or(0.0, |&goal| f64::from(goal) / 100.0))
    }
}
