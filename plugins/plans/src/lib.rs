//! Renju plans after Matsuura, Uehara and Maekawa, "Strategy learning from abstract past
//! experiences".
//!
//! A [`PlanInstance`] is a way to win on one board, made of [`BasicPlan`]s. [`learn`] finds
//! instances by analysing won games backwards, and [`Plan`] frees them of coordinates. The
//! [`Matcher`] finds the instances that the [`Knowledge`] has for another board. A [`Follower`]
//! plays them, within the constraints that lost games have taught, and the [`Checker`] tries them
//! against the defences.

mod basic;
mod check;
mod constraints;
mod explain;
mod follow;
mod instance;
mod knowledge;
mod knowledge_file;
pub mod learn;
mod matching;
mod obstruction;
mod plan;
mod plan_instance;
pub mod show;
mod trie;

use kiban_sdk::Plugin;

pub use self::basic::BasicPlan;
pub use self::check::{Checker, Proof};
pub use self::constraints::{Constraints, Detour};
pub use self::follow::{Decision, Follower};
pub use self::knowledge::{Entry, Knowledge};
pub use self::matching::{Matcher, PlanFilter};
pub use self::plan::{Plan, PlanId};
pub use self::plan_instance::PlanInstance;

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    Plugin::new("plans", env!("CARGO_PKG_VERSION")).with(instance::algorithm())
}
