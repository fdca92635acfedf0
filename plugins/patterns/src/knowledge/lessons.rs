//! The three ways in which knowledge changes: registration, the good/bad update, and enlargement.

use kiban_go::{Go, Point};

use super::matching::cell_at;
use super::situation::Situation;
use super::{
    Candidate, Cell, FARTHEST, Knowledge, Match, Pattern, RADII, Reading, Row, USUAL_RADIUS,
};
use crate::symmetry::{square, turn};

/// No two rows are further apart than this many updates.
const MOST_UPDATES: usize = 256;

/// A teacher's judgement of a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It should be played.
    Good,
    /// It should not.
    Bad,
}

/// Gives the best move for each point's sum of opinions.
pub type Answer<'a> = &'a dyn Fn(&[i32]) -> Point;

/// A judgement, and how hard to take it.
pub struct Lesson<'a> {
    /// The move.
    pub point: Point,
    /// What it is.
    pub verdict: Verdict,
    /// With it the update is repeated until the lesson shows; without it, it is made once.
    pub answer: Option<Answer<'a>>,
}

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
        let place =
            Match { pattern: 0, centre, symmetry: 0, items: Situation::new(game).items(centre) };
        let offset = |point| (point != Point::PASS).then(|| place.offset(game, point));
        let reach = points.filter_map(offset).map(|(x, y)| x.abs().max(y.abs())).max().unwrap_or(0);
        let radius = radius.unwrap_or(USUAL_RADIUS.max(reach).min(*RADII.end()));
        if reach > radius {
            let side = 2 * radius + 1;
            return Err(format!(
                "the candidates do not fit in {side}x{side} points around the first"
            ));
        }
        let cells: Vec<_> =
            square(radius).map(|offset| (offset, cell_at(game, centre, offset))).collect();
        let is_same = |way: &Match| {
            way.centre == centre
                && self.patterns[way.pattern].cells.len() == cells.len()
                && self.patterns[way.pattern].radius == radius
        };
        let way = self.read(game).matches.into_iter().find(is_same).unwrap_or_else(|| Match {
            pattern: self.add(Pattern { radius, cells, rows: Default::default() }),
            ..place
        });
        for &point in candidates {
            let candidate = (point != Point::PASS).then(|| way.offset(game, point));
            self.patterns[way.pattern].rows.insert(candidate, Row::new(way.items));
        }
        Ok(way.pattern)
    }

    /// Makes the pattern that lies on the board as `way` also require what stands on `points`.
    pub fn enlarge(&mut self, game: &Go, way: &Match, points: &[Point]) -> Result<(), String> {
        let mut pattern = self.patterns[way.pattern].clone();
        for &point in points {
            let (offset, name) = (way.offset(game, point), game.grid().text(point));
            if offset.0.abs().max(offset.1.abs()) > FARTHEST {
                return Err(format!(
                    "{name} is more than {FARTHEST} lines from the pattern's centre"
                ));
            } else if pattern.cell(offset).is_some() {
                return Err(format!("{name} is part of the pattern already"));
            }
            pattern.cells.push((offset, cell_at(game, way.centre, turn(offset, way.symmetry))));
        }
        self.patterns[way.pattern] = pattern;
        Ok(())
    }

    /// Learns that a move is good or bad, and returns the number of updates. A move that no row
    /// stands for gets one first.
    pub fn teach(&mut self, game: &Go, lesson: &Lesson) -> usize {
        let mut reading = self.read(game);
        self.teach_in(&mut reading, lesson)
    }

    pub(super) fn teach_in(&mut self, reading: &mut Reading, lesson: &Lesson) -> usize {
        let &Lesson { point, verdict, answer } = lesson;
        self.provide_row(reading, point);
        self.update(reading, point, verdict == Verdict::Good, false);
        let Some(answer) = answer else { return 1 };
        for updates in 1..MOST_UPDATES {
            let sums = self.superpose(reading);
            let best = answer(&sums);
            match verdict {
                Verdict::Good if best == point && sums[point.index()] > 0 => return updates,
                Verdict::Bad if sums[point.index()] < 0 => return updates,
                Verdict::Bad => drop(self.update(reading, point, false, false)),
                // Once its own rows fit exactly, what is left to learn is that the others do not.
                Verdict::Good => {
                    if !self.update(reading, point, true, true) {
                        self.update(reading, best, false, false);
                    }
                }
            }
        }
        MOST_UPDATES
    }

    /// The rows that speak of `point`: its own, and the tenuki rows of the patterns around it.
    fn rows_for(&self, reading: &Reading, point: Point) -> Vec<(Match, Candidate)> {
        let mut rows = Vec::new();
        for way in &reading.matches {
            let (pattern, offset) = (&self.patterns[way.pattern], way.offset(reading.game, point));
            let is_inside = || pattern.cell(offset) == Some(Cell::Empty);
            for candidate in [Some(offset), None] {
                let is_new = |(known, row): &(Match, Candidate)| {
                    (known.pattern, *row) != (way.pattern, candidate)
                };
                if pattern.rows.contains_key(&candidate) && is_inside() && rows.iter().all(is_new) {
                    rows.push((*way, candidate));
                }
            }
        }
        rows
    }

    /// Gives `point` a row in the pattern nearest to it, or else in a new one around it.
    fn provide_row(&mut self, reading: &mut Reading, point: Point) {
        let game = reading.game;
        if self.rows_for(reading, point).iter().any(|(_, candidate)| candidate.is_some()) {
            return;
        }
        // At a pattern's rim too little of the move's surroundings is in the pattern.
        let depth = |way: &&Match| {
            let (x, y) = way.offset(game, point);
            self.patterns[way.pattern].radius - x.abs().max(y.abs())
        };
        let nearest =
            reading.matches.iter().filter(|way| depth(way) > 0).max_by_key(depth).copied();
        let way = nearest.unwrap_or_else(|| {
            let cells =
                square(USUAL_RADIUS).map(|offset| (offset, cell_at(game, point, offset))).collect();
            let pattern =
                self.add(Pattern { radius: USUAL_RADIUS, cells, rows: Default::default() });
            Match { pattern, centre: point, symmetry: 0, items: Situation::new(game).items(point) }
        });
        self.patterns[way.pattern].rows.insert(Some(way.offset(game, point)), Row::new(way.items));
        if nearest.is_none() {
            *reading = self.read(game);
        }
    }

    /// Updates the rows of `point`. With `and_tenuki`, a good move also counts against playing
    /// away from its patterns. Returns whether a row changed.
    pub(super) fn update(
        &mut self,
        reading: &Reading,
        point: Point,
        is_good: bool,
        and_tenuki: bool,
    ) -> bool {
        let mut changed = false;
        for (way, candidate) in self.rows_for(reading, point) {
            let Some(row) = self.patterns[way.pattern].rows.get_mut(&candidate) else { continue };
            let before = *row;
            match candidate {
                Some(_) => row.update(way.items, is_good),
                None if and_tenuki && row.points(way.items) > 0 => row.update(way.items, false),
                None => {}
            }
            changed |= *row != before;
        }
        changed
    }

    /// Learns that it is good or bad to play away from the pattern that lies as `way`.
    pub fn teach_tenuki(&mut self, way: &Match, verdict: Verdict, insists: bool) -> usize {
        let row = self.patterns[way.pattern].rows.entry(None).or_insert(Row::new(way.items));
        for updates in 1..MOST_UPDATES {
            row.update(way.items, verdict == Verdict::Good);
            let is_learned = if verdict == Verdict::Good {
                row.degrees == way.items
            } else {
                row.points(way.items) <= 0
            };
            if is_learned || !insists {
                return updates;
            }
        }
        MOST_UPDATES
    }
}
