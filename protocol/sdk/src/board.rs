#![allow(unsafe_code, reason = "calls into the host through the ABI")]

use kiban_abi::rules;
use kiban_abi::strings::{read_list, to_c};
use kiban_game::Player;

use crate::{Position, Result};

/// A game of any kind under the host's rules, with moves as text.
///
/// The crates of the games are far faster, but this serves every game with one algorithm. In a GDL
/// game the roles take turns to name their parts of each joint move.
pub struct Board {
    rules: &'static rules::Rules,
    handle: *mut rules::Board,
}

// SAFETY: the header lets any thread use a board, one at a time, which `&mut self` ensures.
unsafe impl Send for Board {}

// Every call keeps the header's rules: `handle` came from `open`, and is closed only on drop.
impl Board {
    pub(crate) fn open(rules: &'static rules::Rules, position: &Position) -> Result<Self> {
        // SAFETY: all that the table points to outlives the call.
        let handle = position.with_table(|table| unsafe { (rules.open)(table) });
        if handle.is_null() {
            Err("the host's rules refuse the position".into())
        } else {
            Ok(Self { rules, handle })
        }
    }

    /// Whose turn it is.
    pub fn turn(&mut self) -> Player {
        // SAFETY: see the `impl`.
        Player(unsafe { (self.rules.turn)(self.handle) } as u8)
    }

    /// The legal moves; none once the game is over.
    pub fn moves(&mut self) -> Vec<String> {
        // SAFETY: see the `impl`. The list is copied at once.
        unsafe { read_list((self.rules.moves)(self.handle, std::ptr::null_mut())) }
    }

    /// Plays a move, and says whether it was legal. If not, nothing changes.
    pub fn make(&mut self, text: &str) -> bool {
        // SAFETY: see the `impl`. The string outlives the call.
        unsafe { (self.rules.make)(self.handle, to_c(text).as_ptr()) }
    }

    /// Takes back the last move that was made, and says whether there was one.
    pub fn unmake(&mut self) -> bool {
        // SAFETY: see the `impl`.
        unsafe { (self.rules.unmake)(self.handle) }
    }

    /// Once the game is over, what `role` gets, from 0 to 1.
    pub fn result(&mut self, role: Player) -> Option<f64> {
        let mut reward = 0.0;
        // SAFETY: see the `impl`. `reward` outlives the call.
        unsafe { (self.rules.result)(self.handle, role.0.into(), &mut reward) }.then_some(reward)
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.rules.close)(self.handle) }
    }
}
