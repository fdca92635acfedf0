//! The characters in which Japanese writes pieces, squares and counts.

/// From the pawn to the dragon, as rsshogi orders them.
pub const PIECES: [char; 14] =
    ['歩', '香', '桂', '銀', '角', '飛', '金', '玉', 'と', '杏', '圭', '全', '馬', '龍'];
/// From one to nine.
pub const NUMERALS: [char; 9] = ['一', '二', '三', '四', '五', '六', '七', '八', '九'];
const FILES: [char; 9] = ['１', '２', '３', '４', '５', '６', '７', '８', '９'];

/// The piece that has this number in rsshogi, or the dot of an empty square for 0.
pub fn piece(number: usize) -> char {
    number.checked_sub(1).map_or('・', |place| PIECES[place])
}

/// A square such as `７六`. Files and ranks count from 1.
pub fn square(file: usize, rank: usize) -> String {
    String::from_iter([FILES[file - 1], NUMERALS[rank - 1]])
}
