//! The search's constants, and the techniques that can be turned off to measure them.

use std::str::FromStr;

/// A game's constants. Margins are in hundredths of a pawn.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Half of the root's first window.
    pub window: i32,
    /// For each ply of depth, the lead over beta at which a node is taken to fail high.
    pub static_margin: i32,
    /// For each ply of depth, the lack below alpha at which quiet moves are not tried.
    pub futility_margin: i32,
    /// The quiet moves tried at depth d number about `late_moves + late_moves_growth * d * d / 8`.
    pub late_moves: i32,
    /// See `late_moves`.
    pub late_moves_growth: i32,
    /// A late move loses `reduction * ln(depth) * ln(number) / 100` plies.
    pub reduction: i32,
    /// The least plies that the search after a null move loses.
    pub null_reduction: i32,
    /// The lead over beta for which that search loses one more ply, up to three.
    pub null_margin: i32,
    /// For each ply of depth, how much worse every other move must be for one to be singular.
    pub singular_margin: i32,
    /// Times the square of the depth, the most that a quiet move may lose in its exchange.
    pub quiet_exchange_margin: i32,
    /// For each ply of depth, the most that another move may lose in its exchange.
    pub tactical_exchange_margin: i32,
    /// For each ply of depth, what a cut-off adds to the history of its move.
    pub history_bonus: i32,
    /// Whether a forced side has just one move, which then costs no depth.
    pub forced_is_free: bool,
    /// The techniques that the game does better without.
    pub unused: Techniques,
}

impl Tuning {
    /// The values for shogi, from which another game changes what it needs.
    pub const DEFAULT: Self = Self {
        window: 50,
        static_margin: 180,
        futility_margin: 200,
        late_moves: 3,
        late_moves_growth: 6,
        reduction: 50,
        null_reduction: 4,
        null_margin: 400,
        singular_margin: 4,
        quiet_exchange_margin: 60,
        tactical_exchange_margin: 300,
        history_bonus: 200,
        forced_is_free: false,
        unused: Techniques::NONE,
    };
}

/// A set of the techniques that [`Techniques::NAMES`] lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Techniques(pub u16);

#[allow(missing_docs, reason = "the manual describes each under its name")]
impl Techniques {
    pub const NONE: Self = Self(0);
    pub const QUIESCENCE: Self = Self(1);
    pub const EXCHANGE: Self = Self(1 << 1);
    pub const HISTORY: Self = Self(1 << 2);
    pub const FINISHER: Self = Self(1 << 3);
    pub const STATIC_CUT: Self = Self(1 << 4);
    pub const NULL_MOVE: Self = Self(1 << 5);
    pub const FUTILITY: Self = Self(1 << 6);
    pub const LATE_MOVES: Self = Self(1 << 7);
    pub const REDUCTIONS: Self = Self(1 << 8);
    pub const EXTENSIONS: Self = Self(1 << 9);

    pub const NAMES: [&str; 10] = [
        "quiescence",
        "exchange",
        "history",
        "finisher",
        "static_cut",
        "null_move",
        "futility",
        "late_moves",
        "reductions",
        "extensions",
    ];
}

impl FromStr for Techniques {
    type Err = String;

    /// Reads names with `/` or spaces between them.
    fn from_str(text: &str) -> Result<Self, String> {
        let bit = |name: &str| {
            let place = Self::NAMES.iter().position(|&tt_entry| tt_entry == name);
            place.map(|place| 1 << place).ok_or_else(|| {
                format!("without: unknown technique '{name}'; there are {}", Self::NAMES.join(", "))
            })
        };
        let mut names = text.split(['/', ' ']).filter(|name| !name.is_empty());
        names.try_fold(0, |all, name| Ok(all | bit(name)?)).map(Self)
    }
}
