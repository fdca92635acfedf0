//! Makes varied openings that an engine finds even.

use std::collections::HashSet;

use kiban_base::games::GameKind;
use kiban_base::scores;
use kiban_encoding::Encoded;
use kiban_game::{Player, Rng};
use kiban_runtime::config::Config;
use kiban_sdk::{Line, Position};

use crate::analyst::{Analyst, Query};

/// How far an opening's win rate may be from the target.
const TOLERANCE: f64 = 0.1;
/// The nodes that judge a finished opening, and those of a second look, as multiples of a move's.
const FIRST_LOOK: u64 = 4;
const SECOND_LOOK: u64 = 64;
/// The moves that the engine is asked for in each position.
const CANDIDATES: u32 = 8;
/// So many failures in a row mean that the game has no more openings to give.
const MAX_FAILURES: usize = 200;

pub struct OpeningMaker {
    analyst: Analyst,
    start: Position,
    game: GameKind,
    pub plies: usize,
    /// For the search of a move.
    pub nodes: u64,
    /// Whether an opening must also look even to a far longer search. In renju, half of them do not.
    pub looks_twice: bool,
    rng: Rng,
    /// The planes of each opening so far, which makes two orders of the same moves one opening.
    seen: HashSet<Vec<u8>>,
    /// The first role's win rate that counts as even.
    target: Option<f64>,
}

impl OpeningMaker {
    /// With one thread, the same seed and players give the same openings.
    pub fn new(config: Config, start: Position, seed: u64) -> Result<Self, String> {
        let game = GameKind::parse(&start.game)?;
        let (plies, nodes) = match game {
            GameKind::Shogi => (10, 2000),
            GameKind::Go => (4, 16),
            GameKind::Renju => (5, 2000),
            GameKind::Gdl => (4, 200),
        };
        // Black wins the empty renju board. Elsewhere a handicap or a komi is to stay as it is.
        let target = (game == GameKind::Renju).then_some(0.5);
        let looks_twice = game == GameKind::Renju;
        let (mut analyst, mut rng) = (Analyst::new(config, game), Rng::new(seed));
        analyst.new_game(rng.bits(), start.clone())?;
        Ok(Self {
            analyst,
            start,
            game,
            plies,
            nodes,
            looks_twice,
            rng,
            seen: HashSet::new(),
            target,
        })
    }

    /// An opening that differs from all before it, or `None` if there seem to be no more.
    pub fn next_opening(&mut self) -> Result<Option<Position>, String> {
        let target = match self.target {
            Some(target) => target,
            None => self.judge(&self.start.clone(), FIRST_LOOK)?,
        };
        self.target = Some(target);
        for _ in 0..MAX_FAILURES {
            if let Some(opening) = self.draw(target)?
                && (self.judge(&opening, FIRST_LOOK)? - target).abs() <= TOLERANCE
                && (!self.looks_twice
                    || (self.judge(&opening, SECOND_LOOK)? - target).abs() <= TOLERANCE)
            {
                return Ok(Some(opening));
            }
        }
        Ok(None)
    }

    fn open(position: &Position) -> Result<Box<dyn Encoded>, String> {
        kiban_encoding::open(&position.game, &position.setup, &position.moves).map_err(|it| it.0)
    }

    /// The engine's lines, each with the first role's win rate.
    fn lines(
        &mut self,
        position: &Position,
        count: u32,
        nodes: u64,
    ) -> Result<Vec<(String, f64)>, String> {
        let mut query = Query::new(position.clone());
        (query.search.lines, query.search.nodes) = (count, Some(nodes));
        let (_, analysis) = self.analyst.analyse(query, drop)?;
        let rated = |line: &Line| {
            let rate = scores::stated_win_rate(line)?;
            let for_first = if position.role == Player::BLACK { rate } else { 1.0 - rate };
            Some((line.moves[0].clone(), for_first))
        };
        let lines =
            Vec::from_iter(analysis.report.lines.iter().take(count as usize).filter_map(rated));
        if lines.is_empty() { Err("the engine gives no scores".into()) } else { Ok(lines) }
    }

    fn judge(&mut self, position: &Position, look: u64) -> Result<f64, String> {
        let (mut state, mut position) = (Self::open(position)?, position.clone());
        let movers = state.movers();
        let has_choice = |&role: &Player| {
            state.give_turn(role);
            state.legal_moves().len() > 1
        };
        position.role = movers.into_iter().find(has_choice).unwrap_or(position.role);
        Ok(self.lines(&position, 1, look * self.nodes)?[0].1)
    }

    /// A new line of play that stays near `target`, unless it ends the game or is known.
    fn draw(&mut self, target: f64) -> Result<Option<Position>, String> {
        let (mut position, mut state) = (self.start.clone(), Self::open(&self.start)?);
        for ply in 0..self.plies {
            let mut parts = Vec::new();
            for role in state.movers() {
                state.give_turn(role);
                position.role = role;
                let mut moves =
                    Vec::from_iter(state.legal_moves().into_iter().map(|mv| state.text(mv)));
                if moves.len() > 1 && self.is_free(ply) {
                    self.keep_central(&*state, &mut moves);
                } else if moves.len() > 1 {
                    let lines = self.lines(&position, CANDIDATES, self.nodes)?;
                    let gaps = lines.iter().map(|(_, rate)| (rate - target).abs());
                    let most = gaps.fold(f64::INFINITY, f64::min) + TOLERANCE / 2.0;
                    moves.retain(|mv| {
                        lines.iter().any(|it| it.0 == *mv && (it.1 - target).abs() <= most)
                    });
                }
                moves.retain(|mv| self.game != GameKind::Go || mv != "pass");
                if moves.is_empty() {
                    return Ok(None);
                }
                parts.push(moves.swap_remove(self.rng.below(moves.len())));
            }
            position.moves.push(state.join(&parts));
            state.replay(&position.moves[position.moves.len() - 1]).map_err(|error| error.0)?;
            if state.rewards().is_some() {
                return Ok(None);
            }
        }
        position.role = state.movers()[0];
        let mut planes = vec![0; state.shape().bytes()];
        state.write_planes(&mut planes);
        Ok(self.seen.insert(planes).then_some(position))
    }

    /// Whether the move is drawn without the engine, which would offer too few.
    fn is_free(&self, ply: usize) -> bool {
        ply < [0, 1, 3, 0][self.game as usize]
    }

    /// Keeps the points of Go and renju that lie at least a quarter of the board from the edge, or
    /// on the third line in Go.
    fn keep_central(&self, state: &dyn Encoded, moves: &mut Vec<String>) {
        let shape = state.shape();
        let is_inside = |place: usize, side: usize| {
            let margin = if self.game == GameKind::Go { 2.min((side - 1) / 2) } else { side / 4 };
            (margin..side - margin).contains(&place)
        };
        moves.retain(|text| {
            let index = state.find(text).map_or(0, |mv| mv.index as usize);
            is_inside(index % shape.width, shape.width)
                && is_inside(index / shape.width, shape.height)
        });
    }
}
