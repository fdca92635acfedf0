//! How often the count of a record's last position is the result that the record gives.
//!
//! `cargo run --release -p kiban-bench --example go_scoring -- [--games N] [--skip N] DATA...`

use std::path::PathBuf;
use std::time::Instant;

use clap::Parser;
use kiban_go::records::{self, Record};
use kiban_go::{Count, Rule, life, result_text};

#[derive(Parser)]
struct Args {
    /// The counted games to take
    #[arg(long, default_value_t = 1000)]
    games: usize,
    /// Those to leave out before them
    #[arg(long, default_value_t = 0)]
    skip: usize,
    /// List the games whose count differs
    #[arg(long)]
    list: bool,
    data: Vec<PathBuf>,
}

/// Black's lead, if the game was counted.
fn recorded_lead(sgf: &[u8]) -> Option<f32> {
    let text = String::from_utf8_lossy(sgf);
    let (winner, points) = text.split_once("RE[")?.1.split_once(']')?.0.split_once('+')?;
    Some(points.parse::<f32>().ok()? * if winner == "B" { 1.0 } else { -1.0 })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Args { games, skip, list, data } = Args::parse();
    let mut counted = Vec::new();
    kiban_records::walk(&data, &["sgf"], &mut |name, bytes| {
        counted.extend(bytes.ok().and_then(|it| Some((name.to_owned(), recorded_lead(&it)?, it))));
    });
    let (mut total, mut exact, mut near, mut wrong, mut slowest) = (0, 0, 0, 0, 0.0_f32);
    for (name, expected, sgf) in counted.into_iter().skip(skip).take(games) {
        // The professional games that name no rule were played in Japan or Korea.
        let rule = records::rule_name(&sgf).map_or(Ok(Rule::JAPANESE), |name| name.parse());
        let Ok(rule) = rule else { continue };
        let (game, _) = Record::read(&sgf, None)?.0.replay_under(rule)?;
        let started = Instant::now();
        let lead = Count::of(&game, &life::dead_stones(game.board(), &life::ownership(&game))).lead;
        slowest = slowest.max(started.elapsed().as_secs_f32());
        total += 1;
        exact += usize::from(lead == expected);
        near += usize::from((lead - expected).abs() <= 1.0);
        wrong += usize::from(lead * expected <= 0.0 && lead != expected);
        if list && lead != expected {
            println!("{name} {rule}: {}, not {}", result_text(lead), result_text(expected));
        }
    }
    println!("{total} games: {exact} exact, {near} within a point, {wrong} with the wrong winner");
    println!("the slowest took {slowest:.2} s");
    Ok(())
}
