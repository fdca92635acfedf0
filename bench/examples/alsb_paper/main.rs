//! Reruns Fujita et al. over many seeds: trains AL, SB and AL+SB on their four games, draws
//! Figs. 1 to 4, and plays the matches of Table 3.
//!
//! `cargo run --release -p kiban-bench --example alsb_paper -- --out DIR`
//!
//! Each training and each tournament is kept in `DIR`, so the same command carries on.

mod games;
mod tables;
mod tournament;
mod training;

use std::path::{Path, PathBuf};

use clap::Parser;
use kiban_alsb::learn::Settings;
use kiban_game::output;
use kiban_game::store::Format;
use kiban_gdl::{Machine, Rules};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::games::GAMES;
use self::tables::Tables;
use self::tournament::Play;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
struct Args {
    /// The folder for the results, the figures and the tables
    #[arg(long)]
    out: PathBuf,
    /// The training seeds. The three methods share each seed's states and labels
    #[arg(long, default_value_t = 10)]
    seeds: u64,
    /// Games for each pairing and seed, half from each side
    #[arg(long, default_value_t = 20)]
    games: u64,
    /// The games to run, by their file names [default: all]
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// The exploration constant of the search that labels the states
    #[arg(long, default_value_t = 2.0)]
    teacher: f32,
    /// The exploration constants of the UCT players
    #[arg(long, value_delimiter = ',', default_value = "2.0")]
    players: Vec<f32>,
    /// Estimates SB's step exactly as the paper does, which takes several times as long
    #[arg(long)]
    paper_estimate: bool,
    /// Does not divide a playout's result by its length
    #[arg(long)]
    whole_results: bool,
    #[arg(long, default_value_t = 0.05)]
    sb_rate: f32,
    #[arg(long, default_value_t = 100)]
    iterations: usize,
}

impl Args {
    fn settings(&self, seed: u64) -> Settings {
        let paper = Settings {
            seed,
            iterations: self.iterations,
            label_exploration: self.teacher,
            test_playouts: 100,
            sb_rate: self.sb_rate,
            sb_per_step: !self.whole_results,
            ..Settings::default()
        };
        match self.paper_estimate {
            true => paper,
            false => Settings {
                sb_baseline: true,
                value_playouts: 2,
                gradient_playouts: 8,
                batch_states: 50,
                ..paper
            },
        }
    }

    /// What tells this run's trainings from those of another.
    fn variant(&self) -> String {
        let Self { teacher, paper_estimate, whole_results, sb_rate, iterations, .. } = self;
        format!("{teacher}-{paper_estimate}-{whole_results}-{sb_rate}-{iterations}")
    }
}

/// What `work` gives, which is done only if `path` does not hold it yet.
fn kept<T: Serialize + DeserializeOwned>(
    path: &Path,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    const FORMAT: Format = Format { kind: "alsb-paper", version: 1 };
    if !path.exists() {
        FORMAT.save(path, &work()?)?;
    }
    Ok(FORMAT.load(path)?)
}

fn main() -> Result<()> {
    let (args, mut tables) = (Args::parse(), Tables::default());
    let plays = [Play::Direct, Play::SimpleMc].into_iter();
    let plays: Vec<Play> = plays.chain(args.players.iter().map(|&it| Play::Uct(it))).collect();
    for (figure, game) in (1..).zip(&GAMES) {
        if !args.only.is_empty() && !args.only.iter().any(|name| name == game.name) {
            continue;
        }
        let machine = Machine::new(&Rules::parse(game.sheet)?)?;
        let run = |seed: u64| {
            let (settings, folder) = (args.settings(seed), args.out.join(game.name));
            let labels = folder.join(format!("{}-seed{seed}.labels", args.teacher));
            let labelled = kept(&labels, || training::label(&machine, &settings))?;
            let name = format!("{}-seed{seed}", args.variant());
            let trained =
                kept(&folder.join(&name), || training::train(&machine, &settings, &labelled))?;
            let policies = [0, 1, 2, 3].map(|index| trained.get(index).map(|it| &it.weights[..]));
            let play = |&play: &Play| {
                let file = folder.join(format!("{name}-{play}-{}", args.games));
                kept(&file, || tournament::run(&machine, play, policies, args.games, seed))
            };
            let goals = plays.iter().map(play).collect::<Result<Vec<_>>>()?;
            eprintln!("{}: seed {seed} is done", game.title);
            Ok((trained, goals))
        };
        let seeds = (1..args.seeds + 1).collect::<Vec<_>>().into_par_iter().with_max_len(1);
        let (trained, goals): (Vec<_>, Vec<_>) = seeds.map(run).collect::<Result<_>>()?;
        let plot = training::figure(&format!("Fig. {figure}: {}", game.title), &trained[0]);
        output::write_signed(&args.out.join(format!("{}.svg", game.name)), &plot)?;
        tables.add_learning(game, &trained);
        for (index, &play) in plays.iter().enumerate() {
            tables.add_matches(game, play, &Vec::from_iter(goals.iter().map(|it| it[index])));
        }
    }
    print!("{tables}");
    let text = tables.to_string();
    let is_own = |old: &Path| output::head(old).lines().next() == text.lines().next();
    Ok(output::write(&args.out.join("tables.md"), is_own, text.as_bytes())?)
}
