//! Has a teacher network label Go positions, for `training/train.py` to learn from.
//!
//! `label_positions TEACHER OUT SEED POSITIONS RECORDS...` adds that many rows to the folder `OUT`,
//! in one file for each board size. `training/rows.py` describes a row.
//!
//! The positions come from the records, from the moves that a search would try there, from their
//! endings played out, and from games that the teacher plays against itself at many strengths.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use kiban_game::{Game, Rng};
use kiban_go::records::{Record, extensions};
use kiban_go::{Grid, Point, Rule, Setup, handicap};
use kiban_puct::network::{Instructions, Network};
use kiban_puct::{Evaluation, Evaluator, State, Symmetry};
use kiban_sdk::{Position, Result};

/// The symmetry in which the points come row by row from A1.
const FROM_A1: Symmetry = Symmetry(1);
/// The more often a rule or a size stands here, the more often it is drawn.
const RULES: [&str; 10] = [
    "chinese",
    "chinese",
    "chinese",
    "japanese",
    "japanese",
    "japanese",
    "aga",
    "tromp-taylor",
    "new-zealand",
    "stone-scoring",
];
const SIZES: [usize; 12] = [5, 7, 9, 9, 9, 9, 11, 13, 13, 13, 15, 19];
/// Where the positions come from, each with its share of them.
const SOURCES: [(Source, f32); 4] = [
    (Source::Record, 0.36),
    (Source::Deviation, 0.24),
    (Source::Ending, 0.1),
    (Source::SelfPlay, 0.3),
];

#[derive(Clone, Copy)]
enum Source {
    Record,
    Deviation,
    Ending,
    SelfPlay,
}

struct Labeller {
    teacher: Evaluator,
    rng: Rng,
    out: PathBuf,
    written: usize,
}

impl Labeller {
    /// The position after `moves` of `record`, under a random rule and often with another komi.
    fn open(&mut self, record: &Record, moves: usize) -> Result<State> {
        let mut rule: Rule = RULES[self.rng.below(RULES.len())].parse()?;
        rule.button = !rule.counts_territory() && self.rng.below(20) == 0;
        let spread = [0.0, 4.0, 16.0, 50.0][self.rng.below(4)] * record.setup.grid.width() as f32;
        let shift = (spread / 19.0 * (self.rng.fraction() - self.rng.fraction()) * 2.0).round();
        let setup = Setup { komi: record.setup.komi + shift / 2.0, ..record.setup.clone() };
        let start = Record { setup, moves: record.moves[..moves].to_vec() };
        let (game, moves) = start.replay_under(rule)?;
        let setup = rule.setup_text(&start.setup);
        State::open(&Position { game: "go".into(), setup, moves, role: game.to_move() })
    }

    /// Writes the row of `state`, in which a person may have `played` a move.
    fn label(&mut self, state: &State, played: Option<Point>) -> Result<Evaluation> {
        let symmetry = Symmetry(self.rng.below(Symmetry::COUNT) as u8);
        let label = self.teacher.evaluate(state, symmetry, 0.0)?;
        let (input, grid) = (self.teacher.input(state, FROM_A1), state.game.grid());
        let place = |point| grid.points().position(|it| it == point).unwrap_or(grid.area());
        let mut policy = vec![0.0; grid.area() + 1];
        label.priors.iter().for_each(|&(point, prior)| policy[place(point)] = prior.max(1e-20));
        let sign = state.game.to_move().sign();
        let deviation = (label.score_square - label.score.powi(2)).max(0.0).sqrt();
        let played = played.map_or(-1.0, |point| place(point) as f32);
        let mut row = vec![label.win, label.loss, label.score, deviation, label.lead, played];
        row.extend(input.globals);
        row.extend(input.points.iter().map(|&bits| bits as f32));
        row.extend(label.ownership.iter().map(|for_black| sign * for_black));
        row.extend(policy);
        let path = self.out.join(format!("{}.rows-v1", grid.width()));
        let mut file = OpenOptions::new().create(true).append(true).open(path)?;
        file.write_all(&Vec::from_iter(row.into_iter().flat_map(f32::to_le_bytes)))?;
        self.written += 1;
        Ok(label)
    }

    /// A move by lot. The higher the `temperature`, the weaker the player.
    fn draw(&mut self, label: &Evaluation, temperature: f32) -> Point {
        let (first, most) = label.priors[0];
        let odds = |&(point, prior): &(Point, f32)| match point {
            Point::PASS if first != Point::PASS && prior < 0.1 => 0.0,
            _ => (prior / most).powf(temperature.recip()),
        };
        self.rng.weighted(&label.priors, odds).map_or(first, |&(point, _)| point)
    }

    /// Plays and labels up to `moves` moves, with a temperature for each player.
    fn play_on(&mut self, mut state: State, moves: usize, temperatures: [f32; 2]) -> Result<()> {
        let mut one_sided = 0;
        for _ in 0..moves {
            let label = self.label(&state, None)?;
            // A game that is decided teaches little, so most of them end here.
            one_sided += usize::from(label.lead.abs() > state.game.grid().area() as f32 / 4.0);
            if state.game.is_over() || one_sided > 0 && self.rng.below(25) == 0 {
                break;
            }
            let point = self.draw(&label, temperatures[state.game.to_move().side()]);
            state.play(point);
        }
        Ok(())
    }

    fn take_from(&mut self, source: Source, record: &Record) -> Result<()> {
        let (count, area) = (record.moves.len(), record.setup.grid.area());
        let moves = self.rng.below(count);
        match source {
            Source::Record => {
                let state = self.open(record, moves)?;
                self.label(&state, Some(record.moves[moves].1)).map(drop)
            }
            Source::Deviation => {
                let (mut state, mut legal) = (self.open(record, moves)?, Vec::new());
                // A move at random stands for a weak player's, or for one that a search refutes.
                if self.rng.below(2) == 0 {
                    state.game.legal_moves(&mut legal);
                    state.play(legal[self.rng.below(legal.len())]);
                }
                self.play_on(state, 4, [1.8; 2])
            }
            Source::Ending if 2 * count < area => Ok(()),
            Source::Ending => {
                let state = self.open(record, count)?;
                self.play_on(state, area / 3, [0.6; 2])
            }
            Source::SelfPlay => self.self_play(),
        }
    }

    fn self_play(&mut self) -> Result<()> {
        let side = SIZES[self.rng.below(SIZES.len())];
        let mut setup = Setup::even(Grid::new(side, side)?);
        let mut temperatures = [0.7 + 0.8 * self.rng.fraction(); 2];
        let stones = handicap::fixed(setup.grid, 2 + self.rng.below(side / 2 - 1));
        if let Some(stones) = stones.filter(|_| self.rng.below(if side == 19 { 2 } else { 6 }) == 0)
        {
            setup.give_handicap(&stones);
            (setup.komi, temperatures) = (0.5, [1.1 + 0.1 * stones.len() as f32, 0.7]);
        }
        let state = self.open(&Record { setup, moves: Vec::new() }, 0)?;
        self.play_on(state, 2 * side * side, temperatures)
    }
}

fn main() -> Result<()> {
    let args = Vec::from_iter(std::env::args().skip(1));
    let [teacher, out, seed, positions, inputs @ ..] = &args[..] else {
        return Err("usage: label_positions TEACHER OUT SEED POSITIONS RECORDS...".into());
    };
    let mut records = Vec::new();
    let inputs = Vec::from_iter(inputs.iter().map(PathBuf::from));
    kiban_records::read_games((&inputs, &extensions()), Record::read_all, |(record, _)| {
        records.extend(Some(record).filter(|it| !it.moves.is_empty()));
        Ok(())
    });
    records.retain(|it| it.setup.grid.width() == it.setup.grid.height() && it.replay().is_ok());
    if records.is_empty() {
        return Err("no game of Go is among the records".into());
    }
    std::fs::create_dir_all(out)?;
    let network = Arc::new(Network::load(teacher.as_ref())?);
    let teacher = Evaluator::new(network, Instructions::best());
    let mut labeller =
        Labeller { teacher, rng: Rng::new(seed.parse()?), out: out.into(), written: 0 };
    let (positions, mut counts) = (positions.parse()?, [0.0_f32; SOURCES.len()]);
    while labeller.written < positions {
        let behind = |&a: &usize, &b: &usize| {
            (counts[a] / SOURCES[a].1).total_cmp(&(counts[b] / SOURCES[b].1))
        };
        let next = (0..SOURCES.len()).min_by(behind).unwrap_or(0);
        let (record, before) = (&records[labeller.rng.below(records.len())], labeller.written);
        labeller.take_from(SOURCES[next].0, record)?;
        counts[next] += (labeller.written - before) as f32 + 0.01;
    }
    Ok(())
}
