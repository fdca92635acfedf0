//! A game as a file states it, and as it is once the rules have checked it.

use std::time::Duration;

use kiban_game::text::excerpt;
use kiban_game::{Game, MoveCode, Player, mix, stable_hash};
use kiban_records::{GameTree, Node, sgf};

use crate::{Point, Renju, Rule, Setup};

const FOUL: &str = "a foul of Black's (for another rule than renju, give --rule)";

/// How a game's moves end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The last move makes five.
    Five,
    /// Black's next move, which is left out, was a foul on this point.
    Foul(Point),
    /// The winner is known from the record alone, as after a resignation.
    Conceded,
    /// The record calls it a draw.
    Draw,
    /// The record gives no result.
    Unknown,
}

impl Ending {
    /// Whether Black lost by a foul.
    pub fn is_foul(self) -> bool {
        matches!(self, Self::Foul(_))
    }
}

/// A game whose moves are all legal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Where it starts.
    pub setup: Setup,
    /// The players take turns.
    pub moves: Vec<Point>,
    /// Unless it is drawn or the result is unknown.
    pub winner: Option<Player>,
    /// How that is known.
    pub ending: Ending,
}

/// The result that a file states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatedResult {
    Win(Player),
    Draw,
    Unknown,
}

/// A game as a file states it.
pub struct UncheckedGame {
    pub setup: Setup,
    /// `None` is a pass.
    pub moves: Vec<Option<Point>>,
    pub result: StatedResult,
    pub players: [String; 2],
    /// What each move took, in a format that says so.
    pub times: Vec<Option<Duration>>,
}

/// A record's line, or 0 if it has none of its own; and the game, or why it cannot be read.
pub type Parsed = (usize, Result<UncheckedGame, String>);

/// Reads points such as `h8`, and passes.
pub fn parse_moves<'a>(
    words: impl IntoIterator<Item = &'a str>,
) -> Result<Vec<Option<Point>>, String> {
    let parse = |word: &str| match Point::parse(word) {
        None if !is_pass(word) => Err(format!("'{}' is no point", excerpt(word))),
        point => Ok(point),
    };
    words.into_iter().map(parse).collect()
}

fn is_pass(word: &str) -> bool {
    ["--", "-", "pass"].iter().any(|pass| word.eq_ignore_ascii_case(pass))
}

/// Makes the position after `moves` the start.
fn advance(setup: &mut Setup, moves: &[Option<Point>]) {
    for mv in moves {
        setup.stones.extend(mv.map(|point| (setup.turn, point)));
        setup.turn = setup.turn.opponent();
    }
}

impl UncheckedGame {
    /// One without names or times.
    pub fn new(setup: Setup, moves: Vec<Option<Point>>, result: StatedResult) -> Self {
        Self { setup, moves, result, players: Default::default(), times: Vec::new() }
    }

    /// Plays the moves, and gives the winner and the ending if the board shows them.
    fn replay(&self) -> Result<Option<(Player, Ending)>, String> {
        let mut board = self.setup.board().map_err(|error| error.0)?;
        let (mut player, mut end) = (self.setup.turn, None::<(Player, Ending)>);
        for (&mv, number) in self.moves.iter().zip(1..) {
            if let Some(point) = mv {
                if let Some((_, ending)) = end {
                    let how = if ending.is_foul() { format!(", by {FOUL}") } else { String::new() };
                    return Err(format!("move {number} comes after the end of the game{how}"));
                } else if !board.is_empty(point) {
                    return Err(format!("move {number}, {point}, is on a stone or off the board"));
                } else if board.makes_five(player, point) {
                    end = Some((player, Ending::Five));
                } else if board.foul(player, point).is_some() {
                    end = Some((Player::WHITE, Ending::Foul(point)));
                }
                board.toggle(player, point);
            }
            player = player.opponent();
        }
        Ok(end)
    }

    /// The game, if its moves are legal and agree with its result. A [`Record`] has no passes, so
    /// the position after the last pass that a move follows becomes its start.
    pub fn check(self) -> Result<Record, String> {
        let end = self.replay()?;
        let Self { mut setup, moves, result, .. } = self;
        let length = moves.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let start = moves[..length].iter().rposition(Option::is_none).map_or(0, |pass| pass + 1);
        let (winner, ending) = match (end, result) {
            _ if length == 0 && setup.stones.is_empty() => return Err("it has no moves".into()),
            (Some((winner, _)), _)
                if ![StatedResult::Win(winner), StatedResult::Unknown].contains(&result) =>
            {
                return Err(format!(
                    "the board shows a win for {winner}, but the result says otherwise"
                ));
            }
            (Some((winner, ending)), _) => (Some(winner), ending),
            (None, StatedResult::Win(winner)) => (Some(winner), Ending::Conceded),
            (None, StatedResult::Draw) => (None, Ending::Draw),
            (None, StatedResult::Unknown) => (None, Ending::Unknown),
        };
        advance(&mut setup, &moves[..start]);
        let legal = &moves[start..length - usize::from(ending.is_foul())];
        Ok(Record { setup, moves: legal.iter().flatten().copied().collect(), winner, ending })
    }

    /// The checked game as a tree, with the names and the times.
    pub fn tree(self) -> Result<GameTree, String> {
        let (players, times) = (self.players.clone(), self.times.clone());
        let mut tree = self.check()?.tree();
        tree.players = players;
        for (node, time) in tree.main_line().into_iter().skip(1).zip(times) {
            tree[node].time = time;
        }
        Ok(tree)
    }

    /// The setup stones if there are any, or else the position after the moves.
    pub fn problem(mut self) -> Result<Setup, String> {
        let end = self.replay()?;
        if self.setup.stones.is_empty() {
            if let Some((_, Ending::Foul(_))) = end {
                return Err(format!("the last move is {FOUL}"));
            }
            advance(&mut self.setup, &self.moves);
        }
        if self.setup.stones.is_empty() { Err("it has no moves".into()) } else { Ok(self.setup) }
    }
}

impl Record {
    /// The game of `moves`, as far as the board decides its result.
    pub fn of_moves(setup: Setup, moves: Vec<Point>) -> Result<Self, String> {
        let moves = moves.into_iter().map(Some).collect();
        UncheckedGame::new(setup, moves, StatedResult::Unknown).check()
    }

    /// The game as a tree. A foul is no move of it, but stays as a property of SGF.
    pub fn tree(&self) -> GameTree {
        let mut tree =
            GameTree::of_line(Renju::NAME, self.setup.to_string(), self.setup.turn, &self.moves);
        (tree.winner, tree.ends_in_foul) = (self.winner, self.ending.is_foul());
        if let Ending::Foul(Point { x, y }) = self.ending {
            let last = tree.line_from(GameTree::ROOT).last().unwrap_or_default();
            let (foul, row) =
                (tree.add(last, Node::default()), self.setup.size.1 - 1 - usize::from(y));
            tree[foul].add("B", sgf::point_value((x.into(), row)));
        }
        tree
    }

    /// Leaves out the rule, which not every format of the same game states.
    pub(super) fn key(&self) -> u64 {
        let start = Setup { rule: Rule::Renju, ..self.setup.clone() }.to_string();
        self.moves
            .iter()
            .fold(stable_hash(start.as_bytes()), |key, point| mix(key ^ u64::from(point.code())))
    }
}
