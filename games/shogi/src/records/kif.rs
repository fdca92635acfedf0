//! KIF, KI2, board diagrams (BOD) and composers' lists of pieces. A file may hold several, each with
//! a start, moves, or both.

mod line;
mod moves;
mod notes;
mod start;
mod words;
mod writer;

use self::line::Item;
use self::moves::Moves;
use self::start::Start;
use self::words::{is_ending, starts_move};
pub use self::writer::{add_result, write};
use super::condition::Condition;
use super::layout::Layout;
use super::record::{Entry, RecordError, Result, error_at};

/// Whether some line is one that only these formats have.
pub fn is_kif(text: &str) -> bool {
    let is_telling = |item: &Item| match item {
        Item::Hand(owner, hand) => owner.is_some() || hand.is_ok(),
        Item::List(owner, pieces) => {
            owner.is_some() && pieces.as_ref().is_ok_and(|it| !it.is_empty())
        }
        Item::Row(cells, _) => super::pieces::row(cells).is_ok(),
        Item::Numbered(_, text) | Item::Marked(text) => starts_move(text),
        Item::Handicap(_) | Item::MovesHeader => true,
        _ => false,
    };
    // A long preface is rare, and a long text in another format is not.
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_ascii() && !line.starts_with(['*', '#']));
    lines
        .take(1000)
        .any(|line| line::items(&line[..line.floor_char_boundary(1000)]).iter().any(is_telling))
}

/// The lines of one game or problem.
#[derive(Default)]
struct Section<'a> {
    start: Start,
    moves: Moves<'a>,
    has_moves_header: bool,
    is_in_variation: bool,
    condition: Option<Condition>,
    /// That of a header after the diagram, which belongs to the next problem if there is one.
    later_condition: Option<Condition>,
    /// The last line that is no header. Headers after it belong to the next game, if there is one.
    last_line: usize,
    /// The first fault outside the moves.
    error: Option<RecordError>,
}

impl<'a> Section<'a> {
    fn has_moves_part(&self) -> bool {
        self.has_moves_header || !self.moves.is_empty()
    }

    fn is_empty(&self) -> bool {
        self.start.is_empty() && !self.has_moves_part() && self.error.is_none()
    }

    /// Whether `item` belongs to the next game or problem.
    fn is_ended_by(&self, item: &Item, precedes_board: bool) -> bool {
        let is_over = self.moves.is_over() && !self.is_in_variation;
        match item {
            Item::Hand(..)
            | Item::List(Some(_), _)
            | Item::FileLabels(_)
            | Item::Border
            | Item::Row(..) => {
                self.has_moves_part() || self.start.is_ended_by(item, precedes_board)
            }
            Item::Handicap(_) | Item::MovesHeader => {
                !self.moves.is_empty()
                    || (self.has_moves_header && !matches!(item, Item::MovesHeader))
            }
            Item::Numbered(1, text) => {
                !self.is_in_variation && self.moves.next_number().is_some() && starts_move(text)
            }
            Item::Marked(text) => is_over && starts_move(text),
            _ => false,
        }
    }

    fn add(&mut self, line: usize, item: Item<'a>) {
        let expects_move = self.has_moves_part() || self.start.handicap.is_some();
        let item = match item {
            // Before any move, it is a remark such as 変化に注意.
            Item::Variation if !self.has_moves_part() => Item::Header,
            item => item,
        };
        if !matches!(item, Item::Header | Item::Condition { .. }) {
            self.last_line = line;
        }
        match item {
            Item::Variation => self.is_in_variation = true,
            Item::Header => {}
            Item::Condition { condition, is_comment, ends_paragraph } => {
                let is_footer = ends_paragraph && line == self.last_line + 1;
                let is_later =
                    self.start.has_board() && !is_footer && (!is_comment || self.moves.is_over());
                *(if is_later { &mut self.later_condition } else { &mut self.condition }) =
                    Some(condition);
            }
            _ if self.is_in_variation => {}
            Item::MovesHeader => self.has_moves_header = true,
            // A title may start with a number or a mark too.
            Item::Numbered(number, text) => {
                let is_next = text.is_empty() || self.moves.next_number().unwrap_or(1) == number;
                if starts_move(text)
                    || (expects_move && (is_ending(text) || (is_next && !self.moves.is_over())))
                {
                    self.moves.add_numbered(line, number, text);
                }
            }
            Item::Marked(text) => {
                let is_under_way = !self.moves.is_empty() && !self.moves.is_over();
                if starts_move(text) || is_under_way || (expects_move && is_ending(text)) {
                    self.moves.add_marked(line, text);
                }
            }
            Item::Summary(text) => self.moves.add_summary(line, text),
            Item::Unknown(text) => {
                let cause = format!("'{text}' has pieces on it, but is no hand, list, row or move");
                self.error.get_or_insert(error_at(line, cause + ": start a comment with *"));
            }
            item => {
                let result = self.start.add(line, item);
                self.error = self.error.take().or(result.err());
            }
        }
    }

    fn finish(self, open_line: Option<usize>, lines: Vec<(usize, &'a str)>) -> Result<Entry<'a>> {
        self.error.clone().map_or(Ok(()), Err)?;
        let mut diagram = self.start.diagram(self.has_moves_part())?;
        let (start, line) = match &diagram {
            Some(diagram) => (diagram.layout.clone(), diagram.line),
            None => self.start.without_board()?,
        };
        let game_from = |start: &Layout| {
            self.moves.game((&start.sfen(1), line), self.start.has_board(), open_line)
        };
        let game = game_from(&start);
        if let Some(diagram) = &mut diagram {
            let played = game.clone().or_else(|_| game_from(&start.with_rest()));
            diagram.solution = played.map(|record| record.moves);
            diagram.condition = self.condition.or(self.later_condition);
        }
        let annotate = Box::new(move |tree: &mut _| notes::annotate(tree, &self.moves, &lines));
        Ok(Entry { diagram, game, annotate })
    }
}

pub fn read(text: &str) -> impl Iterator<Item = Result<Entry<'_>>> {
    let open_line = (!text.ends_with('\n')).then(|| text.lines().count());
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut unclaimed = lines.clone().peekable();
    let next_lines = text.lines().map(str::trim).skip(1).chain([""]);
    let items = lines.zip(next_lines).flat_map(move |((number, text), next_line)| {
        let mut items = line::items(text);
        // A file that ends right after a hand's label has lost the pieces.
        if let Some(Item::Hand(_, hand)) = items.last_mut()
            && Some(number) == open_line
            && text.ends_with(['駒', '：', ':'])
        {
            *hand =
                Err("the file is cut off before the hand's pieces: for none, write なし".into());
        }
        let (is_comment, ends_paragraph) = (text.starts_with(['*', '#']), next_line.is_empty());
        let item = |condition| Item::Condition { condition, is_comment, ends_paragraph };
        items.extend(Condition::of_line(text).map(item));
        items.into_iter().map(move |item| (number, item))
    });
    let (mut items, mut section) = (items.peekable(), Section::default());
    std::iter::from_fn(move || {
        while let Some((line, item)) = items.next() {
            let precedes_board = items.peek().is_some_and(|(_, next)| match item {
                Item::Border => matches!(next, Item::Row(..)),
                _ => matches!(next, Item::FileLabels(_) | Item::Border | Item::Row(..)),
            });
            let ended = section.is_ended_by(&item, precedes_board).then(|| {
                let next =
                    Section { condition: section.later_condition.take(), ..Section::default() };
                std::mem::replace(&mut section, next)
            });
            section.add(line, item);
            if let Some(ended) = ended {
                let is_own = |&(number, text): &(usize, &str)| {
                    number <= ended.last_line || number < line && text.starts_with(['*', '&'])
                };
                let lines = std::iter::from_fn(|| unclaimed.next_if(is_own)).collect();
                return Some(ended.finish(open_line, lines));
            }
        }
        let last = std::mem::take(&mut section);
        (!last.is_empty()).then(|| last.finish(open_line, unclaimed.by_ref().collect()))
    })
}
