//! Opening rules, under which the players place the first stones and settle who has which colour.
//!
//! The players take turns, and each turn is one [`Action`]. To swap is to leave the next stone,
//! and so its colour, to the other player.
//!
//! ```
//! use kiban_renju::Setup;
//! use kiban_renju::opening::{Opening, OpeningRule};
//!
//! let mut opening = Opening::new(OpeningRule::Swap2, &Setup::parse("rule=standard")?)?;
//! opening.apply("h8 i9 c3".parse()?)?;
//! opening.apply("swap".parse()?)?;
//! assert_eq!((opening.duty(), opening.is_swapped()), (None, true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod action;
mod rule;
mod symmetry;

use kiban_game::{Game, Player};

pub use self::action::Action;
pub use self::rule::OpeningRule;
use crate::{Point, Renju, Setup};

/// The most fifth moves that Soosyrv-8 lets a player declare.
pub const MAX_DECLARED: usize = 8;
/// The fifth moves that a player offers under Taraguchi-10.
pub const TARAGUCHI_OFFERS: usize = 10;

/// What the player whose turn it is must do, unless it swaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// Place the first three stones.
    PlaceThree,
    /// Place a stone, after which the other player may swap.
    Place,
    /// Place a stone, which settles the colours.
    Keep,
    /// Swap2: as [`Keep`](Self::Keep), or place two stones and let the other player choose.
    KeepOrPlaceTwo,
    /// Soosyrv-8: place the fourth stone, and declare the number of fifth moves.
    Declare,
    /// Offer this many fifth moves.
    Offer(usize),
    /// Taraguchi-10: as [`Place`](Self::Place), or offer ten fifth moves.
    PlaceOrOffer,
    /// Choose one of the offers, and place the sixth stone.
    Choose,
}

/// An opening in progress.
#[derive(Clone, Debug)]
pub struct Opening {
    rule: OpeningRule,
    game: Renju,
    stones: Vec<Point>,
    actions: Vec<Action>,
    duty: Option<Duty>,
}

impl Opening {
    /// The start of an opening on the empty board of `setup`.
    pub fn new(rule: OpeningRule, setup: &Setup) -> Result<Self, String> {
        let (width, height) = setup.size;
        if !setup.stones.is_empty() || !setup.blocked.is_empty() || setup.turn != Player::BLACK {
            return Err(format!("{rule} starts from an empty board"));
        } else if rule != OpeningRule::Swap2 && (width != height || width % 2 == 0 || width < 9) {
            return Err(format!("{rule} needs a square board with an odd side of at least 9"));
        }
        let duty = if rule == OpeningRule::Taraguchi10 { Duty::Place } else { Duty::PlaceThree };
        let game = Renju::new(setup).map_err(|error| error.0)?;
        Ok(Self { rule, game, stones: Vec::new(), actions: Vec::new(), duty: Some(duty) })
    }

    /// Its rule.
    pub fn rule(&self) -> OpeningRule {
        self.rule
    }

    /// The position.
    pub fn game(&self) -> &Renju {
        &self.game
    }

    /// The stones in order, without offers that were not chosen.
    pub fn stones(&self) -> &[Point] {
        &self.stones
    }

    /// The turns so far. The first player made those at the even places.
    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// `None` once the opening is over.
    pub fn duty(&self) -> Option<Duty> {
        self.duty
    }

    /// Whether the player whose turn it is may swap.
    pub fn may_swap(&self) -> bool {
        self.duty.is_some()
            && matches!(self.actions.last(), Some(Action::Place(_) | Action::Declare(..)))
    }

    /// Whether the player who began has White, as things stand.
    pub fn is_swapped(&self) -> bool {
        self.actions.len() % 2 != (self.stones.len() + usize::from(!self.offers().is_empty())) % 2
    }

    /// The fifth moves that are on offer.
    pub fn offers(&self) -> &[Point] {
        match self.actions.last() {
            Some(Action::Offer(points)) => points,
            _ => &[],
        }
    }

    /// Whether the rule lets the stone after `placed` others lie on `point`. Offers may lie anywhere.
    pub fn is_in_zone(&self, placed: usize, point: Point) -> bool {
        let zoned = match self.rule {
            OpeningRule::Swap2 => 0,
            OpeningRule::Soosyrv8 => 3,
            OpeningRule::Taraguchi10 => 5,
        };
        let middle = self.game.board().size().0 / 2;
        placed >= zoned || usize::from(point.distance(Point { x: middle, y: middle })) <= placed
    }

    /// Whether two next moves give the same position, but for turning, mirroring or shifting it.
    pub fn are_symmetric(&self, one: Point, other: Point) -> bool {
        let [one, other] =
            [one, other].map(|last| symmetry::shape(&[&self.stones[..], &[last]].concat()));
        one == other
    }

    /// Takes a turn. Nothing changes if the rule does not allow it.
    pub fn apply(&mut self, action: Action) -> Result<(), String> {
        let mut next = Self { duty: self.duty_after(&action)?, ..self.clone() };
        match action {
            Action::Swap => {}
            Action::Place(ref points) => points.iter().try_for_each(|&point| next.place(point))?,
            Action::Declare(point, _) => next.place(point)?,
            Action::Offer(ref points) => self.check_offers(points)?,
            Action::Choose(fifth, _) if !self.offers().contains(&fifth) => {
                return Err(format!("{fifth} was not offered"));
            }
            Action::Choose(fifth, sixth) => next.put(fifth).and_then(|()| next.put(sixth))?,
        }
        next.actions.push(action);
        *self = next;
        Ok(())
    }

    /// The next duty, if `action` is of the kind and the size that is due.
    fn duty_after(&self, action: &Action) -> Result<Option<Duty>, String> {
        let duty = self.duty.ok_or("the opening is over")?;
        let places = |count| matches!(action, Action::Place(points) if points.len() == count);
        let offers = |count| matches!(action, Action::Offer(points) if points.len() == count);
        Ok(Some(match (duty, action) {
            (Duty::Keep | Duty::KeepOrPlaceTwo, Action::Swap) => return Ok(None),
            (Duty::Keep | Duty::KeepOrPlaceTwo, _) if places(1) => return Ok(None),
            (Duty::PlaceOrOffer, Action::Swap) => Duty::Place,
            (_, Action::Swap) if self.may_swap() => duty,
            (Duty::PlaceThree, _) if places(3) => match self.rule {
                OpeningRule::Swap2 => Duty::KeepOrPlaceTwo,
                _ => Duty::Declare,
            },
            (Duty::KeepOrPlaceTwo, _) if places(2) => Duty::Keep,
            (Duty::Place | Duty::PlaceOrOffer, _) if places(1) => match self.stones.len() + 1 {
                4 => Duty::PlaceOrOffer,
                5 => Duty::Keep,
                _ => Duty::Place,
            },
            (Duty::Declare, &Action::Declare(_, count @ 1..=MAX_DECLARED)) => Duty::Offer(count),
            (Duty::Offer(count), _) if offers(count) => Duty::Choose,
            (Duty::PlaceOrOffer, _) if offers(TARAGUCHI_OFFERS) => Duty::Choose,
            (Duty::Choose, Action::Choose(..)) => return Ok(None),
            _ => return Err(format!("expected {}", self.expected(duty))),
        }))
    }

    fn expected(&self, duty: Duty) -> String {
        let wanted = match duty {
            Duty::PlaceThree => "three stones".into(),
            Duty::Place | Duty::Keep => "one stone".into(),
            Duty::KeepOrPlaceTwo => "one or two stones".into(),
            Duty::Declare => {
                format!("a stone and a number of fifth moves from 1 to {MAX_DECLARED}")
            }
            Duty::Offer(count) => format!("an offer of {count} fifth moves"),
            Duty::PlaceOrOffer => {
                format!("one stone or an offer of {TARAGUCHI_OFFERS} fifth moves")
            }
            Duty::Choose => "one of the offers and a sixth move".into(),
        };
        if self.may_swap() { format!("a swap, or {wanted}") } else { wanted }
    }

    fn place(&mut self, point: Point) -> Result<(), String> {
        if !self.is_in_zone(self.stones.len(), point) {
            let (number, side) = (self.stones.len() + 1, 2 * self.stones.len() + 1);
            return Err(format!("move {number}, {point}, is outside the central {side}x{side}"));
        }
        self.put(point)
    }

    fn check_free(&self, point: Point) -> Result<(), String> {
        let is_free = self.game.board().is_empty(point);
        is_free.then_some(()).ok_or_else(|| format!("{point} is on a stone or off the board"))
    }

    fn put(&mut self, point: Point) -> Result<(), String> {
        self.check_free(point)?;
        self.game.play(point);
        self.stones.push(point);
        Ok(())
    }

    fn check_offers(&self, points: &[Point]) -> Result<(), String> {
        for (place, &point) in points.iter().enumerate() {
            self.check_free(point)?;
            if let Some(twin) = points[..place].iter().find(|&&it| self.are_symmetric(it, point)) {
                return Err(format!("the offers {twin} and {point} are symmetric"));
            }
        }
        Ok(())
    }
}
