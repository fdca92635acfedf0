//! A game's start and the moves of its main line.

use kiban_game::{Game, Player, SetupError};
use kiban_records::GameTree;

use crate::{Go, Grid, Point, Rule, Setup, handicap};

/// A record as a reader gives it.
pub struct ParsedGame {
    pub record: Record,
    /// Who moves next.
    pub turn: Player,
    /// If the record names one.
    pub winner: Option<Player>,
    /// Black's and White's names.
    pub players: [String; 2],
    /// What a format other than SGF says of the game, under SGF's keys.
    pub headers: Vec<(&'static str, String)>,
}

impl ParsedGame {
    /// The game of `record` up to, but without, the move numbered `stop`.
    pub fn new(mut record: Record, winner: Option<Player>, stop: Option<usize>) -> Self {
        record.setup.turn = record.moves.first().map_or(record.setup.turn, |mv| mv.0);
        let kept = stop.and_then(|number| number.checked_sub(1)).unwrap_or(usize::MAX);
        let after_last = record.moves.last().map(|mv| mv.0.opponent());
        let turn = record.moves.get(kept).map(|mv| mv.0).or(after_last);
        record.moves.truncate(kept);
        let turn = turn.unwrap_or(record.setup.turn);
        Self { record, turn, winner, players: Default::default(), headers: Vec::new() }
    }

    /// The position of a game that was read up to its first move.
    pub fn problem(self) -> Result<Setup, SetupError> {
        self.record.replay()?;
        Ok(Setup { turn: self.turn, ..self.record.setup })
    }
}

/// The start of a game whose record gives only the number of its handicap stones.
pub fn fixed_handicap(grid: Grid, komi: f32, stones: usize) -> Result<Setup, String> {
    let mut setup = Setup { komi, ..Setup::even(grid) };
    if stones >= 2 {
        let no_place = || format!("a handicap of {stones} has no fixed points on this board");
        setup.give_handicap(&handicap::fixed(grid, stones).ok_or_else(no_place)?);
    }
    Ok(setup)
}

/// The point in column `x` and row `y`, which records count from 0 at the upper left.
pub fn point_from_top(grid: Grid, (x, y): (usize, usize)) -> Option<Point> {
    grid.at(x, (grid.height() - 1).checked_sub(y)?)
}

/// Adds the move that stands on `line`, unless the game has as many as an SGF may have nodes.
pub fn push_move(
    moves: &mut Vec<(Player, Point)>,
    line: usize,
    mv: (Player, Point),
) -> Result<(), SetupError> {
    const MAX_MOVES: usize = 1_000_000;
    if moves.len() == MAX_MOVES {
        return Err(error_at(line, format!("the game has more than {MAX_MOVES} moves")));
    }
    moves.push(mv);
    Ok(())
}

pub fn error_at(line: usize, cause: impl std::fmt::Display) -> SetupError {
    SetupError(format!("line {line}: {cause}"))
}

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
        self.replay_under(Rule::default())
    }

    /// [`replay`](Self::replay) under a rule other than the Chinese.
    pub fn replay_under(&self, rule: Rule) -> Result<(Go, Vec<String>), SetupError> {
        let mut game = Go::under(rule, &self.setup)?;
        let mut texts = Vec::with_capacity(self.moves.len());
        for &(player, point) in &self.moves {
            let text = game.history_text(player, point);
            game.replay(&text)
                .map_err(|error| SetupError(format!("move {}: {error}", texts.len() + 1)))?;
            texts.push(text);
        }
        Ok((game, texts))
    }

    /// The game under `rule` as a tree.
    pub fn tree(&self, rule: Rule) -> GameTree {
        let Self { setup, moves } = self;
        let mut tree = GameTree::of_line(Go::NAME, rule.setup_text(setup), setup.turn, [""; 0]);
        moves.iter().fold(GameTree::ROOT, |last, &(player, point)| {
            tree.add_move(last, player, setup.grid.text(point))
        });
        tree
    }
}
