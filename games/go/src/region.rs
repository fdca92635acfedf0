//! Connected sets of points.

use crate::point::PointMap;
use crate::{Grid, Point};

/// The largest connected sets of the points that `belong`.
pub fn regions(grid: Grid, belongs: impl Fn(Point) -> bool) -> Vec<Vec<Point>> {
    let (mut open, mut all) = (PointMap::filled(false), Vec::new());
    grid.points().for_each(|point| open[point] = belongs(point));
    for start in grid.points() {
        let mut region = Vec::from_iter(std::mem::take(&mut open[start]).then_some(start));
        let mut done = 0;
        while let Some(&point) = region.get(done) {
            let sides = grid.neighbours(point).into_iter();
            region.extend(sides.filter(|&side| std::mem::take(&mut open[side])));
            done += 1;
        }
        all.extend((done > 0).then_some(region));
    }
    all
}
