//! What the properties of an SGF game mean in renju.

use kiban_game::{Player, SetupError};
use kiban_records::GameTree;
use kiban_records::sgf::{self, Property};

use super::record::{Ending, Parsed, Record, StatedResult, UncheckedGame};
use crate::{Board, Point, Rule, Setup};

/// The errors name their lines themselves.
pub fn read<'a>(text: &'a str, usual: &'a Setup) -> impl Iterator<Item = Parsed> {
    sgf::games(text).map(|game| (0, game.and_then(|it| main_line(&it, usual)).map_err(|it| it.0)))
}

/// Like [`read`], but a game whose variations set stones up gives each of those.
pub fn problems<'a>(text: &'a str, usual: &'a Setup) -> impl Iterator<Item = Parsed> {
    sgf::problems(text)
        .map(|game| (0, game.and_then(|it| main_line(&it, usual)).map_err(|it| it.0)))
}

/// The whole of each game. A foul that ends one stays in the tree, as a node without a move.
pub fn trees(text: &str, usual: &Setup) -> impl Iterator<Item = Result<GameTree, String>> {
    sgf::games(text).map(|game| {
        let game = game.map_err(|error| error.0)?;
        let record = main_line(&game, usual).map_err(|error| error.0)?.check()?;
        let (size, is_foul) = (record.setup.size, record.ending.is_foul());
        let count = record.moves.len() + usize::from(is_foul);
        let mut tree = Record { moves: Vec::new(), ending: Ending::Unknown, ..record }.tree();
        tree.ends_in_foul = is_foul;
        sgf::fill(&mut tree, &game, count, |it| Some(point_at(size, sgf::point(it)?)?.to_string()));
        if let Some(&last) = tree.main_line().last().filter(|_| is_foul) {
            tree[last].mv = None;
        }
        Ok(tree)
    })
}

/// A game of renju as SGF, with `GM[4]`.
pub fn write(tree: &GameTree) -> Result<String, SetupError> {
    let Setup { size, rule, stones, .. } = Setup::parse(&tree.setup)?;
    let value = |Point { x, y }| {
        Some(sgf::point_value((x.into(), size.1.checked_sub(1 + usize::from(y))?)))
    };
    let board = vec![("GM", "4".into()), ("SZ", sgf::size_value(size)), ("RU", rule.name().into())];
    let stone = |(owner, point): (Player, _)| Some((["AB", "AW"][owner.side()], value(point)?));
    let mut stones = Vec::from_iter(stones.into_iter().filter_map(stone));
    stones.sort();
    Ok(sgf::write(tree, [board, stones], |text| value(Point::parse(text)?)))
}

/// SGF counts rows from the top.
fn point_at(size: (usize, usize), (x, y): (usize, usize)) -> Option<Point> {
    (x < size.0 && y < size.1).then(|| Point { x: x as u8, y: (size.1 - 1 - y) as u8 })
}

/// Other names are those of opening rules, or what a Go editor writes.
fn rule_named(name: &str) -> Option<Rule> {
    let words = [("free", Rule::Freestyle), ("renju", Rule::Renju), ("gomoku", Rule::ExactFive)];
    Rule::parse(name).or_else(|| Some(words.into_iter().find(|it| name.contains(it.0))?.1))
}

fn main_line(game: &sgf::Game, usual: &Setup) -> Result<UncheckedGame, SetupError> {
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
    let point = |property: &Property, place: Option<(usize, usize)>| {
        let point = place.and_then(|place| point_at(size, place));
        point.ok_or_else(|| property.error("is no point of the board"))
    };
    let (mut moves, mut first) = (Vec::new(), None);
    for property in game.nodes().flatten() {
        let side =
            |names: [&str; 2]| Player::BOTH.into_iter().find(|it| property.is(names[it.side()]));
        let (owner, played) = (side(["AB", "AW"]), moves.len());
        if let Some(player) = side(["B", "W"]) {
            if player.side() != first.get_or_insert(player).side() ^ (played % 2) {
                let cause = "is out of turn: the players do not take turns after move";
                return Err(property.error(&format!("{cause} {played}")));
            }
            let mv = (!sgf::is_pass(property.value, size)).then(|| sgf::point(property.value));
            moves.push(mv.map(|place| point(property, place)).transpose()?);
        } else if owner.is_some() || property.is("AE") {
            if played > 0 {
                return Err(property.error(&format!("changes the board after move {played}")));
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
    Ok(UncheckedGame::new(setup, moves, result))
}
