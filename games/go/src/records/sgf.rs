//! What the properties of an SGF game mean in Go.

use std::collections::BTreeMap;

use kiban_game::{Game, Player, SetupError};
use kiban_records::GameTree;
use kiban_records::sgf::{self, Property};

use super::header;
use super::record::{ParsedGame, Record, fixed_handicap, point_from_top};
use crate::{Grid, Point, Rule, Setup};

/// Each node that adds or removes stones costs a new board.
const MAX_SETUP_NODES: usize = 10_000;

const MOVES: [(&str, Player); 2] = [("B", Player::BLACK), ("W", Player::WHITE)];
const EDITS: [(&str, Option<Player>); 3] =
    [("AB", Some(Player::BLACK)), ("AW", Some(Player::WHITE)), ("AE", None)];

fn look_up<T: Copy>(table: &[(&str, T)], property: &Property) -> Option<T> {
    table.iter().find(|(name, _)| property.is(name)).map(|&(_, meaning)| meaning)
}

pub fn is_go(game: &sgf::Game) -> bool {
    game.get("GM").is_none_or(|kind| kind.value.parse::<u32>().map_or(true, |kind| kind == 1))
}

/// The game up to, but without, the move numbered `stop`.
pub fn read(game: &sgf::Game, stop: Option<usize>) -> Result<ParsedGame, SetupError> {
    read_nodes(game, usize::MAX, stop)
}

/// The game without what follows its last move, such as the removal of dead stones.
pub fn read_played(game: &sgf::Game) -> Result<ParsedGame, SetupError> {
    let has_move = |node: &[Property]| node.iter().any(|it| look_up(&MOVES, it).is_some());
    let last = game.nodes().zip(1..).filter(|(node, _)| has_move(node)).last();
    read_nodes(game, last.map_or(usize::MAX, |(_, count)| count), None)
}

fn read_nodes(
    game: &sgf::Game,
    nodes: usize,
    stop: Option<usize>,
) -> Result<ParsedGame, SetupError> {
    sgf::check_setup_size(game)?;
    let winner = game.get("RE").and_then(|result| header::winner(result.value));
    let mut record = Record { setup: start(game)?, moves: Vec::new() };
    let (mut number, mut named_turn, mut setup_nodes) = (0, None, 0);
    for node in game.nodes().take(nodes) {
        if let Some(edit) = node.iter().find(|property| look_up(&EDITS, property).is_some()) {
            setup_nodes += 1;
            if setup_nodes > MAX_SETUP_NODES {
                return Err(edit.error(&format!("is past the limit of {MAX_SETUP_NODES} setups")));
            }
            edit_position(&mut record, node)?;
        }
        for property in node {
            if property.is("PL") && !property.value.is_empty() {
                named_turn = Some(player_named(property)?);
            }
            let Some(player) = look_up(&MOVES, property) else { continue };
            number += 1;
            named_turn = None;
            if record.moves.is_empty() {
                record.setup.turn = player;
            }
            if stop == Some(number) {
                return Ok(ParsedGame { turn: player, ..ParsedGame::new(record, winner, None) });
            }
            record.moves.push((player, point_of_move(record.setup.grid, property, number)?));
        }
    }
    let parsed = ParsedGame::new(record, winner, None);
    Ok(ParsedGame { turn: named_turn.unwrap_or(parsed.turn), ..parsed })
}

/// The position before the first move of `game`.
pub fn problem(game: &sgf::Game) -> Result<Setup, SetupError> {
    let before_moves =
        game.nodes().take_while(|node| node.iter().all(|it| look_up(&MOVES, it).is_none()));
    let mut edits = before_moves.filter(|node| node.iter().any(|it| look_up(&EDITS, it).is_some()));
    let is_new = |node: &&[Property]| EDITS.iter().all(|(key, _)| node.iter().any(|it| it.is(key)));
    if let Some(node) = edits.next().and_then(|_| edits.find(is_new)) {
        return Err(
            node[0].error("starts another problem: give each a game or a variation of its own")
        );
    }
    read(game, Some(1))?.problem()
}

/// The size, the komi and the handicap.
fn start(game: &sgf::Game) -> Result<Setup, SetupError> {
    let grid =
        sgf::size(game)?.map_or(Ok(Grid::FULL), |(width, height)| Grid::new(width, height))?;
    let is_from_fox = game.all("AP").any(|program| program.value.to_lowercase().contains("foxwq"));
    // The Nihon Ki-in puts the komi in `KO`, which otherwise has no value.
    let in_ko = game.nodes().next().and_then(|root| root.iter().find(|it| it.is("KO")));
    let komi = match game.all("KM").filter(|komi| !komi.value.is_empty()).last().or(in_ko) {
        Some(komi) => header::komi(komi.value, is_from_fox)
            .ok_or_else(|| komi.error("is no komi: write a number from -1000 to 1000"))?,
        None => 0.0,
    };
    let mut setup = Setup { komi, ..Setup::even(grid) };
    let Some(stated) = game.get("HA") else { return Ok(setup) };
    let count = header::handicap(stated.value).ok_or_else(|| stated.error("is no handicap"))?;
    // Some servers leave out the stones of a fixed handicap.
    let is_black = |property: &Property| property.is("AB") || property.is("B");
    let first = game.nodes().flatten().find(|property| is_black(property) || property.is("W"));
    if !first.is_some_and(is_black) {
        return fixed_handicap(grid, komi, count.into())
            .map_err(|cause| stated.error(&format!("has no stones, and {cause}")));
    } else if count >= 2 {
        (setup.handicap, setup.turn) = (count, Player::WHITE);
    }
    Ok(setup)
}

fn player_named(property: &Property) -> Result<Player, SetupError> {
    let numbered = ["1", "2"].iter().position(|&number| number == property.value);
    let player = Player::parse(property.value).or(numbered.map(|side| Player(side as u8)));
    player.ok_or_else(|| property.error("is neither B nor W"))
}

/// Makes the position after the node's edits the start of `record`.
fn edit_position(record: &mut Record, node: &[Property]) -> Result<(), SetupError> {
    let (game, _) = record.replay()?;
    let grid = game.grid();
    let mut stones: BTreeMap<Point, Option<Player>> =
        grid.points().map(|point| (point, game.board().stone(point))).collect();
    for property in node {
        let Some(owner) = look_up(&EDITS, property) else { continue };
        for place in sgf::points(property.value) {
            let point = place.and_then(|place| point_from_top(grid, place));
            stones.insert(point.ok_or_else(|| property.error("is off the board"))?, owner);
        }
    }
    record.setup.stones = stones.into_iter().filter_map(|(at, who)| Some((who?, at))).collect();
    if !std::mem::take(&mut record.moves).is_empty() {
        record.setup.turn = game.to_move();
    }
    Ok(())
}

fn point_of_value(grid: Grid, value: &str) -> Option<Point> {
    if sgf::is_pass(value, (grid.width(), grid.height())) {
        return Some(Point::PASS);
    }
    point_from_top(grid, sgf::point(value)?)
}

fn point_of_move(grid: Grid, mv: &Property, number: usize) -> Result<Point, SetupError> {
    let point = point_of_value(grid, mv.value);
    point.ok_or_else(|| mv.error(&format!("is move {number}, and is off the board")))
}

/// The whole of `game`, whose main line [`read`] has made into `record`.
pub fn tree(game: &sgf::Game, record: &Record, rule: Rule) -> GameTree {
    let mut tree = Record { setup: record.setup.clone(), moves: Vec::new() }.tree(rule);
    let grid = record.setup.grid;
    sgf::fill(&mut tree, game, record.moves.len(), |it| Some(grid.text(point_of_value(grid, it)?)));
    tree
}

/// A game of Go as SGF.
pub fn write(tree: &GameTree) -> Result<String, SetupError> {
    let (rule, setup) = (Rule::of_setup(&tree.setup)?, Setup::parse(&tree.setup)?);
    let grid = setup.grid;
    let value = |point| match (point != Point::PASS).then(|| grid.coordinates(point)) {
        Some((x, y)) => sgf::point_value((x, grid.height() - 1 - y)),
        None => String::new(),
    };
    let board = vec![
        ("GM", "1".into()),
        ("RU", rule.title().to_string()),
        ("SZ", sgf::size_value((grid.width(), grid.height()))),
        ("KM", setup.komi.to_string()),
    ];
    let mut stones =
        Vec::from_iter((setup.handicap > 0).then(|| ("HA", setup.handicap.to_string())));
    for (key, owner) in EDITS {
        let own = setup.stones.iter().filter(|(player, _)| Some(*player) == owner);
        stones.extend(own.map(|&(_, point)| (key, value(point))));
    }
    Ok(sgf::write(tree, [board, stones], |text| grid.parse(text).map(value)))
}
