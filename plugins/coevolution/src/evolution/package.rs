use std::rc::Rc;

use super::contest::Contest;

/// A strategy's fitness against each opponent; 0 where it loses.
#[derive(Clone, Debug, Default)]
pub struct Results(Vec<f64>);

impl Results {
    pub fn of<C: Contest>(
        contest: &mut C,
        side: usize,
        strategy: &C::Strategy,
        opponents: &[Rc<C::Strategy>],
    ) -> Self {
        Self(opponents.iter().map(|opponent| contest.fitness(side, strategy, opponent)).collect())
    }

    fn wins(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&opponent| self.0[opponent] > 0.0)
    }

    fn beats(&self, opponent: usize) -> bool {
        self.0.get(opponent).is_some_and(|&fitness| fitness > 0.0)
    }

    fn fitness(&self) -> f64 {
        self.0.iter().sum()
    }

    pub fn best_win(&self) -> Option<usize> {
        self.wins().max_by(|&one, &other| self.0[one].total_cmp(&self.0[other]))
    }
}

pub struct Member<S> {
    pub strategy: Rc<S>,
    pub results: Results,
    lifetime: i32,
    is_complementary: bool,
}

impl<S> Member<S> {
    pub fn new(strategy: S, results: Results, lifetime: i32) -> Self {
        Self { strategy: Rc::new(strategy), results, lifetime, is_complementary: false }
    }
}

/// Strategies that together beat more opponents than any does alone (the complementary set), and
/// those that life-time still keeps beside them.
pub struct Package<S> {
    pub members: Vec<Member<S>>,
}

impl<S> Package<S> {
    pub fn strategies(&self) -> impl Iterator<Item = &Rc<S>> {
        self.members.iter().map(|member| &member.strategy)
    }

    fn complementary(&self) -> Vec<usize> {
        (0..self.members.len()).filter(|&index| self.members[index].is_complementary).collect()
    }

    /// Whether the member at `index` beats an opponent that no other of `set` beats.
    fn adds_to(&self, set: &[usize], index: usize) -> bool {
        let others_beat = |opponent| {
            set.iter().any(|&other| other != index && self.members[other].results.beats(opponent))
        };
        !self.members[index].results.wins().all(others_beat)
    }

    /// A set in which every member is needed, preferring those early in `order`.
    fn cover(&self, order: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut set = Vec::new();
        for index in order {
            set.extend(self.adds_to(&set, index).then_some(index));
        }
        for place in (0..set.len()).rev() {
            if !self.adds_to(&set, set[place]) {
                set.remove(place);
            }
        }
        set
    }

    /// What sets are compared by: more opponents beaten, then fewer members, then the best fitness.
    fn merit(&self, set: &[usize]) -> (usize, isize, f64) {
        let records = || set.iter().map(|&index| &self.members[index].results);
        let opponents = records().map(|results| results.0.len()).max().unwrap_or(0);
        let beaten = (0..opponents)
            .filter(|&opponent| records().any(|results| results.beats(opponent)))
            .count();
        (beaten, -(set.len() as isize), records().map(Results::fitness).fold(0.0, f64::max))
    }

    fn adopt(&mut self, set: &[usize]) {
        for (index, member) in self.members.iter_mut().enumerate() {
            member.is_complementary = set.contains(&index);
        }
    }

    /// How many opponents the package beats.
    pub fn beaten(&self) -> usize {
        self.merit(&self.complementary()).0
    }

    /// Keeps the last complementary set as far as it still serves, and adds what it now lacks.
    pub fn choose_complementary(&mut self) {
        let mut order: Vec<usize> = (0..self.members.len()).collect();
        order.sort_by_key(|&index| {
            let member = &self.members[index];
            std::cmp::Reverse((member.is_complementary, member.results.wins().count()))
        });
        self.adopt(&self.cover(order));
    }

    /// Lets `newcomer` in if the complementary set is better with it. In a full package it replaces
    /// the spare member with the least life-time.
    pub fn consider(&mut self, newcomer: Member<S>, most: usize) {
        let (old, new) = (self.complementary(), self.members.len());
        self.members.push(newcomer);
        let set = self.cover([new].into_iter().chain(old.iter().copied()));
        let spares = (0..new).filter(|index| !set.contains(index));
        let evicted =
            spares.min_by_key(|&index| self.members[index].lifetime).filter(|_| new >= most);
        if !set.contains(&new)
            || self.merit(&set) <= self.merit(&old)
            || (new >= most && evicted.is_none())
        {
            return self.members.truncate(new);
        }
        self.adopt(&set);
        evicted.map(|index| self.members.remove(index));
    }

    /// Equation (1), and the end of members whose life-time is spent.
    pub fn age(&mut self, alpha: i32, beta: i32) {
        for member in &mut self.members {
            member.lifetime += if member.is_complementary { alpha } else { -beta };
        }
        self.members.retain(|member| member.lifetime > 0);
    }

    /// The conventional selection: the fittest of parents and children, children first among equals.
    pub fn keep_fittest(&mut self, mut children: Vec<Member<S>>, size: usize) {
        children.append(&mut self.members);
        children.sort_by(|one, other| other.results.fitness().total_cmp(&one.results.fitness()));
        children.truncate(size);
        self.members = children;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn member(name: char, results: [f64; 3]) -> Member<char> {
        Member::new(name, Results(results.into()), 4)
    }

    fn complementary(package: &Package<char>) -> String {
        package.complementary().into_iter().map(|index| *package.members[index].strategy).collect()
    }

    #[test]
    fn a_newcomer_joins_for_more_wins_fewer_members_or_better_fitness() {
        let mut package =
            Package { members: vec![member('a', [1.0, 0.0, 0.0]), member('z', [0.0; 3])] };
        package.choose_complementary();
        for (newcomer, expected) in [
            (member('b', [1.0, 0.0, 0.0]), "a"),
            (member('c', [0.0, 1.0, 0.0]), "ac"),
            (member('d', [1.0, 1.0, 0.0]), "d"),
            (member('e', [2.0, 1.0, 0.0]), "e"),
            (member('f', [0.0, 0.0, 1.0]), "ef"),
        ] {
            package.consider(newcomer, 4);
            assert_eq!(complementary(&package), expected);
            assert!(package.members.len() <= 4);
        }
    }

    #[test]
    fn only_complementary_members_outlive_their_life_time() {
        let mut package =
            Package { members: vec![member('a', [1.0, 1.0, 0.0]), member('b', [1.0, 0.0, 0.0])] };
        package.choose_complementary();
        package.age(1, 2);
        assert_eq!(Vec::from_iter(package.members.iter().map(|it| it.lifetime)), [5, 2]);
        package.age(1, 2);
        assert_eq!(package.members.len(), 1);
    }
}
