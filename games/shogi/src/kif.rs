//! Writes KIF files.

mod file;
mod solution;

use std::time::Duration;

use kiban_game::{Game, Player, SetupError};
use rsshogi::records::kif::export_kif;
use rsshogi::records::{MoveEntry, Record, RecordMetadata, SpecialMove, SpecialMoveEntry};
use rsshogi::types::GameResult;

use self::file::encode;
pub(crate) use self::file::failed;
pub use self::solution::{SolutionLine, write_solution};
use crate::{Move, Shogi};

/// A finished game, ready to be written.
#[derive(Debug)]
pub struct Finished<'a> {
    /// The start, as [`Game::from_setup`] reads it.
    pub setup: &'a str,
    /// The moves in USI notation.
    pub moves: &'a [String],
    /// The time that each move took.
    pub times: &'a [Duration],
    /// Black's and White's names.
    pub players: [&'a str; 2],
    /// `None` for a draw.
    pub winner: Option<Player>,
    /// An [`Outcome`](kiban_game::Outcome)'s reason, `resignation`, `time` or `adjudication`.
    /// Any other win is recorded as a foul, and any other draw as an impasse.
    pub reason: &'a str,
}

/// The game as a `.kif` file. It is in Shift_JIS, unless a name has a character that Shift_JIS
/// lacks: then it is in UTF-8, and its first line says so.
pub fn write(finished: &Finished) -> Result<Vec<u8>, SetupError> {
    let text = export_kif(&record(finished)?).map_err(|error| failed(&error))?;
    // Readers take the winner from the summary, and many only from its plain form. The last move
    // still says that the time ran out.
    Ok(encode(&text.replace("手で時間切れにより", "手で")))
}

pub(crate) fn record(finished: &Finished) -> Result<Record, SetupError> {
    let mut game = Shogi::from_setup(finished.setup)?;
    let start = game.sfen();
    let mut moves = Vec::new();
    for text in finished.moves {
        let mv = game.parse_move(text).map_err(|error| failed(&error))?;
        game.play(mv);
        if mv != Move::DECLARE {
            moves.push(MoveEntry::new(mv.0.to_move()));
        }
    }
    let ending = ending(finished, game.to_move());
    let mut record = Record::from_main_line(start, moves, Some(ending)).map_err(|e| failed(&e))?;
    for (id, time) in record.main_line_ids().into_iter().zip(finished.times) {
        record.node_mut(id).map_err(|e| failed(&e))?.annotation_mut().set_elapsed(Some(*time));
    }
    let [black, white] = finished.players.map(|name| Some(name.replace(char::is_control, " ")));
    let mut metadata = RecordMetadata::builder();
    metadata.black_player(black).white_player(white);
    record.set_metadata(metadata.build());
    Ok(record)
}

fn ending(finished: &Finished, to_move: Player) -> SpecialMoveEntry {
    let kind = match finished.reason {
        // Readers take the winner from a resignation, and many cannot from a mate.
        "checkmate" | "resignation" => SpecialMove::Resign,
        "repetition" => SpecialMove::RepetitionDraw,
        "declaration" => SpecialMove::WinByDeclaration,
        "time" => SpecialMove::Timeout,
        _ if finished.winner.is_none() => SpecialMove::Impasse,
        "adjudication" if finished.winner != Some(to_move) => SpecialMove::Resign,
        _ if finished.winner == Some(to_move) => SpecialMove::WinByIllegalMove,
        _ => SpecialMove::LoseByIllegalMove,
    };
    let result = match finished.winner {
        Some(Player::BLACK) => GameResult::BlackWin,
        Some(_) => GameResult::WhiteWin,
        None if kind == SpecialMove::RepetitionDraw => GameResult::DrawByRepetition,
        None => GameResult::DrawByImpasse,
    };
    SpecialMoveEntry::new(kind, result)
}
