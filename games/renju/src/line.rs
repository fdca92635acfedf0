//! What a new stone makes on one line, judged from the five points on either side of it.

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
