//! How often the `patterns` player's first candidate is the move of a record.
//!
//! `cargo run --release -p kiban-bench --example go_prediction -- [--model FILE | --knowledge FILE] DATA...`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Parser;
use kiban_go_patterns::adviser::Adviser;
use kiban_go_patterns::corpus::{Corpus, RecordedGame};
use kiban_go_patterns::knowledge::Knowledge;
use kiban_go_patterns::ranking::Ranking;
use rayon::prelude::*;

#[derive(Parser)]
struct Args {
    /// A ranking in place of the built-in one
    #[arg(long)]
    model: Option<PathBuf>,
    /// The paper's knowledge, alone
    #[arg(long, conflicts_with = "model")]
    knowledge: Option<PathBuf>,
    data: Vec<PathBuf>,
}

fn main() -> Result<(), String> {
    let Args { model, knowledge, data } = Args::parse();
    let ranking = match (model, &knowledge) {
        (Some(path), _) => Some(Arc::new(Ranking::load(&path)?)),
        (None, None) => Some(Ranking::built_in()),
        (None, Some(_)) => None,
    };
    let knowledge = knowledge.map_or(Ok(Knowledge::default()), |path| Knowledge::load(&path))?;
    let (adviser, corpus) = (
        Adviser { ranking: ranking.as_deref(), knowledge: &knowledge },
        Corpus::load(&data, |_| {})?,
    );
    let ranks = |played: &RecordedGame| {
        let mut ranks = Vec::new();
        played.replay(|game, point| {
            ranks.push(adviser.advise(game).iter().position(|advice| advice.point == point));
        });
        ranks
    };
    let games: Vec<Vec<Option<usize>>> = corpus.games.par_iter().map(ranks).collect();
    let moves = games.iter().map(Vec::len).sum::<usize>() as f64;
    println!("{corpus}\n{moves} moves");
    for top in [1, 5] {
        let hits = |ranks: &Vec<Option<usize>>| {
            ranks.iter().flatten().filter(|&&rank| rank < top).count() as f64
        };
        let share = games.iter().map(hits).sum::<f64>() / moves;
        // The moves of one game are not independent, so the error is taken over games.
        let squares: f64 =
            games.iter().map(|it| (hits(it) - share * it.len() as f64).powi(2)).sum();
        println!("top {top}: {:.1}% ± {:.1}", 100.0 * share, 196.0 * squares.sqrt() / moves);
    }
    Ok(())
}
