//! The commands that ask for a turn of an opening: Gomocup's, Yixin-Board's and Kiban's own.

use std::time::Instant;

use kiban_protocol::gomocup::Reply;
use kiban_renju::Point;
use kiban_renju::opening::{Action, Opening, OpeningRule};

use super::appraisal::Appraiser;
use super::board::cell;
use super::negotiation::Negotiator;
use super::session::Session;

impl Session {
    /// Takes our turn after `actions`. The board is then the opening's, so that a `TURN` can follow.
    fn negotiate(
        &mut self,
        rule: OpeningRule,
        actions: Vec<Action>,
        may_swap: bool,
    ) -> Result<Action, String> {
        let (base, started) = (self.empty_board()?.under(self.info.rule()?), Instant::now());
        let mut opening = Opening::new(rule, base.setup())?;
        actions.into_iter().try_for_each(|action| opening.apply(action))?;
        let (rng, may_swap) = (self.rng(), may_swap && opening.may_swap());
        let appraiser = Appraiser::new(self, base.clone());
        let action = Negotiator { appraiser, opening: &opening, rng }.decide(may_swap)?;
        opening.apply(action.clone())?;
        (self.board, self.is_stale) = (Some(base.with_moves(opening.stones())?), false);
        self.info.spend(started.elapsed());
        Ok(action)
    }

    fn swap2(&mut self, stones: &[Point]) -> Result<Action, String> {
        if ![0, 3, 5].contains(&stones.len()) {
            return Err(format!("swap2 has 0, 3 or 5 stones before a turn, not {}", stones.len()));
        }
        let actions = stones.chunks(3).map(|placed| Action::Place(placed.into())).collect();
        self.negotiate(OpeningRule::Swap2, actions, true)
    }

    /// `SWAP2BOARD`
    pub fn swap2_board(&mut self) -> Result<(), String> {
        let stones = self.read_points()?;
        let reply = match self.swap2(&stones)? {
            Action::Place(points) if points.len() == 1 => Reply::Move(cell(points[0])),
            Action::Place(points) => Reply::Moves(points.into_iter().map(cell).collect()),
            _ => Reply::Swap,
        };
        self.gui.send(reply);
        Ok(())
    }

    /// `KIBANOPENING`
    pub fn opening_turn(&mut self, rule: &str) -> Result<(), String> {
        let actions = self.read_list(str::parse)?;
        let action = self.negotiate(rule.parse()?, actions, true)?;
        self.gui.send(Reply::Opening(action.to_string()));
        Ok(())
    }

    fn tell(&mut self, rule: &str, text: &str) {
        self.gui.send(Reply::Message(format!("{rule} {text}")));
    }

    /// Tells Yixin-Board of stones, the first of which is the move numbered `first`.
    fn tell_stones(&mut self, rule: &str, first: usize, points: &[Point]) {
        for (Point { x, y }, number) in points.iter().zip(first..) {
            self.tell(rule, &format!("MOVE{number} {x} {y}"));
        }
    }

    /// `YXSWAP2STEP`. Where we keep the move, Yixin-Board asks for it with `BOARD`.
    pub fn swap2_step(&mut self, step: u8) -> Result<(), String> {
        let (board, wanted) = (self.board()?, [0, 3, 5][usize::from(step) - 1]);
        let stones = if step == 1 { Some(&[][..]) } else { board.history() };
        let stones = stones.filter(|stones| stones.len() == wanted);
        let stones =
            stones.ok_or(format!("step {step} of swap2 needs {wanted} moves on the board"))?;
        match self.swap2(stones)? {
            Action::Place(points) if points.len() > 1 => {
                self.tell_stones("SWAP2", wanted + 1, &points)
            }
            action => {
                self.board = Some(board.clone());
                self.tell("SWAP2", &format!("SWAP{} {}", step - 1, yes_or_no(&action)));
            }
        }
        Ok(())
    }

    /// `YXSOOSORVSTEP`. Steps 2 and 4 ask only whether we swap, and steps 3 and 5 for the stones.
    pub fn soosyrv_step(&mut self, step: u8, declared: usize) -> Result<(), String> {
        const NAME: &str = "SOOSORV";
        let stones = if step == 1 { Vec::new() } else { self.read_points()? };
        let count = stones.len();
        let three = Action::Place(stones[..count.min(3)].into());
        let actions = match (step, &stones[..]) {
            (1, []) => Vec::new(),
            (2 | 3, [_, _, _]) => vec![three],
            (4 | 5, &[_, _, _, fourth]) => vec![three, Action::Declare(fourth, declared)],
            (6, [_, _, _, fourth, offers @ ..]) if !offers.is_empty() => {
                vec![three, Action::Declare(*fourth, offers.len()), Action::Offer(offers.into())]
            }
            _ => return Err(format!("step {step} of Soosyrv does not follow {count} stones")),
        };
        let asks_swap = [2, 4].contains(&step);
        match self.negotiate(OpeningRule::Soosyrv8, actions, asks_swap)? {
            action if asks_swap => {
                self.tell(NAME, &format!("SWAP{} {}", step / 2, yes_or_no(&action)))
            }
            Action::Place(points) => self.tell_stones(NAME, 1, &points),
            Action::Declare(Point { x, y }, count) => {
                self.tell(NAME, &format!("MOVE4 {x} {y} {count}"))
            }
            Action::Offer(points) => {
                self.tell(NAME, "MOVE5 REFRESH");
                points.chunks(1).for_each(|offer| self.tell_stones(NAME, 5, offer));
                self.tell(NAME, "MOVE5 DONE");
            }
            Action::Choose(Point { x, y }, _) => self.tell(NAME, &format!("MOVE5C {x} {y}")),
            Action::Swap => {}
        }
        Ok(())
    }
}

fn yes_or_no(action: &Action) -> &'static str {
    if *action == Action::Swap { "YES" } else { "NO" }
}
