//! The games that a training learns from: records, and the labels of a teacher.

use std::cell::Cell;
use std::fmt;
use std::path::{Path, PathBuf};

use kiban_game::text::counted;
use kiban_game::{Game, Player, memory, mix};
use kiban_go::records::{Record, extensions};
use kiban_go::{Go, Point, Setup};
use kiban_records::{Skipped, read_games};
use kiban_sdk::labels::{Label, Labels};
use rustc_hash::FxHashSet;

/// The memory that must be free before a file is read, and the more for each of its bytes.
const SPARE_BYTES: usize = 32 << 20;
const RECORD_GROWTH: usize = 8;

/// A record whose moves are all legal.
#[derive(Clone, Debug)]
pub struct RecordedGame {
    /// The start and the moves.
    pub record: Record,
    /// If the record names one.
    pub winner: Option<Player>,
    /// Whether it stands for a teacher's label. Then only its last move is one to learn from.
    pub is_label: bool,
}

impl RecordedGame {
    /// The moves that lead to the label's position, and then its best move.
    fn of_label(label: &Label) -> kiban_sdk::Result<Self> {
        let (mut game, mut moves) = (Go::from_setup(&label.setup)?, Vec::new());
        for text in label.moves.iter().chain([&label.best]) {
            let point = game.parse_move(text)?;
            moves.push((game.to_move(), point));
            game.play(point);
        }
        let record = Record { setup: Setup::parse(&label.setup)?, moves };
        Ok(Self { record, winner: None, is_label: true })
    }

    /// The most moves that [`replay`](Self::replay) visits.
    pub fn examples(&self) -> usize {
        if self.is_label { 1 } else { self.record.moves.len() }
    }

    /// Calls `visit` with the position before each move to learn from, and that move. A pass is none.
    pub fn replay(&self, mut visit: impl FnMut(&Go, Point)) {
        let Ok(mut game) = Go::new(&self.record.setup) else { return };
        let first = self.record.moves.len() - self.examples();
        for (ply, &(player, point)) in self.record.moves.iter().enumerate() {
            game.give_turn(player);
            if point != Point::PASS && ply >= first {
                visit(&game, point);
            }
            game.play(point);
        }
    }
}

/// How many records and labels `games` are, as in "2 games and 1 label".
pub fn describe(games: &[RecordedGame]) -> String {
    let labels = games.iter().filter(|game| game.is_label).count();
    match (games.len() - labels, labels) {
        (records, 0) => counted(records, "game"),
        (0, _) => counted(labels, "label"),
        (records, _) => format!("{} and {}", counted(records, "game"), counted(labels, "label")),
    }
}

/// The usable games of some record files, and an account of the rest. `Display` gives that account.
#[derive(Debug, Default)]
pub struct Corpus {
    /// The labels, and then the records, in the order of the files.
    pub games: Vec<RecordedGame>,
    /// The records that were broken or empty.
    pub skipped: Skipped,
    /// Those that repeat an earlier one, move for move.
    pub repeated: usize,
    /// The same games always give the same number.
    pub fingerprint: u64,
}

impl Corpus {
    /// Reads files, folders and archives, telling `progress` of the games so far. It fails only if
    /// no game is usable, or memory runs out.
    pub fn load(inputs: &[PathBuf], mut progress: impl FnMut(usize)) -> Result<Self, String> {
        let (mut corpus, mut seen, mut room) = (Self::default(), FxHashSet::default(), Ok(()));
        let (labels, records): (Vec<_>, Vec<_>) =
            inputs.iter().cloned().partition(|path| Labels::are_in(path));
        labels.iter().try_for_each(|path| corpus.add_labels(path))?;
        let held = Cell::new(size_of_val(&corpus.games[..]));
        let read = |bytes: &[u8]| {
            // The list of games may double.
            let needed = SPARE_BYTES + bytes.len() * RECORD_GROWTH + 2 * held.get();
            room = room.clone().and_then(|()| memory::require(needed, "more games"));
            if room.is_ok() { Record::read_all(bytes) } else { Vec::new() }
        };
        corpus.skipped = read_games((&records, &extensions()), read, |(record, winner)| {
            let (end, _) = record.replay().map_err(|error| error.0)?;
            record.moves.iter().find(|mv| mv.1 != Point::PASS).ok_or("it has no moves")?;
            let moves = record.moves.iter();
            let key = moves.fold(end.board().key(), |key, mv| mix(key ^ mv.1.index() as u64));
            if seen.insert(key) {
                corpus.fingerprint = mix(corpus.fingerprint ^ key);
                corpus.games.push(RecordedGame { record, winner, is_label: false });
            } else {
                corpus.repeated += 1;
            }
            held.set(size_of_val(&corpus.games[..]));
            progress(corpus.games.len());
            Ok(())
        });
        room?;
        match (corpus.games.len(), inputs.len()) {
            (_, 0) => Err("give SGF files, folders or archives to learn from".into()),
            (0, _) => Err(format!("there is no usable game of Go in the data\n{corpus}")),
            _ => Ok(corpus),
        }
    }

    fn add_labels(&mut self, path: &Path) -> Result<(), String> {
        let (Labels { game, list, .. }, file) = (Labels::load(path)?, path.display());
        if game != Go::NAME {
            return Err(format!("{file} has labels for {game}, not {}", Go::NAME));
        }
        for (label, number) in list.iter().zip(1..) {
            let played = RecordedGame::of_label(label);
            self.games.push(played.map_err(|cause| format!("{file}: label {number}: {cause}"))?);
        }
        Ok(())
    }
}

impl fmt::Display for Corpus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (games, repeats) = (describe(&self.games), counted(self.repeated, "repeat"));
        write!(f, "Read {games}; {repeats}; {}", self.skipped)
    }
}
