//! Moves in Japanese notation, such as `７六歩(77)` and `同　金左上`.

use kiban_game::{Game, Player, SetupError};
use kiban_records::text::half_width;

use super::layout::{Kind, PROMOTED, Square, square_of};
use super::pieces::{digit, kind_named};
use super::record::ILLEGAL;
use crate::{Move, Shogi, kanji};

const UNREADABLE: &str = "is not a move";

/// A legal move as notation describes it.
pub struct MoveDescription {
    pub mv: Move,
    /// Before any promotion.
    pub kind: Kind,
    pub from: Option<Square>,
    pub to: Square,
    pub promotes: bool,
}

pub fn legal_moves(game: &Shogi) -> Vec<MoveDescription> {
    let describe = |Move(mv)| {
        let moved = || game.position().piece_on(mv.from_sq()).piece_type();
        MoveDescription {
            mv: Move(mv),
            kind: mv.dropped_piece().unwrap_or_else(moved).to_index() - 1,
            from: (!mv.is_drop()).then(|| square_of(mv.from_sq())),
            to: square_of(mv.to_sq()),
            promotes: mv.is_promotion(),
        }
    };
    game.move_list().into_iter().map(describe).collect()
}

/// By kind, as a move names them.
const NAMES: [&str; 14] =
    ["歩", "香", "桂", "銀", "角", "飛", "金", "玉", "と", "成香", "成桂", "成銀", "馬", "龍"];

/// The legal move that USI's `text` names, for a record that is to be written.
pub fn describe(game: &Shogi, text: &str) -> Result<MoveDescription, SetupError> {
    let mv = game.parse_move(text).ok();
    let found = legal_moves(game).into_iter().find(|it| Some(it.mv) == mv);
    found.ok_or_else(|| SetupError(format!("cannot write the record: {text} is not legal")))
}

impl MoveDescription {
    /// The kind after any promotion.
    pub fn arriver(&self) -> Kind {
        self.kind + PROMOTED * usize::from(self.promotes)
    }

    /// As a KIF writes it, after a move to `last`: `７六歩(77)`.
    pub fn spelled(&self, last: Option<Square>) -> String {
        let to = match self.to {
            to if Some(to) == last => "同　".into(),
            (file, rank) => kanji::square(file, rank),
        };
        let from = self.from.map_or("打".into(), |(file, rank)| format!("({file}{rank})"));
        let promotion = if self.promotes { "成" } else { "" };
        format!("{to}{}{promotion}{from}", NAMES[self.kind])
    }
}

/// As many of `moves` as are legal from `game` on, written as in `▲７六歩(77)`.
pub fn spell_line(game: &Shogi, moves: &[String]) -> Vec<String> {
    let (mut game, mut last) = (game.clone(), None);
    let spell = |text: &String| {
        let mark = ['▲', '△'][game.to_move().side()];
        if text == "win" {
            return Some(format!("{mark}入玉勝ち"));
        }
        let mv = describe(&game, text).ok()?;
        game.play(mv.mv);
        Some(format!("{mark}{}", mv.spelled(last.replace(mv.to))))
    };
    moves.iter().map_while(spell).collect()
}

/// The move that `text` names, after the move `last`.
pub fn parse_move(game: &Shogi, text: &str, last: Option<Move>) -> Result<Move, &'static str> {
    let mut marks = text.chars().map(half_width).filter(|mark| !mark.is_whitespace()).peekable();
    let mut square =
        || Some((digit(marks.next_if(|&mark| digit(mark).is_some())?)?, digit(marks.next()?)?));
    let written = square();
    let same = marks.next_if(|&mark| "同仝".contains(mark)).and(last);
    let to = written.or(same.map(|last| square_of(last.0.to_sq()))).ok_or(UNREADABLE)?;
    let is_promoted = marks.next_if_eq(&'成').is_some();
    let kind =
        marks.next().and_then(kind_named).ok_or(UNREADABLE)? + PROMOTED * usize::from(is_promoted);
    let rest: String = marks.collect();
    let (words, origin) = rest.split_once('(').unwrap_or((&rest, ""));
    if !words.chars().all(|mark| "左右直上行入引下寄打不成生+".contains(mark)) {
        return Err(UNREADABLE);
    }
    if rest.matches('(').count() > rest.matches(')').count() {
        return Err("is cut off");
    }
    let promotes = words.contains('成') && !words.contains('不');
    // A bracket may also hold the time that the move took.
    let from = match origin.chars().take(3).collect::<Vec<_>>()[..] {
        [file, rank, ')'] => digit(file).zip(digit(rank)),
        _ => None,
    };

    let mut moves = legal_moves(game);
    moves.retain(|mv| {
        (mv.to, mv.kind, mv.promotes) == (to, kind, promotes)
            && from.is_none_or(|from| mv.from == Some(from))
    });
    let is_drop = words.contains('打') || moves.iter().all(|mv| mv.from.is_none());
    moves.retain(|mv| mv.from.is_none() == is_drop);
    // How far the piece starts to the mover's left of its goal, and how far behind it.
    let sign = if game.to_move() == Player::BLACK { 1 } else { -1 };
    let offset = |mv: &MoveDescription| {
        let along = |from: usize, to: usize| sign * (from as i32 - to as i32);
        mv.from.map_or((0, 0), |from| (along(from.0, to.0), along(from.1, to.1)))
    };
    for word in words.chars().filter(|_| from.is_none()).rev() {
        let sides = || moves.iter().map(|mv| offset(mv).0);
        let (rightmost, leftmost) = (sides().min(), sides().max());
        moves.retain(|mv| match (word, offset(mv)) {
            ('上' | '行' | '入', (_, behind)) => behind > 0,
            ('引' | '下', (_, behind)) => behind < 0,
            ('寄', (_, behind)) => behind == 0,
            ('直', (left, behind)) => left == 0 && behind > 0,
            ('左', (left, _)) => Some(left) == leftmost,
            ('右', (left, _)) => Some(left) == rightmost,
            _ => true,
        });
    }
    match &moves[..] {
        [only] => Ok(only.mv),
        [] => Err(ILLEGAL),
        _ => Err("could be made by more than one piece"),
    }
}
