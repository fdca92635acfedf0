use std::fmt::{self, Display};

/// Counts the records that could not be used, and keeps the first few reasons.
#[derive(Clone, Debug, Default)]
pub struct Skipped {
    count: usize,
    first: Vec<String>,
}

impl Skipped {
    const SHOWN: usize = 3;

    /// Notes that the record at `place` was skipped.
    pub fn add(&mut self, place: impl Display, cause: impl Display) {
        self.count += 1;
        if self.first.len() < Self::SHOWN {
            self.first.push(format!("{place}: {cause}"));
        }
    }

    /// How many there were.
    pub fn count(&self) -> usize {
        self.count
    }
}

impl Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} skipped", self.count)?;
        self.first.iter().try_for_each(|reason| write!(f, "\n  {reason}"))?;
        match self.count - self.first.len() {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    }
}
