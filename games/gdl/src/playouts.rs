//! Playouts from given states, many at a time, with a [`Driver`] that chooses the moves.

mod by_prover;
mod driver;
mod lanes;
mod word;

use std::sync::Arc;

use self::by_prover::ProverPlayouts;
pub use self::driver::{Driver, Turn};
use self::lanes::Lanes;
pub use self::word::LANES;
use crate::network::Network;
use crate::{Error, Gdl, Result, Rules, State, perft};

/// Rules made ready for playouts: a network if they can be grounded, or else the prover.
#[derive(Debug)]
pub struct Machine {
    start: Gdl,
    network: Result<Arc<Network>, String>,
}

impl Machine {
    /// Compiles `rules`. It spends a few seconds at most before it settles for the prover.
    pub fn new(rules: &Arc<Rules>) -> Result<Self> {
        let start = Gdl::new(rules)?;
        // Grounding may also meet an endless recursion that no real game reaches.
        let network = Network::compile(&start).map(Arc::new).map_err(|error| match error {
            Error::TooLarge(_) => "too large to ground".into(),
            error => error.to_string(),
        });
        Ok(Self { start, network })
    }

    /// The machine that uses the prover whatever the size.
    pub fn without_network(rules: &Arc<Rules>) -> Result<Self> {
        Ok(Self { start: Gdl::new(rules)?, network: Err("not grounded".into()) })
    }

    /// The game at its start.
    pub fn start(&self) -> &Gdl {
        &self.start
    }

    /// What it runs on, in words.
    pub fn describe(&self) -> String {
        match &self.network {
            Ok(network) => {
                let (propositions, moves) = self.shape();
                let gates = network.view.gates() + network.judge.gates() + network.step.gates();
                format!("a network of {propositions} propositions, {moves} moves and {gates} gates")
            }
            Err(cause) => format!("the prover ({cause})"),
        }
    }

    /// How many numbers a [`Turn`] has for propositions and for moves. A network gives each its
    /// own; the prover, which cannot list them, numbers them by a hash of their text.
    pub fn shape(&self) -> (usize, usize) {
        self.network.as_ref().map_or(by_prover::SHAPE, |it| (it.next.len().max(1), it.legal.len()))
    }

    /// A network's propositions and moves, by number. A move is written after its role.
    pub fn names(&self) -> Option<(&[String], &[String])> {
        self.network.as_ref().ok().map(|it| (&it.proposition_names[..], &it.move_names[..]))
    }

    /// Counts the sequences of `depth` joint moves from the start.
    pub fn perft(&self, depth: u32) -> Result<u128> {
        match &self.network {
            Ok(network) => perft::on_network(network, &self.start, depth),
            Err(_) => perft::on_prover(self.start.clone(), depth),
        }
    }

    /// One thread's working memory.
    pub fn runner(&self) -> Runner {
        Runner(match &self.network {
            Ok(network) => Path::Lanes(Box::new(Lanes::new(network, self.start.rules()))),
            Err(_) => Path::Prover(Box::new(ProverPlayouts::new(&self.start))),
        })
    }
}

/// Runs playouts on one thread.
pub struct Runner(Path);

enum Path {
    Lanes(Box<Lanes>),
    Prover(Box<ProverPlayouts>),
}

impl Runner {
    /// Plays from `start` for as long as `driver` begins playouts.
    pub fn run(&mut self, start: &State, driver: &mut impl Driver) -> Result<()> {
        self.run_each(&[start], driver)
    }

    /// Like [`run`](Self::run), where the driver [picks a start](Driver::start) for each playout.
    pub fn run_each(&mut self, starts: &[&State], driver: &mut impl Driver) -> Result<()> {
        match &mut self.0 {
            Path::Lanes(lanes) => {
                kiban_game::simd::fastest(
                    #[inline(always)]
                    || lanes.run(starts, driver),
                );
                Ok(())
            }
            Path::Prover(playouts) => playouts.run(starts, driver),
        }
    }
}
