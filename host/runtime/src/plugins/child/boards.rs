//! The host's rules, lent over the pipe.

use std::collections::HashMap;

use kiban_base::games::{Referee, referee};
use kiban_game::Player;
use kiban_game::text::excerpt;

use super::calls::Call;
use super::replies::RulesQuery;

/// By number: a board's positions, the present one last.
#[derive(Default)]
pub struct Boards(HashMap<u32, Vec<Box<dyn Referee>>>);

impl Boards {
    pub fn answer(&mut self, query: RulesQuery) -> Call {
        self.change(query).unwrap_or_else(|cause| Call::Illegal { cause })
    }

    fn change(&mut self, query: RulesQuery) -> Result<Call, String> {
        let RulesQuery { board, open, take_back, play } = query;
        if let Some(position) = open {
            self.0.insert(board, vec![referee(&position).map_err(|error| error.0)?]);
        }
        let stack = self.0.get_mut(&board).ok_or("the board is not open")?;
        let top =
            (stack.len() - 1).checked_sub(take_back).ok_or("there is no move to take back")?;
        stack.truncate(top + 1);
        if let Some(text) = play {
            let next = stack[top].after(&text);
            stack.push(next.ok_or_else(|| format!("illegal move '{}'", excerpt(&text)))?);
        }
        let top = stack.len() - 1;
        let now = &mut stack[top];
        let rewards: Option<Vec<f64>> =
            (0..now.roles()).map(|role| now.reward(Player(role as u8))).collect();
        let moves = if rewards.is_some() { Vec::new() } else { now.moves() };
        Ok(Call::Board { turn: now.turn().0, moves, rewards })
    }
}
