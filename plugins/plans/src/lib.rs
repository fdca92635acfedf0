//! Renju plans after Matsuura, Uehara and Maekawa, "Strategy learning from abstract past
//! experiences".
//!
//! A [`Course`] is a way to win on one board, made of [`Basic`] plans. [`learn`] finds courses by
//! analysing won games backwards, and [`Plan`] frees them of coordinates. The [`Matcher`] finds the
//! courses that the [`Knowledge`] has for another board. A [`Follower`] plays them, within the
//! constraints that lost games have taught, and the [`Checker`] tries them against the defences.

mod basic;
mod check;
mod constraints;
mod course;
mod follow;
mod instance;
mod knowledge;
pub mod learn;
mod matching;
mod network;
mod notebook;
mod obstruction;
mod plan;
pub mod show;

use kiban_sdk::Plugin;

pub use self::basic::Basic;
pub use self::check::{Checker, Proof};
pub use self::constraints::{Constraints, Detour};
pub use self::course::Course;
pub use self::follow::{Decision, Follower};
pub use self::knowledge::{Entry, Knowledge};
pub use self::matching::{Matcher, Wanted};
pub use self::plan::{Plan, PlanId};

/// The plugin's declaration.
pub fn plugin() -> Plugin {
    Plugin::new("plans", env!("CARGO_PKG_VERSION")).with(instance::algorithm())
}
