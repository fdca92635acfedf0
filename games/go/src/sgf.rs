//! SGF records: the main line of each game in a file.

use std::collections::{BTreeMap, HashSet};

use kiban_game::text::escape_sgf;
use kiban_game::{Game, Player, SetupError};
use sgf_parse::go::{self, Prop};
use sgf_parse::{Color, SgfNode, SgfProp};

use crate::{Go, Grid, Point, Setup};

/// A start and the moves from it.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// The position before the moves.
    pub setup: Setup,
    /// The moves, which need not alternate.
    pub moves: Vec<(Player, Point)>,
}

impl Record {
    /// The game after the moves, and the moves as [`Game::replay`] reads them.
    pub fn replay(&self) -> Result<(Go, Vec<String>), SetupError> {
        let mut game = Go::new(&self.setup)?;
        let mut texts = Vec::with_capacity(self.moves.len());
        for &(player, point) in &self.moves {
            let text = game.history_text(player, point);
            game.replay(&text)
                .map_err(|error| SetupError(format!("move {}: {error}", texts.len() + 1)))?;
            texts.push(text);
        }
        Ok((game, texts))
    }

    /// Reads a file up to, but without, the move numbered `stop` (from 1), and says who moves
    /// next. Stones added or removed in mid-game make a new start from that position.
    pub fn read(bytes: &[u8], stop: Option<usize>) -> Result<(Self, Player), SetupError> {
        Self::with_games(bytes, |roots| Self::from_main_line(roots[0], stop))?
    }

    /// Reads every game of a file, each with its winner if the record names one.
    pub fn read_all(bytes: &[u8]) -> Vec<Result<(Self, Option<Player>), SetupError>> {
        let read = |root: &SgfNode<Prop>| {
            let winner = match root.get_property("RE") {
                Some(Prop::RE(result)) => {
                    result.text.split_once('+').and_then(|it| Player::parse(it.0))
                }
                _ => None,
            };
            Ok((Self::from_main_line(root, None)?.0, winner))
        };
        Self::with_games(bytes, |roots| roots.iter().copied().map(read).collect())
            .unwrap_or_else(|error| vec![Err(error)])
    }

    /// Gives `read` the roots of a file's games of Go, of which there is at least one.
    fn with_games<T>(
        bytes: &[u8],
        read: impl FnOnce(&[&SgfNode<Prop>]) -> T,
    ) -> Result<T, SetupError> {
        kiban_records::sgf::with_trees(bytes, |trees| {
            let roots: Vec<_> = trees.iter().filter_map(|tree| tree.as_go_node().ok()).collect();
            (!roots.is_empty()).then(|| read(&roots))
        })?
        .ok_or_else(|| SetupError::new("no game of Go in it"))
    }

    fn from_main_line(
        root: &SgfNode<Prop>,
        stop: Option<usize>,
    ) -> Result<(Self, Player), SetupError> {
        let grid = match root.get_property("SZ") {
            Some(Prop::SZ((width, height))) => Grid::new((*width).into(), (*height).into())?,
            Some(_) => return Err(SetupError::new("the board size SZ is not a number")),
            None => Grid::FULL,
        };
        let setup = Setup { komi: 0.0, ..Setup::even(grid) };
        let mut record = Self { setup, moves: Vec::new() };
        let (mut number, mut named_turn) = (0, None);
        for node in root.main_variation() {
            record.edit_position(node)?;
            for property in node.properties() {
                let (player, mv) = match property {
                    Prop::B(mv) => (Player::BLACK, mv),
                    Prop::W(mv) => (Player::WHITE, mv),
                    other => {
                        record.read_other(other, number, &mut named_turn)?;
                        continue;
                    }
                };
                number += 1;
                named_turn = None;
                if record.moves.is_empty() {
                    record.setup.turn = player;
                }
                if stop == Some(number) {
                    return Ok((record, player));
                }
                record.moves.push((player, record.point_of_move(mv, number)?));
            }
        }
        let after_last = record.moves.last().map(|(player, _)| player.opponent());
        let turn = named_turn.or(after_last).unwrap_or(record.setup.turn);
        Ok((record, turn))
    }

    fn read_other(
        &mut self,
        property: &Prop,
        moves_read: usize,
        named_turn: &mut Option<Player>,
    ) -> Result<(), SetupError> {
        match property {
            Prop::KM(komi) => {
                let komi = Setup::parse_komi(&komi.to_string());
                self.setup.komi =
                    komi.ok_or_else(|| SetupError::new("the komi is out of range"))?;
            }
            Prop::HA(count @ 2..=625) => {
                (self.setup.handicap, self.setup.turn) = (*count as u16, Player::WHITE);
            }
            Prop::PL(color) => *named_turn = Some(Player((*color == Color::White).into())),
            Prop::Invalid(name, _) if ["B", "W"].contains(&name.as_str()) => {
                return Err(SetupError(format!("a bad {name} value after {moves_read} moves")));
            }
            _ => {}
        }
        Ok(())
    }

    fn edit_position(&mut self, node: &SgfNode<Prop>) -> Result<(), SetupError> {
        // The parser refuses a list with commas or with a point named twice, so read those singly.
        let properties = node.properties().flat_map(|property| match property {
            Prop::Invalid(name, values) => {
                let singles = values.iter().flat_map(|value| value.split(','));
                singles.map(|value| Prop::new(name.clone(), vec![value.into()])).collect()
            }
            valid => vec![valid.clone()],
        });
        let edits: Vec<(Option<Player>, HashSet<go::Point>)> = properties
            .filter_map(|property| match property {
                Prop::AB(points) => Some(Ok((Some(Player::BLACK), points))),
                Prop::AW(points) => Some(Ok((Some(Player::WHITE), points))),
                Prop::AE(points) => Some(Ok((None, points))),
                Prop::Invalid(name, _) if ["AB", "AW", "AE"].contains(&name.as_str()) => {
                    Some(Err(SetupError(format!("a bad {name} value"))))
                }
                _ => None,
            })
            .collect::<Result<_, _>>()?;
        if edits.is_empty() {
            return Ok(());
        }
        let (game, _) = self.replay()?;
        let mut stones: BTreeMap<Point, Option<Player>> =
            game.grid().points().map(|point| (point, game.board().stone(point))).collect();
        for (owner, points) in edits {
            for point in points {
                let off_board = || SetupError::new("a setup stone is off the board");
                stones.insert(self.point(&point).ok_or_else(off_board)?, owner);
            }
        }
        self.setup.stones = stones.into_iter().filter_map(|(at, who)| Some((who?, at))).collect();
        if !std::mem::take(&mut self.moves).is_empty() {
            self.setup.turn = game.to_move();
        }
        Ok(())
    }

    fn point(&self, point: &go::Point) -> Option<Point> {
        let grid = self.setup.grid;
        grid.at(point.x.into(), (grid.height() - 1).checked_sub(point.y.into())?)
    }

    fn point_of_move(&self, mv: &go::Move, number: usize) -> Result<Point, SetupError> {
        let go::Move::Move(point) = mv else { return Ok(Point::PASS) };
        let old_style_pass = ((point.x, point.y) == (19, 19)).then_some(Point::PASS);
        let point = self.point(point).or(old_style_pass);
        point.ok_or_else(|| SetupError(format!("move {number} is off the board")))
    }

    /// The record as SGF, with the players' names and a result such as `B+R`.
    pub fn write(&self, players: [&str; 2], result: &str) -> String {
        let Setup { grid, komi, handicap, .. } = self.setup;
        let value = |point: Point| {
            if point == Point::PASS {
                return "[]".to_owned();
            }
            let (x, y) = grid.coordinates(point);
            let letter = |index: usize| char::from(b'a' + index as u8);
            format!("[{}{}]", letter(x), letter(grid.height() - 1 - y))
        };
        let mut size = grid.width().to_string();
        if grid.height() != grid.width() {
            size += &format!(":{}", grid.height());
        }
        let [black, white] = players.map(escape_sgf);
        let mut text = format!("(;FF[4]GM[1]CA[UTF-8]RU[Chinese]SZ[{size}]KM[{komi}]");
        text += &format!("PB[{black}]PW[{white}]RE[{}]", escape_sgf(result));
        if handicap > 0 {
            text += &format!("HA[{handicap}]");
        }
        let name = |player: Player| player.letter().to_ascii_uppercase();
        for player in Player::BOTH {
            let own = self.setup.stones.iter().filter(|(owner, _)| *owner == player);
            let values: String = own.map(|&(_, point)| value(point)).collect();
            if !values.is_empty() {
                text += &format!("A{}{values}", name(player));
            }
        }
        for &(player, point) in &self.moves {
            text += &format!("\n;{}{}", name(player), value(point));
        }
        text + ")\n"
    }
}
