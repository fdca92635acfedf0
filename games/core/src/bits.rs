/// The places of the bits that are set in `word`, lowest first.
///
/// ```
/// assert!(kiban_game::bits(0b1010).eq([1, 3]));
/// ```
#[inline(always)]
pub fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = word.trailing_zeros() as usize;
        word &= word.checked_sub(1)?;
        Some(place)
    })
}
