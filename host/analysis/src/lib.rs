//! Positions in, analyses out. An [`Analyst`] is one engine, and a [`Pool`] shares work among several.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod analyst;
mod openings;
mod pool;
mod ticket;

pub use kiban_runtime::engine::Analysis;

pub use self::analyst::{Analyst, Query, Update};
pub use self::openings::OpeningMaker;
pub use self::pool::Pool;
pub use self::ticket::Ticket;
