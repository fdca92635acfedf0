//! What a board game's policy learns from: random games, a teacher's labels, or records.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use kiban_game::text::counted;
use kiban_game::{Game, Player, mix, stable_hash};
use kiban_go::Go;
use kiban_go_patterns::corpus::{Corpus, RecordedGame};
use kiban_records::Skipped;
use kiban_renju::Renju;
use kiban_sdk::labels::{Label, Labels};
use kiban_sdk::{Position, Result, Task};
use kiban_shogi::Shogi;

use crate::boards::{GameLine, Source};

pub struct Data<G: Game> {
    pub source: Source<G>,
    /// Tells these states from any others.
    pub fingerprint: String,
    /// Does the same for the rest of what records say.
    pub results: u64,
    /// Lines that say which records were read.
    pub account: String,
}

impl<G: HasRecords> Data<G> {
    /// Random games from `start` if there are no `inputs`, or else the labels or records in them.
    pub fn read(start: &Position, inputs: &[PathBuf], task: &Task) -> Result<Self> {
        let (source, fingerprint) = if inputs.is_empty() {
            (Source::Random(Arc::new(start.game()?)), start.setup.clone())
        } else if inputs.iter().any(|path| Labels::are_in(path)) {
            read_labels(inputs)?
        } else {
            let progress = |games| task.progress("reading games", games as u64, None);
            return G::read_records(start, inputs, progress);
        };
        Ok(Self { source, fingerprint, results: 0, account: String::new() })
    }
}

/// A game with a reader of records.
pub trait HasRecords: Game {
    fn read_records(
        start: &Position,
        inputs: &[PathBuf],
        progress: impl Fn(usize),
    ) -> Result<Data<Self>>;
}

impl HasRecords for Go {
    fn read_records(
        _: &Position,
        inputs: &[PathBuf],
        progress: impl Fn(usize),
    ) -> Result<Data<Self>> {
        let corpus = Corpus::load(inputs, progress)?;
        let (mut starts, mut lines, mut results) = (HashMap::new(), Vec::new(), 0);
        for RecordedGame { record, winner, .. } in &corpus.games {
            let setup = record.setup.to_string();
            // The set-up has the komi, which decides the value of a state.
            results = mix(results ^ stable_hash(setup.as_bytes()) ^ winner_code(*winner));
            if !starts.contains_key(&setup) {
                starts.insert(setup.clone(), Arc::new(Go::new(&record.setup)?));
            }
            let turns = [record.setup.turn, record.setup.turn.opponent()].into_iter().cycle();
            let in_turn = record.moves.iter().zip(turns).take_while(|(mv, turn)| mv.0 == *turn);
            let moves: Vec<_> = in_turn.map(|(mv, _)| mv.1).collect();
            if !moves.is_empty() {
                let (start, value) = (starts[&setup].clone(), winner.map_or(0.0, Player::sign));
                lines.push(Arc::new(GameLine { start, moves, value }));
            }
        }
        let (fingerprint, account) = (corpus.fingerprint.to_string(), format!("{corpus}\n"));
        Ok(Data { source: Source::Records(lines), fingerprint, results, account })
    }
}

impl HasRecords for Renju {
    fn read_records(
        start: &Position,
        inputs: &[PathBuf],
        progress: impl Fn(usize),
    ) -> Result<Data<Self>> {
        let usual = kiban_renju::Setup::parse(&start.setup)?;
        let corpus = kiban_renju::records::Corpus::load(inputs, &usual, progress);
        let games = corpus.games.into_iter().map(|game| {
            let moves = game.moves.iter().map(ToString::to_string).collect();
            (game.setup.to_string(), moves, game.winner)
        });
        read_games(games, &corpus.skipped)
    }
}

impl HasRecords for Shogi {
    fn read_records(_: &Position, inputs: &[PathBuf], _: impl Fn(usize)) -> Result<Data<Self>> {
        let (games, skipped) = kiban_shogi::records::load(inputs);
        read_games(games.into_iter().map(|game| (game.start, game.moves, game.winner)), &skipped)
    }
}

fn winner_code(winner: Option<Player>) -> u64 {
    winner.map_or(2, |player| player.0.into())
}

/// Each game is its start, its moves and its winner.
fn read_games<G: Game>(
    games: impl Iterator<Item = (String, Vec<String>, Option<Player>)>,
    skipped: &Skipped,
) -> Result<Data<G>> {
    let (mut reader, mut lines) = (LineReader(HashMap::new()), Vec::new());
    let (mut fingerprint, mut results) = (0, 0);
    for (setup, texts, winner) in games.filter(|game| !game.1.is_empty()) {
        fingerprint = mix(fingerprint ^ stable_hash((texts.concat() + &setup).as_bytes()));
        results = mix(results ^ winner_code(winner));
        lines.push(Arc::new(reader.read(&setup, &texts, winner.map_or(0.0, Player::sign))?.0));
    }
    let account = format!("Read {}; {skipped}", counted(lines.len(), "game"));
    if lines.is_empty() {
        let cause = format!("there is no usable game of {} in the data", G::NAME);
        return Err(format!("{cause}\n{account}").into());
    }
    let (fingerprint, account) = (fingerprint.to_string(), account + "\n");
    Ok(Data { source: Source::Records(lines), fingerprint, results, account })
}

/// The labels in `files`, and a text that tells them from any others.
fn read_labels<G: Game>(files: &[PathBuf]) -> Result<(Source<G>, String)> {
    let (mut reader, mut lines, mut fingerprint) = (LineReader(HashMap::new()), Vec::new(), 0);
    for path in files {
        let (labels, file) = (Labels::load(path)?, path.display());
        if labels.game != G::NAME {
            return Err(format!("{file} has labels for {}, not {}", labels.game, G::NAME).into());
        }
        fingerprint = mix(fingerprint ^ stable_hash(labels.to_string().as_bytes()));
        for (label, number) in labels.list.iter().zip(1..) {
            let line = reader.read_label(label);
            lines.push(Arc::new(line.map_err(|cause| format!("{file}: label {number}: {cause}"))?));
        }
    }
    if lines.is_empty() {
        return Err("the data hold no label".into());
    }
    Ok((Source::Labels(lines), fingerprint.to_string()))
}

/// Turns games that are given as text into lines. Those with the same start share it.
struct LineReader<G>(HashMap<String, Arc<G>>);

impl<G: Game> LineReader<G> {
    /// The line of the legal moves `texts` from `setup`, and the game at its end.
    fn read(&mut self, setup: &str, texts: &[String], value: f32) -> Result<(GameLine<G>, G)> {
        if !self.0.contains_key(setup) {
            self.0.insert(setup.into(), Arc::new(G::from_setup(setup)?));
        }
        let start = self.0[setup].clone();
        let (mut game, mut moves) = (G::clone(&start), Vec::with_capacity(texts.len() + 1));
        for text in texts {
            moves.push(game.parse_move(text)?);
            game.play(moves[moves.len() - 1]);
        }
        Ok((GameLine { start, moves, value }, game))
    }

    /// The line that leads to the label's position, and then has its best move.
    fn read_label(&mut self, label: &Label) -> Result<GameLine<G>> {
        let (mut line, game) = self.read(&label.setup, &label.moves, 0.0)?;
        line.moves.push(game.parse_move(&label.best)?);
        line.value = game.to_move().sign() * (2.0 * label.win_rate - 1.0);
        Ok(line)
    }
}
