use kiban_game::Player;

/// What a point holds: bit 0 for Black, bit 1 for White, both for off the board.
pub(crate) type Content = u8;
pub(crate) const EMPTY: Content = 0;
pub(crate) const EDGE: Content = 3;

#[inline]
pub(crate) const fn stone_of(player: Player) -> Content {
    player.side() as u8 + 1
}

/// The low bit of each of four 2-bit fields.
const FIELDS: u16 = 0x55;

/// The 3x3 code of a point: two bits for each neighbour, from the lowest N, E, S, W, NE, SE, SW
/// and NW. A field is 0 for empty, 1 for Black, 2 for White and 3 for off the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Neighbourhood(pub u16);

impl Neighbourhood {
    /// Whether a side of the point is empty.
    #[inline]
    pub const fn has_liberty(self) -> bool {
        (self.0 | self.0 >> 1) & FIELDS != FIELDS
    }

    /// Whether every side is `player`'s stone or the edge.
    #[inline]
    pub const fn is_enclosed_by(self, player: Player) -> bool {
        (self.0 >> player.side()) & FIELDS == FIELDS
    }

    /// Whether the point is enclosed by `player` and the diagonals do not make the eye false.
    #[inline]
    pub const fn is_eye_of(self, player: Player) -> bool {
        let corners = Self(self.0 >> 8);
        let enemies = corners.sides_of(player.opponent());
        let on_edge = corners.0 & corners.0 >> 1 & FIELDS != 0;
        let spoilers = enemies | (on_edge as u16) << 1;
        self.is_enclosed_by(player) & (spoilers & spoilers.wrapping_sub(1) == 0)
    }

    /// Whether a side holds `player`'s stone.
    #[inline]
    pub const fn touches(self, player: Player) -> bool {
        self.sides_of(player) != 0
    }

    /// Bit `2 * side` is set for each empty side.
    #[inline]
    pub const fn empty_sides(self) -> u16 {
        !(self.0 | self.0 >> 1) & FIELDS
    }

    /// Bit `2 * side` is set for each side that holds `player`'s stone.
    #[inline]
    pub const fn sides_of(self, player: Player) -> u16 {
        (self.0 >> player.side()) & !(self.0 >> player.opponent().side()) & FIELDS
    }
}
