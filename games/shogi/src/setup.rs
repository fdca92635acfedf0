//! Start positions: SFEN, handicap names, and the checks that refuse an impossible diagram.

use kiban_game::SetupError;
use kiban_game::text::excerpt;
use rsshogi::board::position::ValidationError;
use rsshogi::board::{InitialPosition, Position};
use rsshogi::types::{Color, EnteringKingRule, PieceType};

/// The even game's start.
pub const START: &str = InitialPosition::Standard.to_sfen();

/// The highest move number; rsshogi counts moves in 16 bits and a search needs room on top.
pub const MAX_MOVE_NUMBER: u16 = 30_000;

/// The handicaps that a setup can name, each with White's first two ranks.
pub const HANDICAPS: [(&str, &str); 15] = [
    ("lance", "lnsgkgsn1/1r5b1"),
    ("right-lance", "1nsgkgsnl/1r5b1"),
    ("bishop", "lnsgkgsnl/1r7"),
    ("rook", "lnsgkgsnl/7b1"),
    ("rook-lance", "lnsgkgsn1/7b1"),
    ("2-piece", "lnsgkgsnl/9"),
    ("3-piece", "lnsgkgsn1/9"),
    ("4-piece", "1nsgkgsn1/9"),
    ("5-piece", "2sgkgsn1/9"),
    ("left-5-piece", "1nsgkgs2/9"),
    ("6-piece", "2sgkgs2/9"),
    ("left-7-piece", "2sgkg3/9"),
    ("right-7-piece", "3gkgs2/9"),
    ("8-piece", "3gkg3/9"),
    ("10-piece", "4k4/9"),
];

/// The words that programs put after a game's last move, and whether the side to move has won.
const END_WORDS: [(&str, Option<bool>); 22] = [
    ("resign", Some(false)),
    ("toryo", Some(false)),
    ("mate", Some(false)),
    ("checkmate", Some(false)),
    ("lose", Some(false)),
    ("timeout", Some(false)),
    ("timeup", Some(false)),
    ("time_up", Some(false)),
    ("win", Some(true)),
    ("kachi", Some(true)),
    ("draw", None),
    ("rep_draw", None),
    ("repetition", None),
    ("sennichite", None),
    ("impasse", None),
    ("jishogi", None),
    ("max_moves", None),
    ("break", None),
    ("abort", None),
    ("interrupt", None),
    ("chudan", None),
    ("illegal", None),
];

/// Takes a last word such as `resign` off `text`. Also gives whether the side to move has won, if
/// the word says.
pub fn split_end_word(text: &str) -> (&str, Option<bool>) {
    let (before, last) = text.trim_end().rsplit_once(char::is_whitespace).unwrap_or_default();
    let known = END_WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(last));
    known.map_or((text, None), |&(_, has_won)| (before, has_won))
}

/// The start and the moves of an SFEN, or of a position as USI's `position` command gives it.
/// A last word such as `resign` is left out.
pub fn split_position(text: &str) -> (&str, Vec<&str>) {
    let text = split_end_word(text).0.trim().trim_start_matches("position").trim();
    let (start, moves) = text.split_once("moves").unwrap_or((text, ""));
    (start.trim_end(), moves.split_whitespace().collect())
}

/// Reads an SFEN, `startpos` or a handicap's name, and checks that the position is possible.
/// One king may be missing, as in a mating problem.
pub fn position(setup: &str) -> Result<Position, SetupError> {
    let setup = setup.trim();
    let sfen = match HANDICAPS.iter().find(|(name, _)| *name == setup) {
        Some((_, ranks)) => &format!("{ranks}/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1"),
        None if setup.is_empty() || setup == "startpos" => START,
        None => setup.strip_prefix("sfen").map_or(setup, str::trim_start),
    };
    let bad = |cause: &str| SetupError(format!("bad SFEN '{}': {cause}", excerpt(sfen)));
    let fields: Vec<&str> = sfen.split_whitespace().collect();
    let number = match fields[..] {
        [_, _, _] => "1",
        [_, _, _, number] => number,
        _ => return Err(bad("expected a board, a turn, the hands and a move number")),
    };
    let number = number.parse().ok().filter(|&number: &u16| number <= MAX_MOVE_NUMBER);
    let number =
        number.ok_or_else(|| bad(&format!("the move number is 1 to {MAX_MOVE_NUMBER}")))?;
    let mut position = Position::from_sfen(&format!("{} {}", fields[..3].join(" "), number.max(1)))
        .map_err(|error| match error {
            rsshogi::board::SfenError::InvalidHandCount { piece, count } => {
                SetupError(format!("impossible position: {}", too_many(piece, count)))
            }
            other => bad(&other.to_string()),
        })?;
    check(&position).map_err(|cause| SetupError(format!("impossible position: {cause}")))?;
    position.set_entering_king_rule(EnteringKingRule::Point27Handicap);
    Ok(position)
}

fn check(position: &Position) -> Result<(), String> {
    position.validate().map_err(|error| match error {
        ValidationError::NoKing(color) => format!("{} has no king", side(color)),
        ValidationError::TwoKings(color) => format!("{} has two kings", side(color)),
        ValidationError::DoublePawn(file, color) => {
            format!("{} has two pawns on file {}", side(color), file.to_usi())
        }
        ValidationError::InvalidHandCount { piece, count } => {
            too_many(piece.to_piece_type(), count)
        }
        ValidationError::ExcessivePieceCount { piece, count, .. } => too_many(piece, count),
        ValidationError::InvalidPlacement(square, piece) => {
            format!("the {} on {} can never move", piece_name(piece), square.to_usi())
        }
    })?;
    if position.pieces_by_type(PieceType::KING).is_empty() {
        return Err("no king on the board".into());
    }
    let waiting = position.turn().flip();
    let king = position.king_square(waiting);
    if !king.is_none() && position.is_attacked_by(king, position.turn()) {
        return Err(format!("{} is already in check and not to move", side(waiting)));
    }
    if position.checkers().count() > 2 {
        return Err("more than two pieces give check".into());
    }
    Ok(())
}

fn too_many(piece: PieceType, count: u32) -> String {
    format!("too many pieces: {count} {}s", piece_name(piece))
}

fn side(color: Color) -> &'static str {
    ["Black", "White"][color.to_index()]
}

fn piece_name(piece: PieceType) -> &'static str {
    const NAMES: [&str; 8] =
        ["king", "pawn", "lance", "knight", "silver", "bishop", "rook", "gold"];
    NAMES[piece.to_index() % 8]
}
