//! The answers to every query so far.
//!
//! A query is open while it is being proved. One that meets an open query takes the answers found so
//! far and stays open too, and the lowest query of such a cycle repeats its pass until none grows.

use rustc_hash::FxHashSet;

use crate::rules::Level;
use crate::terms::Term;

const LEVELS: usize = 3;
/// The stamp of an open query. Those of finished ones count up from 0.
const OPEN: u64 = u64::MAX;
/// The stamp of a query without answers yet.
const UNKNOWN: u64 = OPEN - 1;

/// A set that keeps its order, and is a plain list while it is small.
#[derive(Clone, Debug, Default)]
pub struct Answers {
    list: Vec<Term>,
    set: FxHashSet<Term>,
}

impl Answers {
    const SMALL: usize = 24;

    pub fn list(&self) -> &[Term] {
        &self.list
    }

    #[inline]
    pub fn contains(&self, term: Term) -> bool {
        if self.list.len() <= Self::SMALL {
            self.list.contains(&term)
        } else {
            self.set.contains(&term)
        }
    }

    pub fn add(&mut self, term: Term) {
        if !self.contains(term) {
            self.list.push(term);
            if self.list.len() > Self::SMALL {
                self.set.extend(&self.list[self.set.len()..]);
            }
        }
    }
}

/// Where the answers to a query are.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    level: Level,
    start: u32,
    len: u32,
}

impl Found {
    pub const NOTHING: Self = Self { level: Level::Static, start: 0, len: 0 };

    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }
}

pub enum Lookup {
    Known(Found),
    /// It is open, and its table is due for this pass.
    Stale(usize),
    New,
}

#[derive(Clone, Debug)]
struct Open {
    query: Term,
    level: Level,
    answers: Answers,
    /// Whether this pass has reached it.
    fresh: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Tables {
    /// By query, its stamp and its answers; of an open query, `start` is its table.
    slots: Vec<(u64, Found)>,
    /// By level, the stamp of what still holds, and the answers.
    stamps: [u64; LEVELS],
    stores: [Vec<Term>; LEVELS],
    open: Vec<Open>,
    spare: Vec<Vec<Term>>,
    /// The lowest open table that the present pass has met.
    lowest: usize,
    growth: u64,
}

impl Tables {
    /// Drops what depends on `level`, and what a failed proof left open.
    pub fn forget(&mut self, level: Level) {
        for level in level as usize..LEVELS {
            self.stamps[level] += 1;
            self.stores[level].clear();
        }
        while let Some(open) = self.open.pop() {
            self.slot(open.query).0 = UNKNOWN;
        }
    }

    fn slot(&mut self, query: Term) -> &mut (u64, Found) {
        if query.index() >= self.slots.len() {
            self.slots.resize(query.index() + 1, (UNKNOWN, Found::NOTHING));
        }
        &mut self.slots[query.index()]
    }

    #[inline]
    pub fn answer(&self, found: Found, index: usize) -> Term {
        self.stores[found.level as usize][found.start as usize + index]
    }

    /// Notes all the answers to `query`.
    pub fn store(&mut self, query: Term, level: Level, answers: &[Term]) -> Found {
        let found = keep(&mut self.stores, level, answers);
        *self.slot(query) = (self.stamps[level as usize], found);
        found
    }

    #[inline]
    pub fn finished(&self, query: Term) -> Option<Found> {
        let &(stamp, found) = self.slots.get(query.index())?;
        (stamp == self.stamps[found.level as usize]).then_some(found)
    }

    pub fn look_up(&mut self, query: Term) -> Lookup {
        let Some(&(OPEN, Found { start, .. })) = self.slots.get(query.index()) else {
            return self.finished(query).map_or(Lookup::New, Lookup::Known);
        };
        let table = start as usize;
        self.lowest = self.lowest.min(table);
        match std::mem::replace(&mut self.open[table].fresh, true) {
            true => Lookup::Known(self.so_far(table)),
            false => Lookup::Stale(table),
        }
    }

    pub fn so_far(&mut self, table: usize) -> Found {
        let Open { level, answers, .. } = &self.open[table];
        keep(&mut self.stores, *level, answers.list())
    }

    pub fn open(&mut self, query: Term, level: Level) -> usize {
        let table = self.open.len();
        let answers = Answers { list: self.spare.pop().unwrap_or_default(), ..Answers::default() };
        self.open.push(Open { query, level, answers, fresh: true });
        *self.slot(query) = (OPEN, Found { level, start: table as u32, len: 0 });
        table
    }

    /// Opens a table that no query can meet, until [`give_back`](Self::give_back).
    pub fn borrow(&mut self, answers: Answers) -> usize {
        self.open.push(Open { query: Term::ANY, level: Level::Move, answers, fresh: true });
        self.open.len() - 1
    }

    pub fn give_back(&mut self) -> Answers {
        self.open.pop().expect("a table was borrowed").answers
    }

    #[inline]
    pub fn contains(&self, table: usize, answer: Term) -> bool {
        self.open[table].answers.contains(answer)
    }

    /// Adds an answer that is new.
    pub fn add(&mut self, table: usize, answer: Term) {
        self.open[table].answers.add(answer);
        self.growth += 1;
    }

    pub fn len(&self, table: usize) -> usize {
        self.open[table].answers.list.len()
    }

    /// What the stored answers take.
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of::<Term>() * self.stores.iter().map(Vec::len).sum::<usize>()
    }

    /// A number that changes whenever a table grows.
    pub fn growth(&self) -> u64 {
        self.growth
    }

    /// Returns what [`close`](Self::close) needs to go back to the outer query's pass.
    pub fn begin_pass(&mut self) -> usize {
        std::mem::replace(&mut self.lowest, usize::MAX)
    }

    /// Whether `table` is the lowest of a cycle that has grown since `growth`. If so, the others
    /// are due again.
    pub fn needs_another_pass(&mut self, table: usize, growth: u64) -> bool {
        let again = self.lowest == table && self.growth != growth;
        if again {
            self.open[table + 1..].iter_mut().for_each(|open| open.fresh = false);
        }
        again
    }

    /// Finishes `table` and those above it, unless it is in the cycle of a lower one.
    pub fn close(&mut self, table: usize, outer: usize) -> Found {
        if self.lowest < table {
            self.lowest = self.lowest.min(outer);
            return self.so_far(table);
        }
        self.lowest = outer;
        let mut found = Found::NOTHING;
        while self.open.len() > table
            && let Some(Open { query, level, answers: Answers { mut list, .. }, fresh }) =
                self.open.pop()
        {
            // One that the last pass skipped may lack answers.
            self.slot(query).0 = UNKNOWN;
            if fresh {
                found = self.store(query, level, &list);
            }
            list.clear();
            self.spare.push(list);
        }
        found
    }
}

fn keep(stores: &mut [Vec<Term>; LEVELS], level: Level, answers: &[Term]) -> Found {
    let store = &mut stores[level as usize];
    let start = store.len() as u32;
    store.extend_from_slice(answers);
    Found { level, start, len: answers.len() as u32 }
}
