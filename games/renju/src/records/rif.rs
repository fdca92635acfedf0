//! The Renju International Federation's XML database.

use std::collections::{HashMap, HashSet};

use kiban_game::Player;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::record::{Parsed, StatedResult, UncheckedGame, parse_moves};
use crate::{Point, Rule, Setup};

const MAX_DEPTH: usize = 100;

pub fn is_rif(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

fn attribute(tag: &BytesStart, name: &str) -> String {
    let found = tag.try_get_attribute(name).ok().flatten();
    found.map(|attribute| attribute.value.to_string()).unwrap_or_default()
}

/// Each `<game bresult="1"><move>h8 h9 ...</move></game>`. A game whose rule has gomoku in its name
/// is won by exactly five, and has no fouls.
pub struct Games<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    gomoku_rules: HashSet<String>,
    /// The players' names, by their ids.
    names: HashMap<String, String>,
    /// The line of the byte at `position`.
    line: usize,
    position: usize,
    /// The elements that are open.
    depth: usize,
    has_game: bool,
    is_done: bool,
}

impl<'a> Games<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            reader: Reader::from_str(text),
            gomoku_rules: HashSet::new(),
            names: HashMap::new(),
            line: 1,
            position: 0,
            depth: 0,
            has_game: false,
            is_done: false,
        }
    }

    fn event(&mut self) -> Result<Event<'a>, String> {
        let event = self.reader.read_event();
        let end = (self.reader.buffer_position() as usize).clamp(self.position, self.text.len());
        let passed = &self.text.as_bytes()[std::mem::replace(&mut self.position, end)..end];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
        match event {
            Ok(Event::Start(_)) if self.depth == MAX_DEPTH => {
                return Err(format!("the XML nests more than {MAX_DEPTH} deep"));
            }
            Ok(Event::Start(_)) => self.depth += 1,
            Ok(Event::End(_)) => self.depth = self.depth.saturating_sub(1),
            Ok(Event::Eof) if self.depth > 0 => return Err("the file is cut short".into()),
            _ => {}
        }
        event.map_err(|error| format!("the XML breaks off: {error}"))
    }

    /// An error means that nothing more can be read.
    fn next_game(&mut self) -> Result<Option<Parsed>, String> {
        loop {
            match self.event()? {
                Event::Start(tag) if tag.name().as_ref() == "game" => {
                    self.has_game = true;
                    return self.game(&tag).map(Some);
                }
                Event::Start(tag) | Event::Empty(tag)
                    if tag.name().as_ref() == "rule"
                        && attribute(&tag, "name").to_lowercase().contains("gomoku") =>
                {
                    self.gomoku_rules.insert(attribute(&tag, "id"));
                }
                Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() == "player" => {
                    let name = ["name", "surname"].map(|key| attribute(&tag, key)).join(" ");
                    let name = quick_xml::escape::unescape(&name).unwrap_or(name.as_str().into());
                    self.names.insert(attribute(&tag, "id"), name.trim().into());
                }
                Event::Eof if self.has_game => return Ok(None),
                Event::Eof => return Err("unsupported format: no game in this XML".into()),
                _ => {}
            }
        }
    }

    /// Reads to the end of the game that `tag` has opened.
    fn game(&mut self, tag: &BytesStart) -> Result<Parsed, String> {
        let (line, depth) = (self.line, self.depth);
        let name = |side| self.names.get(&attribute(tag, side)).cloned().unwrap_or_default();
        let players = ["black", "white"].map(name);
        let is_gomoku = self.gomoku_rules.contains(&attribute(tag, "rule"));
        let setup = Setup::empty((15, 15), if is_gomoku { Rule::ExactFive } else { Rule::Renju });
        let result = match attribute(tag, "bresult").as_str() {
            "1" | "1.0" => StatedResult::Win(Player::BLACK),
            "0" | "0.0" => StatedResult::Win(Player::WHITE),
            "0.5" | "0,5" => StatedResult::Draw,
            _ => StatedResult::Unknown,
        };
        let (mut written, mut is_in_moves) = (String::new(), false);
        while self.depth >= depth {
            match self.event()? {
                Event::Start(tag) => is_in_moves = tag.name().as_ref() == "move",
                Event::Text(moves) if is_in_moves => written += &moves,
                Event::CData(moves) if is_in_moves => written += &moves,
                Event::End(_) if std::mem::take(&mut is_in_moves) => written.push(' '),
                _ => {}
            }
        }
        let game = |moves| UncheckedGame { players, ..UncheckedGame::new(setup, moves, result) };
        Ok((line, parse_moves(Point::split_list(&written)).map(game)))
    }
}

impl Iterator for Games<'_> {
    type Item = Parsed;

    fn next(&mut self) -> Option<Parsed> {
        if self.is_done {
            return None;
        }
        let game = self.next_game();
        self.is_done = !matches!(game, Ok(Some(_)));
        game.unwrap_or_else(|cause| Some((self.line, Err(cause))))
    }
}
