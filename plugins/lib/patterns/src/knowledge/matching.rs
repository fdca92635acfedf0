//! Finds the patterns that match a position, and superposes what they propose.

use kiban_game::Game;
use kiban_go::{Go, Point};

use super::collection::key;
use super::situation::{Items, Situation, shifted};
use super::{Candidate, Cell, Knowledge, Pattern, RADII};
use crate::symmetry::{Offset, SYMMETRIES, square, turn, turn_back};

/// What stands at `offset` from `centre`, for the side to move.
pub fn cell_at(game: &Go, centre: Point, offset: Offset) -> Cell {
    match shifted(game.board(), centre, offset).map(|point| game.board().stone(point)) {
        None => Cell::Edge,
        Some(None) => Cell::Empty,
        Some(Some(owner)) if owner == game.to_move() => Cell::Own,
        Some(Some(_)) => Cell::Enemy,
    }
}

/// Where `point` lies from `centre`.
pub fn offset_from(game: &Go, centre: Point, point: Point) -> Offset {
    let [(x, y), (cx, cy)] = [point, centre].map(|it| game.grid().coordinates(it));
    (x as i8 - cx as i8, y as i8 - cy as i8)
}

/// One way in which a pattern lies on the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    /// The pattern's place.
    pub pattern: usize,
    /// Where its centre is.
    pub centre: Point,
    /// How it is turned.
    pub symmetry: usize,
    /// The situation there.
    pub items: Items,
}

impl Match {
    /// Where `point` lies in the pattern's own frame.
    pub fn offset(&self, game: &Go, point: Point) -> Offset {
        turn_back(offset_from(game, self.centre, point), self.symmetry)
    }

    /// The point of the board that lies under `offset`.
    pub fn point(&self, game: &Go, offset: Offset) -> Option<Point> {
        shifted(game.board(), self.centre, turn(offset, self.symmetry))
    }
}

/// A position and the patterns that match it.
pub struct PositionMatches<'a> {
    /// The position.
    pub game: &'a Go,
    /// Those of one pattern at one centre stand together.
    pub matches: Vec<Match>,
}

impl Knowledge {
    /// Matches every pattern at every point, in all eight orientations.
    pub fn read<'a>(&self, game: &'a Go) -> PositionMatches<'a> {
        let mut matched = PositionMatches { game, matches: Vec::new() };
        if self.patterns.is_empty() {
            return matched;
        }
        // The board with a border, and each offset's key for each cell in every orientation.
        let (grid, border) = (game.grid(), *RADII.end());
        let (stride, corner) =
            (grid.width() + 2 * border as usize, grid.at(0, 0).unwrap_or_default());
        let rows = -border..grid.height() as i8 + border;
        let cells = rows.flat_map(|y| (-border..grid.width() as i8 + border).map(move |x| (x, y)));
        let cells: Vec<Cell> = cells.map(|offset| cell_at(game, corner, offset)).collect();
        let situation = Situation::new(game);
        for radius in RADII.filter(|radius| self.radii >> radius & 1 == 1) {
            let spot = |offset: Offset| {
                let step = (offset.1 + border) as usize * stride + (offset.0 + border) as usize;
                let keys =
                    |cell| std::array::from_fn(|symmetry| key(turn_back(offset, symmetry), cell));
                (step, [Cell::Empty, Cell::Own, Cell::Enemy, Cell::Edge].map(keys))
            };
            let spots: Vec<(usize, [[u64; SYMMETRIES]; 4])> = square(radius).map(spot).collect();
            for centre in grid.points() {
                let ((x, y), mut hashes) = (grid.coordinates(centre), [0; SYMMETRIES]);
                for (step, keys) in &spots {
                    let keys = &keys[cells[y * stride + x + step] as usize];
                    hashes.iter_mut().zip(keys).for_each(|(hash, key)| *hash ^= key);
                }
                let (first, mut items) = (matched.matches.len(), None);
                for (symmetry, hash) in hashes.iter().enumerate() {
                    for pattern in self.by_hash.get(hash).into_iter().flatten() {
                        let pattern = *pattern as usize;
                        let mut beyond = self.patterns[pattern].cells.iter().skip(spots.len());
                        if beyond.all(|it| cell_at(game, centre, turn(it.0, symmetry)) == it.1) {
                            let items = *items.get_or_insert_with(|| situation.items(centre));
                            matched.matches.push(Match { pattern, centre, symmetry, items });
                        }
                    }
                }
                matched.matches[first..].sort_by_key(|found| found.pattern);
            }
        }
        matched
    }

    /// Calls `found` with each row that speaks for or against a point, and its points.
    ///
    /// A tenuki row speaks for every point outside its pattern, which comes to speaking against
    /// those inside. A symmetric pattern matches in several ways at one place, and scores
    /// a point only once, with the row that is most sure.
    pub fn for_each_score(
        &self,
        matched: &PositionMatches,
        mut found: impl FnMut(Point, &Match, Candidate, i32),
    ) {
        let mut scores: Vec<(Point, &Match, Candidate, i32)> = Vec::new();
        for placements in
            matched.matches.chunk_by(|a, b| (a.pattern, a.centre) == (b.pattern, b.centre))
        {
            let Pattern { cells, rows, .. } = &self.patterns[placements[0].pattern];
            for placement in placements {
                for (&candidate, row) in rows {
                    let points = row.points(placement.items);
                    let mut speak = |offset, points| {
                        let at = placement.point(matched.game, offset);
                        scores.extend(at.map(|at| (at, placement, candidate, points)));
                    };
                    let empty = cells.iter().filter(|it| it.1 == Cell::Empty);
                    match candidate {
                        Some(offset) => speak(offset, points),
                        None => empty.for_each(|it| speak(it.0, -points)),
                    }
                }
            }
            scores.sort_by_key(|&(point, _, candidate, points)| {
                (point, candidate.is_some(), -points.abs(), points)
            });
            scores.dedup_by_key(|&mut (point, _, candidate, _)| (point, candidate.is_some()));
            scores.drain(..).for_each(|(point, placement, candidate, points)| {
                found(point, placement, candidate, points)
            });
        }
    }

    /// The sum of all scores, by [`Point::index`].
    pub fn sum_scores(&self, matched: &PositionMatches) -> Vec<i32> {
        let mut sums = vec![0; Point::LIMIT];
        self.for_each_score(matched, |point, _, _, points| sums[point.index()] += points);
        sums
    }
}
