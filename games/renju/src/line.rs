//! What a new stone makes on one line, judged from the five points on either side of it.

use std::sync::LazyLock;

/// The new stone's place in a window.
pub(crate) const CENTRE: u32 = 5;
pub(crate) const WINDOW: u32 = (1 << (2 * CENTRE + 1)) - 1;

/// The length of the run of `own` stones through the centre, and its lowest place.
#[inline]
pub(crate) fn run(own: u32) -> (u32, u32) {
    let above = (own >> (CENTRE + 1)).trailing_ones();
    let below = (own << (32 - CENTRE)).leading_ones();
    (above + below + 1, CENTRE - below)
}

/// What a black stone makes on a line under renju's rules, short of five.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    /// The number of fours: a straight four is one, and `X.XXX.X` holds two.
    pub fours: u8,
    /// The places at which a further stone makes a straight four, if the line has no four yet.
    pub three_points: u16,
}

impl Shape {
    /// The shape for the windows of black stones and of empty points.
    #[inline]
    pub fn of(own: u32, empty: u32) -> Self {
        let tables = &*TABLES;
        tables.shapes[tables.index(own, empty)]
    }

    fn work_out(own: u32, empty: u32) -> Self {
        let fours = match five_points(own, empty, true) {
            points if is_straight(points) => 1,
            points => points.count_ones() as u8,
        };
        let straightens =
            |&place: &u32| is_straight(five_points(own | place, empty & !place, true));
        let three_points = if fours == 0 { places(empty).filter(straightens).sum() } else { 0 };
        Self { fours, three_points: three_points as u16 }
    }
}

/// Each set bit alone.
pub(crate) fn places(bits: u32) -> impl Iterator<Item = u32> {
    (0..=2 * CENTRE).map(|place| 1 << place).filter(move |place| bits & place != 0)
}

/// The empty places that make five through the centre, or more unless it must be exact.
pub(crate) fn five_points(own: u32, empty: u32, is_exact: bool) -> u32 {
    let completes = |&place: &u32| {
        let (length, lowest) = run(own | place);
        (length == 5 || (length > 5 && !is_exact)) && (((1 << length) - 1) << lowest) & place != 0
    };
    places(empty).filter(completes).sum()
}

/// Whether `five_points` are the two ends of four stones in a row.
pub(crate) fn is_straight(five_points: u32) -> bool {
    five_points != 0 && five_points >> five_points.trailing_zeros() == 0b100001
}

struct Tables {
    /// A window's bits, without the centre, read as a number in base 3.
    ternary: Vec<u16>,
    shapes: Vec<Shape>,
}

impl Tables {
    #[inline]
    fn index(&self, own: u32, empty: u32) -> usize {
        usize::from(self.ternary[own as usize]) + 2 * usize::from(self.ternary[empty as usize])
    }
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let sides = WINDOW & !(1 << CENTRE);
    let base_3 = |bits| places(sides).fold(0, |sum, place| 3 * sum + u16::from(bits & place != 0));
    let mut tables = Tables {
        ternary: (0..=WINDOW).map(base_3).collect(),
        shapes: vec![Shape::default(); 3_usize.pow(2 * CENTRE)],
    };
    for own in (0..=WINDOW).filter(|own| own & !sides == 0 && own.count_ones() >= 2) {
        let free = sides & !own;
        let subsets = std::iter::successors(Some(free), |&set| Some(set.checked_sub(1)? & free));
        for empty in subsets {
            let index = tables.index(own, empty);
            tables.shapes[index] = Shape::work_out(own | 1 << CENTRE, empty);
        }
    }
    tables
});
