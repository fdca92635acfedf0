//! The games that a training learns from.

use std::fmt;
use std::path::PathBuf;

use kiban_game::text::counted;
use kiban_game::{Game, Player, memory, mix};
use kiban_go::sgf::Record;
use kiban_go::{Go, Point};
use kiban_records::Skipped;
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
}

impl RecordedGame {
    /// Calls `visit` with the position before each move but a pass, and that move.
    pub fn replay(&self, mut visit: impl FnMut(&Go, Point)) {
        let Ok(mut game) = Go::new(&self.record.setup) else { return };
        for &(player, point) in &self.record.moves {
            game.give_turn(player);
            if point != Point::PASS {
                visit(&game, point);
            }
            game.play(point);
        }
    }
}

/// The usable games of some record files, and an account of the rest. `Display` gives that account.
#[derive(Debug, Default)]
pub struct Corpus {
    /// In the order of the files.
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
        kiban_records::walk(inputs, &kiban_go::records::EXTENSIONS, &mut |name, bytes| {
            if let (Ok(()), Ok(bytes)) = (&room, &bytes) {
                // The list of games may double.
                let needed =
                    SPARE_BYTES + bytes.len() * RECORD_GROWTH + 2 * size_of_val(&corpus.games[..]);
                room = memory::require(needed, "more games");
            }
            let games = match bytes {
                Ok(_) if room.is_err() => return,
                Ok(bytes) => Record::read_all(&bytes),
                Err(error) => return corpus.skipped.add(name, error),
            };
            for game in games {
                match game.and_then(|(record, winner)| {
                    Ok((record.replay()?, RecordedGame { record, winner }))
                }) {
                    Err(error) => corpus.skipped.add(name, error),
                    Ok((_, played)) if played.record.moves.iter().all(|mv| mv.1 == Point::PASS) => {
                        corpus.skipped.add(name, "it has no moves");
                    }
                    Ok(((end, _), played)) => {
                        let moves = played.record.moves.iter();
                        let key =
                            moves.fold(end.board().key(), |key, mv| mix(key ^ mv.1.index() as u64));
                        if seen.insert(key) {
                            corpus.fingerprint = mix(corpus.fingerprint ^ key);
                            corpus.games.push(played);
                        } else {
                            corpus.repeated += 1;
                        }
                    }
                }
            }
            progress(corpus.games.len());
        });
        room?;
        match (corpus.games.len(), inputs.len()) {
            (_, 0) => Err("give SGF files, folders or archives to learn from".into()),
            (0, _) => Err(format!("there is no usable game of Go in the data\n{corpus}")),
            _ => Ok(corpus),
        }
    }
}

impl fmt::Display for Corpus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (games, repeats) =
            (counted(self.games.len(), "game"), counted(self.repeated, "repeat"));
        write!(f, "Read {games}; {repeats}; {}", self.skipped)
    }
}
