//! Two populations that evolve in turn, each judged against the other. It knows no game.

mod contest;
mod package;

use std::rc::Rc;

use kiban_game::Rng;

pub use self::contest::Contest;
use self::package::{Member, Package, Results};

/// The algorithm's parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// `false` is the conventional algorithm: one plain population a side.
    pub packaging: bool,
    /// The opponents drawn to judge by (M); 0 takes them all.
    pub sample: usize,
    /// The packages in a population (N).
    pub packages: usize,
    /// The most members that a package starts with.
    pub initial_members: usize,
    /// The most members in a package.
    pub max_members: usize,
    /// The size of a conventional population.
    pub population: usize,
    /// A new member's life-time (T).
    pub lifetime: i32,
    /// The life-time that a complementary member gains in a generation.
    pub alpha: i32,
    /// The life-time that any other member loses.
    pub beta: i32,
    /// The most rounds of breeding for each side in a generation.
    pub breedings: usize,
}

/// The strategies of each package of one side.
pub type Packages<S> = Vec<Vec<Rc<S>>>;

/// A run of the algorithm.
pub struct Evolution<'a, C: Contest> {
    /// The contest.
    pub contest: &'a mut C,
    settings: Settings,
    rng: Rng,
    /// A conventional population is one package, best first.
    populations: [Vec<Package<C::Strategy>>; 2],
}

impl<'a, C: Contest> Evolution<'a, C> {
    /// Step 1: random populations.
    pub fn new(contest: &'a mut C, settings: Settings, rng: Rng) -> Self {
        let mut evolution = Self { contest, settings, rng, populations: [Vec::new(), Vec::new()] };
        let count = if settings.packaging { settings.packages } else { 1 };
        for side in 0..2 {
            evolution.populations[side] =
                (0..count).map(|_| evolution.random_package(side)).collect();
        }
        evolution
    }

    fn random_package(&mut self, side: usize) -> Package<C::Strategy> {
        let Settings { packaging, initial_members, max_members, population, lifetime, .. } =
            self.settings;
        let size = if packaging {
            1 + self.rng.below(initial_members.min(max_members))
        } else {
            population
        };
        let member =
            |_| Member::new(self.contest.random(side, &mut self.rng), Results::default(), lifetime);
        Package { members: (0..size).map(member).collect() }
    }

    /// `side`'s answers: every package, or the conventional algorithm's best individual.
    pub fn solutions(&self, side: usize) -> Packages<C::Strategy> {
        let most = if self.settings.packaging { usize::MAX } else { 1 };
        self.populations[side]
            .iter()
            .map(|package| package.strategies().take(most).cloned().collect())
            .collect()
    }

    /// One generation: each side evolves against the other in turn. It ends early if `stop` says so.
    pub fn generation(&mut self, stop: &dyn Fn() -> bool) {
        self.evolve(0, stop);
        self.evolve(1, stop);
    }

    fn everyone(&self, side: usize) -> Vec<Rc<C::Strategy>> {
        self.populations[side].iter().flat_map(Package::strategies).cloned().collect()
    }

    fn evolve(&mut self, side: usize, stop: &dyn Fn() -> bool) {
        let settings = self.settings;

        // Step 2: the opponents to judge by, drawn with replacement.
        let mut opponents = self.everyone(side ^ 1);
        if (1..opponents.len()).contains(&settings.sample) {
            opponents = (0..settings.sample)
                .map(|_| opponents[self.rng.below(opponents.len())].clone())
                .collect();
        }

        // Steps 3 and 4: whom each member beats, and which members complement each other.
        for package in &mut self.populations[side] {
            for member in package.members.iter_mut().take_while(|_| !stop()) {
                member.results = Results::of(self.contest, side, &member.strategy, &opponents);
            }
            package.choose_complementary();
        }

        // Steps 5 and 6: breed, and let in the children that improve a package.
        for _ in 0..settings.breedings {
            let beats_all = |package: &Package<_>| package.beaten() == opponents.len();
            if stop() || (settings.packaging && self.populations[side].iter().all(beats_all)) {
                break;
            }
            let parents = self.everyone(side);
            if settings.packaging {
                for index in 0..settings.packages {
                    let child = self.child(side, &parents, &opponents);
                    self.populations[side][index].consider(child, settings.max_members);
                }
            } else {
                let children = (0..settings.population)
                    .map(|_| self.child(side, &parents, &opponents))
                    .collect();
                self.populations[side][0].keep_fittest(children, settings.population);
            }
        }

        // Step 7: life-times. A package that dies out starts afresh.
        for index in (0..settings.packages).filter(|_| settings.packaging) {
            self.populations[side][index].age(settings.alpha, settings.beta);
            if self.populations[side][index].members.is_empty() {
                self.populations[side][index] = self.random_package(side);
            }
        }
    }

    fn child(
        &mut self,
        side: usize,
        parents: &[Rc<C::Strategy>],
        opponents: &[Rc<C::Strategy>],
    ) -> Member<C::Strategy> {
        let pair = [(); 2].map(|()| &*parents[self.rng.below(parents.len())]);
        let mut child = self.contest.breed(side, pair, &mut self.rng);
        let mut results = Results::of(self.contest, side, &child, opponents);
        if let Some(opponent) = results.best_win() {
            self.contest.reinforce(side, &mut child, &opponents[opponent]);
            results = Results::of(self.contest, side, &child, opponents);
        }
        Member::new(child, results, self.settings.lifetime)
    }
}
