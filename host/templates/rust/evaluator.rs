//! An evaluator for Kiban's search, which plays as `puct,evaluator=@NAME@`. It finds all moves and
//! all positions alike. Put your network in its place.
//!
//! `cargo doc -p kiban-sdk --open` is the reference, and the manual's page "Planes and move indexes"
//! says what the numbers mean.

use kiban_sdk::{Algorithm, Batch, Evaluate, Evaluations, Instance, Options, Plugin, Result, Task};

struct Evaluator;

impl Instance for Evaluator {
    /// Load your network here.
    fn configure(&mut self, _: &Options, _: &Task) -> Result<()> {
        Ok(())
    }
}

impl Evaluate for Evaluator {
    fn evaluate(&mut self, batch: &Batch, _: &Task) -> Result<Evaluations> {
        let priors = vec![1.0; batch.count() * batch.moves];
        Ok(Evaluations { priors, values: vec![0.0; batch.count()] })
    }
}

fn plugin() -> Plugin {
    let (games, about) = (["shogi", "go", "renju", "gdl"], "Finds all moves and all positions alike");
    let algorithm = Algorithm::new("@NAME@", about, &games, |_| Ok(Evaluator)).evaluates();
    Plugin::new("@NAME@", env!("CARGO_PKG_VERSION")).with(algorithm)
}

kiban_sdk::export!(plugin);
