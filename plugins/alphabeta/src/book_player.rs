//! Finds the opening book that the options name, and chooses among its moves.

use std::cmp::Reverse;
use std::path::PathBuf;

use kiban_game::{Game, LoadedFile, Rng};
use kiban_sdk::{Choice, Line, Options, Report, Result, Score, Search, Task};
use kiban_shogi::Shogi;

use crate::book::{Book, BookMove};

#[derive(Default)]
pub struct BookPlayer {
    book: LoadedFile<Book>,
    /// How far below the best a move's score may be.
    variety: i32,
    /// The least score of a move that is played, for Black and for White.
    least_scores: [i32; 2],
}

/// `BookFile` where there is such a file, or else the file of its name in `BookDir`.
fn book_path(options: &Options) -> Result<Option<PathBuf>> {
    let is_used: bool = options.get("USI_OwnBook")?;
    let file = options.path("BookFile")?.filter(|file| is_used && !file.ends_with("no_book"));
    let Some(file) = file else { return Ok(None) };
    let folder = options.path("BookDir")?.unwrap_or_else(|| file.with_file_name("book"));
    let in_folder = folder.join(file.file_name().unwrap_or_default());
    Ok(Some(if !file.exists() && folder.is_dir() { in_folder } else { file }))
}

impl BookPlayer {
    pub fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        self.variety = options.get("variety")?;
        self.least_scores =
            [options.get("BookEvalBlackLimit")?, options.get("BookEvalWhiteLimit")?];
        let path = book_path(options)?;
        self.book.set(path.as_deref(), Book::open)?;
        path.inspect(|path| task.uses_file(path));
        Ok(())
    }

    /// The book's move, if it has one. A fault in the book costs a warning, and not the game.
    pub fn choose(
        &mut self,
        game: &Shogi,
        request: &Search,
        rng: &mut Rng,
        task: &Task,
    ) -> Option<Choice> {
        let listed = self.book.get_mut()?.moves(&game.sfen());
        let mut moves =
            listed.inspect_err(|cause| task.warn(&format!("the book: {cause}"))).ok()?;
        moves.retain(|listed| match game.parse_move(&listed.text) {
            Ok(mv) => {
                listed.score >= self.least_scores[game.to_move().side()]
                    && !request.excluded.contains(&listed.text)
                    && game.after(mv).outcome().is_none_or(|end| end.reward(game.to_move()) > 0.0)
            }
            Err(error) => {
                task.warn(&format!("the book has an {error}"));
                false
            }
        });
        let BookMove { text, reply, score, .. } = pick(moves, self.variety, rng)?;
        let score = Some(Score::Centipawns(score));
        let line = Line { moves: vec![text.clone()], score, ..Line::default() };
        task.info("book move");
        task.report(&Report { lines: vec![line], ..Report::default() });
        Some(Choice::Move { text, ponder: reply })
    }
}

/// One of the moves within `variety` of the best score, as often as it was played.
fn pick(mut moves: Vec<BookMove>, variety: i32, rng: &mut Rng) -> Option<BookMove> {
    moves.sort_by_key(|mv| Reverse((mv.score, mv.count)));
    let least = moves.first()?.score.saturating_sub(variety);
    moves.retain(|mv| mv.score >= least);
    let has_counts = moves.iter().any(|mv| mv.count > 0);
    let weight = |mv: &BookMove| if has_counts { mv.count as f32 } else { 1.0 };
    if variety == 0 { moves.first() } else { rng.weighted(&moves, weight) }.cloned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn good_moves_are_picked_as_often_as_they_were_played() {
        let listed = |(score, count)| BookMove { text: String::new(), reply: None, score, count };
        let (moves, rng) = ([(20, 3), (-50, 900), (40, 1), (30, 0)].map(listed), &mut Rng::new(1));
        let mut times = |variety, score| {
            (0..1000).filter(|_| pick(moves.to_vec(), variety, rng).unwrap().score == score).count()
        };
        assert_eq!([times(0, 40), times(30, -50), times(30, 30)], [1000, 0, 0]);
        assert!((700..800).contains(&times(30, 20)));
    }
}
