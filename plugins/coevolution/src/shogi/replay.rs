//! Replays a package of attacking strategies against every legal defence.
//!
//! Only strategies that have played every attacking move so far may go on, so ones that differ in
//! their first move never add up to a proof.

use std::rc::Rc;

use kiban_shogi::mate::Move;

use super::tree::{NodeId, ROOT};
use super::{Strategy, Tsume};

/// The positions that one replay may visit. Beyond them, lines count as not mated.
const MAX_VISITS: usize = 50_000;

/// A game that a member of the package wins.
#[derive(Clone, Debug)]
pub struct Win {
    pub member: usize,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, Default)]
pub struct Replay {
    /// The share of the defences that it mates, each defence of a position weighing the same.
    pub share: f64,
    /// Whether it mates every one.
    pub is_proof: bool,
    pub wins: Vec<Win>,
}

impl Replay {
    /// The games won by each strategy that wins any.
    pub fn by_member(&self) -> Vec<Vec<&Win>> {
        let mut wins: Vec<&Win> = self.wins.iter().collect();
        wins.sort_by_key(|win| win.member);
        wins.chunk_by(|one, next| one.member == next.member).map(<[_]>::to_vec).collect()
    }

    /// At a position with these `attacks`: the first proof, or else the first with the best share.
    pub fn of_best(attacks: impl Iterator<Item = Self>) -> Self {
        let mut best = Self::default();
        for replay in attacks {
            if replay.is_proof {
                return replay;
            } else if replay.share > best.share {
                best = replay;
            }
        }
        best
    }

    /// At a mate.
    pub fn of_win(win: Win) -> Self {
        Self { share: 1.0, is_proof: true, wins: vec![win] }
    }

    /// At a position with these `defences`, of which there is at least one.
    pub fn of_all(defences: impl ExactSizeIterator<Item = Self>) -> Self {
        let (count, mut all) = (defences.len(), Self { is_proof: true, ..Self::default() });
        for mut one in defences {
            all.share += one.share;
            all.is_proof &= one.is_proof;
            all.wins.append(&mut one.wins);
        }
        Self { share: all.share / count as f64, ..all }
    }
}

impl Tsume {
    pub fn replay(&mut self, package: &[Rc<Strategy>]) -> Replay {
        self.tree.trim();
        let members: Vec<usize> = (0..package.len()).collect();
        Replayer { tsume: self, package, line: Vec::new(), visits: 0 }.attack(ROOT, &members)
    }
}

struct Replayer<'a> {
    tsume: &'a mut Tsume,
    package: &'a [Rc<Strategy>],
    line: Vec<Move>,
    visits: usize,
}

impl Replayer<'_> {
    fn after(
        &mut self,
        node: NodeId,
        index: usize,
        go_on: impl FnOnce(&mut Self, NodeId) -> Replay,
    ) -> Replay {
        self.visits += 1;
        if self.visits > MAX_VISITS {
            return Replay::default();
        }
        self.line.push(self.tsume.tree.choices(node)[index].mv);
        let child = self.tsume.tree.child(node, index);
        let replay = go_on(self, child);
        self.line.pop();
        replay
    }

    fn attack(&mut self, node: NodeId, members: &[usize]) -> Replay {
        let (turn, offered) = (self.line.len() / 2, self.tsume.tree.choices(node));
        let choice = |&member: &usize| Some((self.package[member].choose(turn, offered)?, member));
        let mut choices: Vec<(usize, usize)> = members.iter().filter_map(choice).collect();
        choices.sort_unstable();
        Replay::of_best(choices.chunk_by(|one, next| one.0 == next.0).map(|agreeing| {
            let members: Vec<usize> = agreeing.iter().map(|&(_, member)| member).collect();
            self.after(node, agreeing[0].0, |this, child| this.defend(child, &members))
        }))
    }

    fn defend(&mut self, node: NodeId, members: &[usize]) -> Replay {
        let defences = self.tsume.tree.choices(node).len();
        if defences == 0 {
            return Replay::of_win(Win { member: members[0], moves: self.line.clone() });
        } else if self.line.len() >= self.tsume.plies {
            return Replay::default();
        }
        let after = |index| self.after(node, index, |this, child| this.attack(child, members));
        Replay::of_all((0..defences).map(after))
    }
}
