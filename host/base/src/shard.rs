//! One of several equal shares of a batch of work.

use std::fmt;
use std::str::FromStr;

use kiban_game::text::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1 to `count`.
    pub number: u32,
    pub count: u32,
}

impl Shard {
    /// The shard, of `count`, that gets the piece of work at `index`.
    pub fn of(index: u32, count: u32) -> Self {
        Self { number: index % count + 1, count }
    }

    pub fn holds(self, index: u32) -> bool {
        Self::of(index, self.count) == self
    }
}

impl FromStr for Shard {
    type Err = String;

    /// Shard 0 is shard N, so that a scheduler that counts from 0 covers all the work too.
    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(number, count)| {
            Some((number.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        match numbers {
            Some((0, count @ 1..)) => Ok(Self { number: count, count }),
            Some((number @ 1.., count)) if number <= count => Ok(Self { number, count }),
            _ => Err(format!("expected I/N with I from 1 to N, got '{}'", excerpt(text))),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
