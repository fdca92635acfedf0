//! Other names of [`Node`]'s methods, kept for the plugins that use them.
#![allow(missing_docs, reason = "each names the method to use")]

use super::Node;
use crate::mate::Move;

impl Node {
    #[deprecated = "use `tactical_moves`"]
    pub fn loud_moves(&self, add: impl FnMut(Move)) {
        self.tactical_moves(add);
    }

    #[deprecated = "use `is_tactical`"]
    pub fn is_loud(&self, mv: Move) -> bool {
        self.is_tactical(mv)
    }

    #[deprecated = "use `see_at_least`"]
    pub fn exchange_reaches(&self, mv: Move, least: i32) -> bool {
        self.see_at_least(mv, least)
    }

    #[deprecated = "use `is_generated`"]
    pub fn admits(&self, mv: Move) -> bool {
        self.is_generated(mv)
    }
}
