//! The three ways in which knowledge changes: registration, the good/bad update, and enlargement.

use kiban_go::{Go, Point};

use super::matching::{cell_at, offset_from};
use super::situation::Situation;
use super::{
    Candidate, Cell, DEFAULT_RADIUS, Knowledge, MAX_OFFSET, Match, Pattern, PositionMatches, RADII,
    Row,
};
use crate::symmetry::{radius_of, square, turn};

/// No two rows are further apart than this many updates.
const MAX_UPDATES: usize = 256;

/// A teacher's judgement of a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It should be played.
    Good,
    /// It should not.
    Bad,
}

/// Gives the best move for each point's sum of scores.
pub type Answer<'a> = &'a dyn Fn(&[i32]) -> Point;

impl Knowledge {
    /// Registers the square around the first of `candidates`, with a row for each of them; a pass
    /// stands for tenuki. Without a `radius` it takes the usual one, or what it needs to hold them
    /// all. A pattern that is known already only gains the rows. Returns the pattern's place.
    pub fn register(
        &mut self,
        game: &Go,
        candidates: &[Point],
        radius: Option<i8>,
    ) -> Result<usize, String> {
        let mut points = candidates.iter().copied().filter(|&point| point != Point::PASS);
        let centre = points.next().ok_or("name at least one empty point")?;
        let reach =
            points.map(|point| radius_of(offset_from(game, centre, point))).max().unwrap_or(0);
        let radius = radius.unwrap_or(DEFAULT_RADIUS.max(reach).min(*RADII.end()));
        if reach > radius {
            let side = 2 * radius + 1;
            return Err(format!(
                "the candidates do not fit in {side}x{side} points around the first"
            ));
        }
        let is_same = |placement: &Match| {
            let known = &self.patterns[placement.pattern];
            let size = square(radius).count();
            (placement.centre, known.radius, known.cells.len()) == (centre, radius, size)
        };
        let known = self.read(game).matches.into_iter().find(is_same);
        let placement = known.unwrap_or_else(|| self.add_square(game, centre, radius));
        for &point in candidates {
            let candidate = (point != Point::PASS).then(|| placement.offset(game, point));
            self.patterns[placement.pattern].rows.insert(candidate, Row::new(placement.items));
        }
        Ok(placement.pattern)
    }

    /// Adds the square around `centre` as a pattern without rows.
    fn add_square(&mut self, game: &Go, centre: Point, radius: i8) -> Match {
        let cells = square(radius).map(|offset| (offset, cell_at(game, centre, offset))).collect();
        let pattern = self.add(Pattern { radius, cells, rows: Default::default() });
        Match { pattern, centre, symmetry: 0, items: Situation::new(game).items(centre) }
    }

    /// Makes the pattern that lies on the board as `placement` also require what stands on `points`.
    pub fn enlarge(
        &mut self,
        game: &Go,
        placement: &Match,
        points: &[Point],
    ) -> Result<(), String> {
        let mut pattern = self.patterns[placement.pattern].clone();
        for &point in points {
            let (offset, name) = (placement.offset(game, point), game.grid().text(point));
            if radius_of(offset) > MAX_OFFSET {
                return Err(format!(
                    "{name} is more than {MAX_OFFSET} lines from the pattern's centre"
                ));
            } else if pattern.cell(offset).is_some() {
                return Err(format!("{name} is part of the pattern already"));
            }
            let cell = cell_at(game, placement.centre, turn(offset, placement.symmetry));
            pattern.cells.push((offset, cell));
        }
        self.patterns[placement.pattern] = pattern;
        Ok(())
    }

    /// Learns that a move is good or bad, and returns the number of updates. A move that no row
    /// stands for gets one first. With an `answer`, the update is repeated until the lesson shows.
    pub fn teach(
        &mut self,
        matched: &mut PositionMatches,
        point: Point,
        verdict: Verdict,
        answer: Option<Answer>,
    ) -> usize {
        self.provide_row(matched, point);
        self.update(matched, point, verdict == Verdict::Good, false);
        let Some(answer) = answer else { return 1 };
        for updates in 1..MAX_UPDATES {
            let sums = self.sum_scores(matched);
            let best = answer(&sums);
            match verdict {
                Verdict::Good if best == point && sums[point.index()] > 0 => return updates,
                Verdict::Bad if sums[point.index()] < 0 => return updates,
                Verdict::Bad => drop(self.update(matched, point, false, false)),
                // Once its own rows fit exactly, what is left to learn is that the others do not.
                Verdict::Good => {
                    if !self.update(matched, point, true, true) {
                        self.update(matched, best, false, false);
                    }
                }
            }
        }
        MAX_UPDATES
    }

    /// The rows that speak of `point`: its own, and the tenuki rows of the patterns around it.
    fn rows_for(&self, matched: &PositionMatches, point: Point) -> Vec<(Match, Candidate)> {
        let mut rows = Vec::new();
        for placement in &matched.matches {
            let (pattern, offset) =
                (&self.patterns[placement.pattern], placement.offset(matched.game, point));
            let is_inside = || pattern.cell(offset) == Some(Cell::Empty);
            for candidate in [Some(offset), None] {
                let is_new = |(known, row): &(Match, Candidate)| {
                    (known.pattern, *row) != (placement.pattern, candidate)
                };
                if pattern.rows.contains_key(&candidate) && is_inside() && rows.iter().all(is_new) {
                    rows.push((*placement, candidate));
                }
            }
        }
        rows
    }

    /// Gives `point` a row in the pattern nearest to it, or else in a new one around it.
    fn provide_row(&mut self, matched: &mut PositionMatches, point: Point) {
        let game = matched.game;
        if self.rows_for(matched, point).iter().any(|(_, candidate)| candidate.is_some()) {
            return;
        }
        // At a pattern's rim too little of the move's surroundings is in the pattern.
        let depth = |placement: &Match| {
            self.patterns[placement.pattern].radius - radius_of(placement.offset(game, point))
        };
        let nearest = matched.matches.iter().copied().filter(|it| depth(it) > 0).max_by_key(depth);
        let placement = nearest.unwrap_or_else(|| self.add_square(game, point, DEFAULT_RADIUS));
        let rows = &mut self.patterns[placement.pattern].rows;
        rows.insert(Some(placement.offset(game, point)), Row::new(placement.items));
        if nearest.is_none() {
            *matched = self.read(game);
        }
    }

    /// Updates the rows of `point`. With `and_tenuki`, a good move also counts against playing
    /// away from its patterns. Returns whether a row changed.
    pub(super) fn update(
        &mut self,
        matched: &PositionMatches,
        point: Point,
        is_good: bool,
        and_tenuki: bool,
    ) -> bool {
        let mut changed = false;
        for (placement, candidate) in self.rows_for(matched, point) {
            let Some(row) = self.patterns[placement.pattern].rows.get_mut(&candidate) else {
                continue;
            };
            let before = *row;
            match candidate {
                Some(_) => row.update(placement.items, is_good),
                None if and_tenuki && row.points(placement.items) > 0 => {
                    row.update(placement.items, false)
                }
                None => {}
            }
            changed |= *row != before;
        }
        changed
    }

    /// Learns that it is good or bad to play away from the pattern that lies as `placement`.
    pub fn teach_tenuki(&mut self, placement: &Match, verdict: Verdict, repeats_update: bool) {
        let (items, is_good) = (placement.items, verdict == Verdict::Good);
        let row = self.patterns[placement.pattern].rows.entry(None).or_insert(Row::new(items));
        for _ in 1..MAX_UPDATES {
            row.update(items, is_good);
            let is_learned = if is_good { row.degrees == items } else { row.points(items) <= 0 };
            if is_learned || !repeats_update {
                return;
            }
        }
    }
}
