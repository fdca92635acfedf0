//! The main line of a KIF or a KI2, and how the game ended.

use kiban_game::Player;
use kiban_game::text::excerpt;
use kiban_records::text::half_width;

use super::words::{MARKS, ending_in, is_ending, marked_moves};
use crate::records::notation;
use crate::records::record::{FOUL, Record, RecordError, Result, error_at, push_move, replay};

#[derive(Default)]
pub struct Moves<'a> {
    /// Each move after its line.
    pub written: Vec<(usize, &'a str)>,
    /// The numbers of the first and the last numbered line.
    numbers: Option<(usize, usize)>,
    ending: Option<&'static (&'static str, Option<bool>)>,
    summary: Option<(usize, &'a str)>,
    /// The first fault.
    error: Option<RecordError>,
}

impl<'a> Moves<'a> {
    pub fn is_empty(&self) -> bool {
        self.written.is_empty() && !self.is_over()
    }

    pub fn is_over(&self) -> bool {
        self.ending.is_some() || self.summary.is_some()
    }

    /// The number that the next numbered line should have.
    pub fn next_number(&self) -> Option<usize> {
        self.numbers.map(|(_, last)| last.saturating_add(1))
    }

    fn fail(&mut self, error: RecordError) {
        self.error.get_or_insert(error);
    }

    fn add(&mut self, line: usize, text: &'a str) {
        if let Some(ending) = ending_in(text) {
            self.ending = Some(ending);
        } else if let Err(error) = push_move(&mut self.written, line, text) {
            self.fail(error);
        }
    }

    pub fn add_numbered(&mut self, line: usize, number: usize, text: &'a str) {
        if let Some(next) = self.next_number().filter(|&next| next != number && !is_ending(text)) {
            self.fail(error_at(line, format!("move {number} stands where move {next} should")));
        }
        self.numbers = Some((self.numbers.map_or(number, |it| it.0), number));
        self.add(line, text.trim_start_matches(MARKS));
    }

    pub fn add_marked(&mut self, line: usize, text: &'a str) {
        marked_moves(text).for_each(|mv| self.add(line, mv));
        if let Some(start) = text.find("まで") {
            self.add_summary(line, &text[start..]);
        }
    }

    pub fn add_summary(&mut self, line: usize, text: &'a str) {
        self.summary = Some((line, text));
    }

    /// Refuses moves that have lost some of their lines, or the end of the `open_line`, which is the
    /// file's last if no line break follows it.
    fn check_whole(&self, has_board: bool, open_line: Option<usize>) -> Result<()> {
        // A cut can leave ２二角 of ２二角成(88), which is another move.
        let is_whole = |text: &str| text.contains(['(', '（', '打']);
        if let [.., (_, before), (line, last)] = self.written[..]
            && Some(line) == open_line
            && is_whole(before)
            && self.numbers.is_some()
            && !is_whole(last)
        {
            let cause = format!("the file is cut off in the move '{}'", excerpt(last));
            return Err(error_at(line, cause));
        }
        let first = self.numbers.map_or(1, |it| it.0);
        if let Some((line, _)) = self.written.first().filter(|_| first > 1 && !has_board) {
            let cause = format!("the moves start at number {first}, but there is no diagram");
            return Err(error_at(*line, cause));
        }
        let Some((line, summary)) = self.summary.filter(|_| !has_board) else { return Ok(()) };
        let digits = summary.chars().map(half_width).skip(2).skip_while(|mark| *mark == ' ');
        match digits.take_while(char::is_ascii_digit).collect::<String>().parse::<usize>() {
            // Some programs count the resignation.
            Ok(count) if count > self.written.len() + 1 => Err(error_at(
                line,
                format!("it should have {count} moves, but has {}", self.written.len()),
            )),
            _ => Ok(()),
        }
    }

    /// The game from the SFEN `start`.
    pub fn game(
        &self,
        start: (&str, usize),
        has_board: bool,
        open_line: Option<usize>,
    ) -> Result<Record> {
        self.error.clone().map_or_else(|| self.check_whole(has_board, open_line), Err)?;
        let summary = self.summary.unwrap_or_default().1;
        let ends_in_foul =
            summary.contains(FOUL) || self.ending.is_some_and(|it| it.0.contains(FOUL));
        let (record, to_move) = replay(start, &self.written, ends_in_foul, notation::parse_move)?;
        let named = Player(["後手", "上手"].iter().any(|name| summary.contains(name)).into());
        let is_named =
            named == Player::WHITE || ["先手", "下手"].iter().any(|it| summary.contains(it));
        let winner = match self.ending {
            _ if is_named && summary.contains("勝ち") => Some(named),
            _ if is_named && summary.contains("負け") => Some(named.opponent()),
            // The illegal move has been left out, so it is still the turn of the side that made it.
            _ if record.moves.len() < self.written.len() => Some(to_move.opponent()),
            Some(&(_, Some(has_won))) => Some(if has_won { to_move } else { to_move.opponent() }),
            _ => None,
        };
        Ok(Record { winner, ..record })
    }
}
