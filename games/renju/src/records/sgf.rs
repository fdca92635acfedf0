//! What the properties of an SGF game mean in renju.

use kiban_game::{Player, SetupError};
use kiban_records::sgf::{self, MainLine, Property};

use super::record::{Parsed, StatedResult, UncheckedGame};
use crate::{Board, Point, Rule, Setup};

/// The errors name their lines themselves.
pub fn read<'a>(text: &'a str, usual: &'a Setup) -> impl Iterator<Item = Parsed> {
    sgf::games(text).map(|game| (0, game.and_then(|it| main_line(&it, usual)).map_err(|it| it.0)))
}

/// Other names are those of opening rules, or what a Go editor writes.
fn rule_named(name: &str) -> Option<Rule> {
    let words = [("free", Rule::Freestyle), ("renju", Rule::Renju), ("gomoku", Rule::ExactFive)];
    Rule::parse(name).or_else(|| Some(words.into_iter().find(|it| name.contains(it.0))?.1))
}

fn main_line(game: &MainLine, usual: &Setup) -> Result<UncheckedGame, SetupError> {
    if let Some(kind) = game.get("GM").filter(|kind| kind.value != "4") {
        return Err(kind.error("is not renju or gomoku"));
    }
    sgf::check_setup_size(game)?;
    let value = |name| game.get(name).map_or(String::new(), |it| it.value.to_lowercase());
    let size = sgf::size(game)?.unwrap_or(usual.size);
    let mut setup = Setup::empty(size, rule_named(&value("RU")).unwrap_or(usual.rule));
    kiban_game::setup::check_size(size.0, size.1, Board::SIDES)?;
    let result = match value("RE").as_str() {
        "0" | "draw" => StatedResult::Draw,
        result => (result.split('+').next().and_then(Player::parse))
            .map_or(StatedResult::Unknown, StatedResult::Win),
    };
    // SGF counts rows from the top.
    let point = |property: &Property, place: Option<(usize, usize)>| {
        let place = place.filter(|&(x, y)| x < size.0 && y < size.1);
        let point = place.map(|(x, y)| Point { x: x as u8, y: (size.1 - 1 - y) as u8 });
        point.ok_or_else(|| property.error("is no point of the board"))
    };
    let (mut moves, mut first) = (Vec::new(), None);
    for property in game.nodes().flatten() {
        let side =
            |names: [&str; 2]| Player::BOTH.into_iter().find(|it| property.is(names[it.side()]));
        let owner = side(["AB", "AW"]);
        if let Some(player) = side(["B", "W"]) {
            if player.side() != first.get_or_insert(player).side() ^ (moves.len() % 2) {
                let cause = format!(
                    "is out of turn: the players do not take turns after move {}",
                    moves.len()
                );
                return Err(property.error(&cause));
            }
            let mv = (!sgf::is_pass(property.value, size)).then(|| sgf::point(property.value));
            moves.push(mv.map(|place| point(property, place)).transpose()?);
        } else if owner.is_some() || property.is("AE") {
            if !moves.is_empty() {
                return Err(
                    property.error(&format!("changes the board after move {}", moves.len()))
                );
            }
            for place in sgf::points(property.value) {
                let point = point(property, place)?;
                setup.stones.retain(|&(_, other)| other != point);
                setup.stones.extend(owner.map(|owner| (owner, point)));
            }
        }
    }
    setup.stones.sort_by_key(|&(_, point)| point);
    setup.turn = first.or_else(|| Player::parse(&value("PL"))).unwrap_or(setup.turn_by_count());
    Ok(UncheckedGame { setup, moves, result })
}
