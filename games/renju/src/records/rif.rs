//! The Renju International Federation's XML database.

use std::collections::HashSet;

use kiban_game::Player;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Found, Record, Stated, points};
use crate::{Point, Rule, Setup};

fn attribute(tag: &BytesStart, name: &str) -> String {
    let found = tag.try_get_attribute(name).ok().flatten();
    found.map(|attribute| attribute.value.to_string()).unwrap_or_default()
}

/// Each `<game bresult="1"><move>h8 h9 ...</move></game>`. A game whose rule has gomoku in its name
/// is won by exactly five, and has no fouls.
pub fn read(text: &str) -> Vec<Found> {
    let (mut reader, mut found) = (Reader::from_str(text), Vec::new());
    let (mut gomoku_rules, mut game, mut is_in_moves) = (HashSet::new(), None, false);
    let (mut line, mut counted) = (1, 0);
    loop {
        let event = reader.read_event();
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        match event {
            Ok(Event::Start(tag) | Event::Empty(tag)) => match tag.name().as_ref() {
                "rule" if attribute(&tag, "name").to_lowercase().contains("gomoku") => {
                    gomoku_rules.insert(attribute(&tag, "id"));
                }
                "game" => {
                    let rule = if gomoku_rules.contains(&attribute(&tag, "rule")) {
                        Rule::ExactFive
                    } else {
                        Rule::Renju
                    };
                    let stated = match attribute(&tag, "bresult").as_str() {
                        "1" => Stated::Win(Player::BLACK),
                        "0" => Stated::Win(Player::WHITE),
                        "0.5" => Stated::Draw,
                        _ => Stated::Nothing,
                    };
                    game = Some((line, rule, stated, String::new()));
                }
                name => is_in_moves = name == "move",
            },
            Ok(Event::Text(moves)) if is_in_moves => {
                game.iter_mut().for_each(|game| game.3 += &moves)
            }
            Ok(Event::End(tag)) => {
                is_in_moves = false;
                if let Some((line, rule, stated, moves)) =
                    game.take_if(|_| tag.name().as_ref() == "game")
                {
                    let moves = points(Point::split_list(&moves));
                    found.push((
                        line,
                        moves.and_then(|moves| {
                            Record::checked(Setup::empty((15, 15), rule), moves, stated)
                        }),
                    ));
                }
            }
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => {
                found.push((line, Err(format!("the XML breaks off: {error}"))));
                return found;
            }
        }
    }
    if game.is_some() || found.is_empty() {
        found.push((
            line,
            Err(if game.is_some() { "the last game is cut short" } else { "no game in this XML" }
                .into()),
        ));
    }
    found
}
