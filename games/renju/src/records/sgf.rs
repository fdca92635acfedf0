//! The main line of each game in an SGF file.

use kiban_game::Player;
use kiban_game::text::excerpt;
use sgf_parse::{GameTree, SgfNode, SgfProp};

use super::{Found, Record, Stated};
use crate::{Point, Rule, Setup};

pub fn read(bytes: &[u8], usual: &Setup) -> Vec<Found> {
    let game = |tree: &GameTree| match tree {
        GameTree::Unknown(root) => main_line(root, usual),
        // The parser takes a game without `GM` for Go.
        GameTree::GoGame(root) => main_line(root, usual),
    };
    let games =
        kiban_records::sgf::with_trees(bytes, |trees| trees.iter().map(game).collect::<Vec<_>>());
    match games.map_err(|error| error.0) {
        Ok(games) if games.is_empty() => vec![(0, Err("no game in this SGF".into()))],
        Ok(games) => games.into_iter().map(|game| (0, game)).collect(),
        Err(cause) => vec![(0, Err(cause))],
    }
}

fn values(property: &impl SgfProp) -> Vec<String> {
    let text = property.to_string();
    let inner = text.split_once('[').map_or("", |(_, rest)| rest.trim_end_matches(']'));
    inner.split("][").map(|value| value.trim().to_owned()).collect()
}

/// Other names are those of opening rules, or what a Go editor writes.
fn rule_named(name: &str) -> Option<Rule> {
    let words = [("free", Rule::Freestyle), ("renju", Rule::Renju), ("gomoku", Rule::ExactFive)];
    Rule::parse(name).or_else(|| Some(words.into_iter().find(|it| name.contains(it.0))?.1))
}

fn main_line<P: SgfProp>(root: &SgfNode<P>, usual: &Setup) -> Result<Record, String> {
    let value = |name: &str| root.get_property(name).and_then(|property| values(property).pop());
    if let Some(game) = value("GM").filter(|game| game != "4") {
        return Err(format!("GM[{}] is not renju or gomoku", excerpt(&game)));
    }
    let mut setup = usual.clone();
    if let Some(size) = value("SZ") {
        let (width, height) = size.split_once(':').unwrap_or((&size, &size));
        setup.size = width
            .parse()
            .ok()
            .zip(height.parse().ok())
            .ok_or("the board size SZ is not a number")?;
    }
    setup.rule =
        value("RU").and_then(|name| rule_named(&name.to_lowercase())).unwrap_or(usual.rule);
    let stated = match value("RE").unwrap_or_default().to_lowercase().as_str() {
        "0" | "draw" => Stated::Draw,
        result => {
            result.split('+').next().and_then(Player::parse).map_or(Stated::Nothing, Stated::Win)
        }
    };
    let point = |value: &str| {
        let point = match value.as_bytes() {
            // SGF counts rows from the top.
            &[x @ b'a'..=b'z', y @ b'a'..=b'z'] => setup
                .size
                .1
                .checked_sub(usize::from(y - b'a') + 1)
                .map(|y| Point { x: x - b'a', y: y as u8 }),
            _ => None,
        };
        point.ok_or_else(|| format!("'{}' is no point of the board", excerpt(value)))
    };
    let (mut stones, mut moves, mut first) = (Vec::new(), Vec::new(), None);
    for property in root.main_variation().flat_map(SgfNode::properties) {
        let name = property.identifier();
        let Some(player) = Player::parse(name.strip_prefix('A').unwrap_or(&name)) else { continue };
        for value in values(property) {
            let due = Player(first.unwrap_or(player).0 ^ (moves.len() % 2) as u8);
            match name.len() {
                2 if moves.is_empty() => stones.push((player, point(&value)?)),
                1 if player == due => {
                    first.get_or_insert(player);
                    moves.push(point(&value)?);
                }
                _ => {
                    return Err(format!(
                        "the players do not take turns after move {}",
                        moves.len()
                    ));
                }
            }
        }
    }
    stones.sort_by_key(|&(_, point)| point);
    setup.stones = stones;
    setup.turn = first.or_else(|| Player::parse(&value("PL")?)).unwrap_or(setup.turn_by_count());
    Record::checked(setup, moves, stated)
}
