//! The stages that lead from a first proof to the composer's line.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Move};

use crate::line::{self, BRIEF_NODES, Line};
use crate::node::Node;
use crate::search::Search;
use crate::tidy;
use crate::value::Plies;

/// The nodes allowed, after time is up, for reading a line out of the table.
const READ_OUT_NODES: u64 = 200_000;

/// A question that takes more nodes than this may take all the time that there is.
const HARD_NODES: u64 = 100_000;

pub enum Answer {
    Mate(Mate),
    NoMate,
    Unknown,
}

pub struct Mate {
    /// The shortest attack against the longest defence.
    pub longest: Line,
    /// A shorter line that leaves no piece over, where `longest` does.
    pub tidy: Option<Line>,
    pub optimal: bool,
    /// The first drop along the main line that is left out only because it drags, and its ply.
    pub drag: Option<(usize, Move)>,
}

impl Mate {
    pub fn main_line(&self) -> &Line {
        self.tidy.as_ref().unwrap_or(&self.longest)
    }

    fn set_longest(&mut self, line: Line) {
        self.tidy.take_if(|tidy| line.leftover.total() == 0 || tidy.plies() > line.plies());
        self.longest = line;
    }

    fn set_tidy(&mut self, line: Option<Line>) {
        self.tidy = line;
        if let Some(line) = self.tidy.take_if(|tidy| tidy.plies() >= self.longest.plies()) {
            self.longest = line;
        }
    }
}

/// Solves the problem. With `shortest` it goes on to better lines, and shows each to `improved`.
pub fn solve(
    search: &mut Search,
    root: &Node,
    shortest: bool,
    improved: &mut dyn FnMut(&Line),
) -> Answer {
    search.restart(search.ignore_futile);
    let first = search.decide(root);
    if !first.is_proved() {
        return if first.is_disproved() { Answer::NoMate } else { Answer::Unknown };
    }
    let Some((longest, plies)) = read(search, &root.within(first.plies)) else {
        return Answer::Unknown;
    };
    let mate = Mate { longest, tidy: None, optimal: false, drag: None };
    let mut improver = Improver { search, root, mate, improved };
    if shortest {
        improver.improve(plies);
    }
    let mut mate = improver.mate;
    if search.ignore_futile {
        let root = root.within(mate.longest.plies() as Plies);
        mate.drag = search.with_grace(READ_OUT_NODES / 10, |search| {
            line::first_drag(search, &root, &mate.main_line().moves())
        });
    }
    Answer::Mate(mate)
}

fn read(search: &mut Search, node: &Node) -> Option<(Line, Plies)> {
    search.with_grace(READ_OUT_NODES, |search| line::as_proved(search, node))
}

struct Improver<'a, 'b> {
    search: &'a mut Search<'b>,
    root: &'a Node,
    mate: Mate,
    improved: &'a mut dyn FnMut(&Line),
}

impl Improver<'_, '_> {
    fn improve(&mut self, plies: Plies) {
        (self.improved)(self.mate.main_line());
        let Some(plies) = self.shorten(plies) else { return };
        let root = self.root.within(plies);
        if let Some(line) = line::exact(self.search, &root) {
            self.mate.set_longest(line);
            self.mate.optimal = true;
        }
        let mut nodes_per_test = BRIEF_NODES;
        while self.wants_tidy_line() && !self.find_tidy_line(&root, nodes_per_test) {
            if self.search.timed_out {
                self.mate.optimal = false;
                return;
            }
            nodes_per_test = nodes_per_test.saturating_mul(4);
        }
        self.mate.optimal |= self.mate.tidy.is_some();
        // The longest defence may be a drop that the attacker does not need but cannot leave out.
        // Such a line must at least be no longer than one with every drop counted.
        let shown = self.mate.main_line().plies();
        if self.search.ignore_futile && shown > plies as usize + 2 && !self.search.timed_out {
            self.search.restart(false);
            self.shorten(shown as Plies);
            self.search.restart(true);
        }
    }

    /// With two kings it may be a game, whose defender does not care what is left over.
    fn wants_tidy_line(&self) -> bool {
        self.search.ignore_futile
            && self.root.board.king(ATTACKER).is_none()
            && self.mate.longest.leftover.total() > 0
    }

    /// Returns whether the result is certain.
    fn find_tidy_line(&mut self, root: &Node, nodes_per_test: u64) -> bool {
        let (line, is_certain) = tidy::line(self.search, root, nodes_per_test);
        if !self.search.timed_out {
            self.mate.set_tidy(line);
            (self.improved)(self.mate.main_line());
        }
        is_certain
    }

    /// Lowers the bound from `plies` for as long as there is a proof, keeping the line up to date.
    /// Returns the shortest length, if it is proved.
    fn shorten(&mut self, mut plies: Plies) -> Option<Plies> {
        let mut effort = 1;
        while plies > 1 {
            let is_untidy = self.mate.longest.leftover.total() > 0;
            let nodes = if is_untidy { HARD_NODES.saturating_mul(effort) } else { u64::MAX };
            let value = self.search.decide_within(&self.root.within(plies - 2), nodes);
            if value.is_disproved() {
                break;
            } else if value.is_proved() {
                let line;
                (line, plies) = read(self.search, &self.root.within(value.plies))?;
                self.mate.set_longest(line);
                (self.improved)(self.mate.main_line());
                effort = 1;
            } else if self.search.timed_out {
                return None;
            } else {
                // The next step is hard, so this may be the answer. Choose among its defences.
                self.choose_defences(&self.root.within(plies), effort);
                effort = effort.saturating_mul(4);
            }
        }
        Some(plies)
    }

    fn choose_defences(&mut self, root: &Node, effort: u64) {
        let left = self.mate.longest.leftover.total();
        let likely = line::likely(self.search, root);
        if let Some(line) = likely.filter(|line| line.leftover.total() < left) {
            self.mate.set_longest(line);
            (self.improved)(self.mate.main_line());
        }
        if self.wants_tidy_line() {
            self.find_tidy_line(root, BRIEF_NODES.saturating_mul(effort));
        }
    }
}
