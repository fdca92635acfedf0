use std::fmt;

/// A role in a game, counted from 0. Black is 0 and White is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Player(pub u8);

impl Player {
    /// Black; sente in shogi.
    pub const BLACK: Self = Self(0);
    /// White; gote in shogi.
    pub const WHITE: Self = Self(1);
    /// The players of a two-player game.
    pub const BOTH: [Self; 2] = [Self::BLACK, Self::WHITE];

    /// The other player of a two-player game.
    #[inline]
    pub const fn opponent(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The index into a two-player table.
    #[inline]
    pub const fn side(self) -> usize {
        (self.0 & 1) as usize
    }

    /// 1 for Black and -1 for White.
    #[inline]
    pub const fn sign(self) -> f32 {
        [1.0, -1.0][self.side()]
    }

    /// `b` or `w`.
    pub const fn letter(self) -> char {
        ['b', 'w'][self.side()]
    }

    /// Reads `b`, `w`, `black` or `white`, in either case.
    pub fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().as_str() {
            "b" | "black" => Some(Self::BLACK),
            "w" | "white" => Some(Self::WHITE),
            _ => None,
        }
    }
}

impl fmt::Display for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::BLACK => f.write_str("Black"),
            Self::WHITE => f.write_str("White"),
            Self(role) => write!(f, "role {role}"),
        }
    }
}

/// How a game ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// `None` for a draw.
    pub winner: Option<Player>,
    /// The rule that ended the game, such as `checkmate`.
    pub reason: &'static str,
}

impl Outcome {
    /// A win for `winner`.
    pub const fn win(winner: Player, reason: &'static str) -> Self {
        Self { winner: Some(winner), reason }
    }

    /// A draw.
    pub const fn draw(reason: &'static str) -> Self {
        Self { winner: None, reason }
    }

    /// What `player` gets: 1 for a win, 0.5 for a draw and 0 for a loss.
    #[inline]
    pub fn reward(self, player: Player) -> f32 {
        self.winner.map_or(0.5, |winner| f32::from(u8::from(winner == player)))
    }
}
