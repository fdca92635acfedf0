//! A run of the paper's algorithm on a mating problem.

use std::rc::Rc;

use kiban_game::Rng;
use kiban_shogi::mate::{ATTACKER, DEFENDER};

use crate::evolution::{Contest, Evolution, Packages, Settings};
use crate::run::{MEMBERS, Panel, Run, SHARES};
use crate::shogi::replay::Replay;
use crate::shogi::{Strategy, Tsume};

/// What one run went through.
#[derive(Default)]
pub struct Course {
    /// For each generation: the attacking packages' shares of the defences and their sizes, and
    /// the defending packages.
    shares: Vec<Vec<f64>>,
    sizes: Vec<Vec<f64>>,
    defenders: Vec<Packages<Strategy>>,
    /// The best attacking package of any generation.
    best: (Replay, Vec<Rc<Strategy>>),
}

fn sizes(groups: &Packages<Strategy>) -> Vec<f64> {
    groups.iter().map(|package| package.len() as f64).collect()
}

impl Course {
    pub fn evolve(
        tsume: &mut Tsume,
        settings: Settings,
        generations: usize,
        rng: Rng,
        stop: &dyn Fn() -> bool,
    ) -> Self {
        let (mut evolution, mut course) = (Evolution::new(tsume, settings, rng), Self::default());
        for _ in (0..generations).take_while(|_| !stop()) {
            evolution.generation(stop);
            let attackers = evolution.solutions(ATTACKER);
            course.sizes.push(sizes(&attackers));
            course.defenders.push(evolution.solutions(DEFENDER));
            let mut shares = Vec::new();
            for package in attackers {
                let replay = evolution.contest.replay(&package);
                shares.push(replay.share);
                if (replay.is_proof, replay.share) >= (course.best.0.is_proof, course.best.0.share)
                {
                    course.best = (replay, package);
                }
            }
            course.shares.push(shares);
        }
        course
    }

    pub fn is_proof(&self) -> bool {
        self.best.0.is_proof
    }

    pub fn into_run(self, tsume: &mut Tsume, is_packaged: bool) -> Run {
        let panels = match is_packaged {
            true => self.panels(tsume),
            false => vec![("Best attacker: share of the defences mated", self.shares.clone())],
        };
        Run { best: self.best.0, shares: self.shares, panels }
    }

    /// A defending package is rated by the share of the best package's strategies that it escapes.
    fn panels(&self, tsume: &mut Tsume) -> Vec<Panel> {
        let (replay, package) = &self.best;
        let needed: Vec<_> =
            replay.by_member().into_iter().map(|wins| &package[wins[0].member]).collect();
        let mut rate = |defenders: &Vec<Rc<Strategy>>| {
            let escaped = needed.iter().filter(|attacker| {
                defenders.iter().any(|own| tsume.fitness(DEFENDER, own, attacker) > 0.0)
            });
            escaped.count() as f64 / needed.len().max(1) as f64
        };
        let escapes = self.defenders.iter().map(|all| all.iter().map(&mut rate).collect());
        vec![
            (SHARES, self.shares.clone()),
            (MEMBERS, self.sizes.clone()),
            ("Defending packages: share of the answers escaped", escapes.collect()),
            ("Defending packages: members", self.defenders.iter().map(sizes).collect()),
        ]
    }
}
