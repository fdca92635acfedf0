//! What every format's reader gives, and the replay that checks its moves.

use kiban_game::text::excerpt;
use kiban_game::{Game, Player};
use kiban_records::GameTree;
use thiserror::Error;

use super::condition::Condition;
use super::layout::Layout;
use crate::setup::MAX_MOVE_NUMBER;
use crate::{Move, Shogi};

/// A game whose moves are all legal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// An SFEN.
    pub start: String,
    /// In USI notation.
    pub moves: Vec<String>,
    /// If the record names one.
    pub winner: Option<Player>,
}

impl Record {
    /// The game as a tree.
    pub fn tree(&self) -> GameTree {
        let turn = Player((self.start.split_whitespace().nth(1) == Some("w")).into());
        let mut tree = GameTree::of_line(Shogi::NAME, self.start.clone(), turn, &self.moves);
        tree.winner = self.winner;
        tree
    }
}

/// The property of the node that ends a line. Its value is KIF's word, such as 投了.
pub const ENDING: &str = "終局";
/// What the endings and the summaries of a game that was lost by a foul have in them.
pub const FOUL: &str = "反則";
/// That of a bookmark.
pub const BOOKMARK: &str = "しおり";
/// The headers with Black's and White's names, in an even game and in a handicap game.
pub const NAME_KEYS: [[&str; 2]; 2] = [["先手", "後手"], ["下手", "上手"]];
pub const DATE_KEYS: [&str; 2] = ["開始日時", "対局日"];

/// Adds a header under KIF's key.
pub fn add_header(tree: &mut GameTree, key: &str, value: &str) {
    if let Some(side) = NAME_KEYS.iter().find_map(|keys| keys.iter().position(|&it| it == key)) {
        tree.players[side] = value.into();
    } else if DATE_KEYS.contains(&key) && tree.date.is_empty() {
        tree.date = value.into();
    }
    tree[GameTree::ROOT].add(key, value);
}

/// Ends the line at `last` with KIF's `word`, and returns the node of that. The word for a foul
/// speaks of the side to move, which is the other one once an illegal move has been left out.
pub fn add_ending(tree: &mut GameTree, last: usize, mut word: &str) -> usize {
    if word.starts_with(FOUL) && tree.line_from(GameTree::ROOT).last() == Some(last) {
        let to_move = tree[last].mv.as_ref().map_or(tree.turn, |(mover, _)| mover.opponent());
        word =
            tree.winner.map_or(word, |it| if it == to_move { "反則勝ち" } else { "反則負け" });
        tree.ends_in_foul = true;
    }
    let node = tree.add(last, Default::default());
    tree[node].add(ENDING, word);
    node
}

/// A record or a diagram that cannot be read.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{cause}")]
pub struct RecordError {
    /// The line, from 1; or 0 for a fault of the whole file.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
    /// Whether the fault is a move that is clearly written, and that the rules do not allow.
    pub is_illegal_move: bool,
}

/// What [`replay`]'s parser says of such a move.
pub const ILLEGAL: &str = "is not possible there";

/// The result of reading a record.
pub type Result<T> = std::result::Result<T, RecordError>;

pub fn error_at(line: usize, cause: impl ToString) -> RecordError {
    RecordError { line, cause: cause.to_string(), is_illegal_move: false }
}

/// The position that a record draws or lists.
pub struct Diagram {
    pub layout: Layout,
    pub line: usize,
    /// Whether the record says anything of the hand of the side that is not to move.
    pub has_defender_hand: bool,
    pub condition: Option<Condition>,
    /// The moves that follow it, where the defender may drop any piece that is left.
    pub solution: Result<Vec<String>>,
}

/// One game or problem of a file. A diagram stays usable when the moves after it are wrong.
pub struct Entry<'a> {
    pub diagram: Option<Diagram>,
    pub game: Result<Record>,
    /// Adds what else the file says to the tree of the game's moves. Few callers want that.
    pub annotate: Box<dyn FnOnce(&mut GameTree) + 'a>,
}

/// Adds a written move and its line to `moves`, unless the game is too long.
pub fn push_move<T>(moves: &mut Vec<(usize, T)>, line: usize, mv: T) -> Result<()> {
    if moves.len() >= MAX_MOVE_NUMBER.into() {
        return Err(error_at(line, format!("the game is too long: over {MAX_MOVE_NUMBER} moves")));
    }
    moves.push((line, mv));
    Ok(())
}

/// Plays the `written` moves from an SFEN, each as `parse` reads it after the move before. Gives
/// the record and who is to move. A game that was lost by an illegal move ends before that move.
pub fn replay(
    (start, start_line): (&str, usize),
    written: &[(usize, impl AsRef<str>)],
    ends_in_foul: bool,
    parse: impl Fn(&Shogi, &str, Option<Move>) -> std::result::Result<Move, &'static str>,
) -> Result<(Record, Player)> {
    let mut game = Shogi::from_setup(start).map_err(|error| error_at(start_line, error))?;
    let (mut record, mut last) =
        (Record { start: game.sfen(), moves: Vec::new(), winner: None }, None);
    for ((line, text), number) in written.iter().zip(1..) {
        let mv = match parse(&game, text.as_ref(), last) {
            Ok(mv) => mv,
            Err(_) if ends_in_foul && number == written.len() => break,
            Err(cause) => {
                let text = excerpt(text.as_ref());
                let error = error_at(*line, format!("move {number}, '{text}', {cause}"));
                return Err(RecordError { is_illegal_move: cause == ILLEGAL, ..error });
            }
        };
        record.moves.push(game.move_text(mv));
        game.play(mv);
        last = Some(mv);
    }
    Ok((record, game.to_move()))
}
