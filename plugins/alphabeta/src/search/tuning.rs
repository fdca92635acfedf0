//! The search's constants, and the techniques that can be turned off to measure them.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// One of the numbers in [`Tuning`].
pub struct Constant {
    /// That of its field.
    pub name: &'static str,
    /// What it does.
    pub help: &'static str,
    /// The values with which the search works.
    pub range: RangeInclusive<i64>,
    /// It has no effect without this.
    pub technique: Techniques,
    /// Finds it.
    pub field: fn(&mut Tuning) -> &mut i32,
}

/// Declares each number once: its help, its name, its value for shogi, its range and its technique.
macro_rules! constants {
    ($(#[doc = $help:literal] $name:ident = $value:literal in $range:expr, $technique:ident;)*) => {
        /// A game's constants. Margins are in hundredths of a pawn, and a ply has 1,024 parts.
        #[derive(Clone, Copy, Debug)]
        pub struct Tuning {
            $(#[doc = $help] pub $name: i32,)*
            /// Whether a forced side has just one move, which then costs no depth.
            pub forced_is_free: bool,
            /// The techniques that the game does better without.
            pub unused: Techniques,
        }

        impl Tuning {
            /// The values for shogi, from which another game changes what it needs.
            pub const DEFAULT: Self =
                Self { $($name: $value,)* forced_is_free: false, unused: Techniques::NONE };

            /// All the numbers.
            pub const CONSTANTS: &[Constant] = &[$(Constant {
                name: stringify!($name),
                help: $help.trim_ascii(),
                range: $range,
                technique: Techniques::$technique,
                field: |tuning| &mut tuning.$name,
            },)*];
        }
    };
}

constants! {
    /// half of the first aspiration window
    window = 40 in 5..=400, NONE;
    /// the lack below alpha, times 2 plus the depth squared, at which only captures are tried
    razor_margin = 381 in 50..=1500, RAZORING;
    /// the reverse futility margin for each ply
    static_margin = 106 in 20..=900, STATIC_CUT;
    /// what that margin grows by where the best move is a quiet one
    quiet_best_margin = 150 in 0..=1000, STATIC_CUT;
    /// the least futility margin
    futility_base = 349 in 0..=2400, FUTILITY;
    /// what it grows by for each ply
    futility_margin = 155 in 20..=1200, FUTILITY;
    /// the futility margin of a capture beyond the horizon
    capture_margin = 213 in 0..=1000, EXCHANGE;
    /// the quiet moves that are tried at the least
    late_moves = 2 in 1..=16, LATE_MOVES;
    /// the eighths of a move that this number gains for the depth squared
    late_moves_growth = 3 in 1..=24, LATE_MOVES;
    /// for each ply, how bad a history has a quiet move skipped
    history_margin = 5000 in 500..=20_000, LATE_MOVES;
    /// a late move's reduction, in percent of ln(depth) times ln(its number)
    reduction = 46 in 10..=150, REDUCTIONS;
    /// the parts of a ply that every late move loses
    least_reduction = 772 in 0..=2048, REDUCTIONS;
    /// the parts that it loses where a cut-off is expected
    cut_reduction = 2092 in 0..=4096, REDUCTIONS;
    /// the parts that it loses when the evaluation has not improved
    worsening_reduction = 700 in 0..=2048, REDUCTIONS;
    /// the parts that a quiet move loses for each 1,024 that it lies behind the first in the order
    lag_reduction = 100 in 0..=1024, REDUCTIONS;
    /// the parts that a move gets back on the principal variation
    pv_relief = 900 in 0..=3072, REDUCTIONS;
    /// the parts that it gets back at a node that is on it or has been
    was_pv_relief = 1400 in 0..=3072, REDUCTIONS;
    /// the parts that it gets back at the root
    root_relief = 1024 in 0..=4096, REDUCTIONS;
    /// the parts that a forcing move gets back
    forcing_relief = 1471 in 0..=3072, REDUCTIONS;
    /// the parts that a capture gets back
    tactical_relief = 817 in 0..=3072, EXCHANGE;
    /// the parts that a move gets back for a history of 1,024
    history_relief = 69 in 0..=400, REDUCTIONS;
    /// the gain over the best move for which a reduced move is searched one ply deeper
    deeper_margin = 80 in 0..=600, REDUCTIONS;
    /// the fall in the evaluation for which a reduced move loses one more ply
    hindsight_margin = 200 in 0..=1500, REDUCTIONS;
    /// the least depth at which a node with no known best move loses a ply
    unknown_depth = 4 in 2..=10, REDUCTIONS;
    /// the least plies that a null move saves
    null_reduction = 5 in 1..=8, NULL_MOVE;
    /// the lead over beta that a null move needs near the horizon
    null_lead = 275 in 0..=800, NULL_MOVE;
    /// the lead for which a null move saves one more ply
    null_margin = 300 in 50..=1500, NULL_MOVE;
    /// how far above beta a capture must be for ProbCut
    probcut_margin = 163 in 50..=1000, PROBCUT;
    /// how far above beta a shallower entry of the table must be to settle a node
    table_margin = 450 in 100..=2000, PROBCUT;
    /// the least depth at which a move may be singular
    singular_depth = 6 in 3..=10, EXTENSIONS;
    /// the singular extension margin for each ply
    singular_margin = 2 in 1..=24, EXTENSIONS;
    /// the further margin for which a singular move gains a second ply
    double_margin = 40 in 0..=1000, EXTENSIONS;
    /// the least depth at which a check that loses nothing gains a ply
    check_depth = 12 in 1..=32, EXCHANGE;
    /// the most depth at which quiet moves that plainly give a piece away are not even listed
    safe_depth = 6 in 0..=12, EXCHANGE;
    /// what a quiet move may lose in an exchange, for the depth squared
    quiet_exchange_margin = 24 in 0..=300, EXCHANGE;
    /// what a capture or a check may lose for each ply
    tactical_exchange_margin = 271 in 0..=1000, EXCHANGE;
    /// the history bonus for each ply
    history_bonus = 160 in 50..=800, HISTORY;
    /// what a failed move loses in its history, in percent of the bonus
    history_malus = 300 in 0..=800, HISTORY;
    /// the history that a reduced move earns for beating alpha
    late_bonus = 1000 in 0..=3000, HISTORY;
    /// what an unrefuted move earns for each sign that this is a surprise, in percent of the bonus
    surprise_bonus = 90 in 0..=300, HISTORY;
    /// the gain over an evaluation that is such a sign
    surprise_margin = 100 in 0..=1000, HISTORY;
    /// the history, in sixteenths, that a quiet move earns for each point that it gains at once
    gain_bonus = 60 in 0..=300, HISTORY;
    /// the weight of the first guess at a move, where its history has 32
    guess_weight = 103 in 0..=256, NONE;
    /// the most that each correction history adds to an evaluation
    correction = 82 in 0..=400, CORRECTION;
    /// the mate solver's nodes at the root, in percent of the search's
    solver_share = 8 in 0..=100, SOLVER;
}

impl Tuning {
    /// Whether the search is to use all of `techniques`.
    #[inline]
    pub const fn uses(&self, techniques: Techniques) -> bool {
        self.unused.0 & techniques.0 == 0
    }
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
    pub const RAZORING: Self = Self(1 << 10);
    pub const PROBCUT: Self = Self(1 << 11);
    pub const CORRECTION: Self = Self(1 << 12);
    pub const SOLVER: Self = Self(1 << 13);

    pub const NAMES: [&str; 14] = [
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
        "razoring",
        "probcut",
        "correction",
        "solver",
    ];
}

impl FromStr for Techniques {
    type Err = String;

    /// Reads names with `/` or spaces between them.
    fn from_str(text: &str) -> Result<Self, String> {
        let bit = |name: &str| {
            let place = Self::NAMES.iter().position(|&known| known == name);
            place.map(|place| 1 << place).ok_or_else(|| {
                format!("without: unknown technique '{name}'; there are {}", Self::NAMES.join(", "))
            })
        };
        let mut names = text.split(['/', ' ']).filter(|name| !name.is_empty());
        names.try_fold(0, |all, name| Ok(all | bit(name)?)).map(Self)
    }
}
