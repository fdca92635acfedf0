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

/// Scales a number that is measured in the evaluation's points.
fn in_score(value: i32, percent: i32) -> i32 {
    (value * percent + 50) / 100
}

/// Scales a number that applies for each of the evaluation's points.
fn per_score(value: i32, percent: i32) -> i32 {
    value * 100 / percent
}

/// Declares each number once: its help, its name, its value for shogi, its range, its technique,
/// and how it follows the size of an evaluation's scores, if it does.
macro_rules! constants {
    ($(#[doc = $help:literal] $name:ident = $value:literal in $range:expr, $technique:ident $(, $scale:ident)?;)*) => {
        /// A game's constants. Margins are in hundredths of a pawn, and a ply has 1,024 parts.
        #[derive(Clone, Copy, Debug)]
        pub struct Tuning {
            $(#[doc = $help] pub $name: i32,)*
            /// Whether a forced side has just one move, which then costs no depth.
            pub forced_is_free: bool,
            /// The techniques that the game does better without, or that are turned off.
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

            /// The same for an evaluation whose scores are only `percent` as large.
            pub fn scaled(mut self, percent: i32) -> Self {
                $($(self.$name = $scale(self.$name, percent);)?)*
                self
            }
        }
    };
}

constants! {
    /// half of the first aspiration window
    window = 25 in 5..=400, NONE, in_score;
    /// the razoring margin, which is multiplied by 2 plus the depth squared
    razor_margin = 300 in 50..=1500, RAZORING, in_score;
    /// the reverse futility margin for each ply
    static_margin = 125 in 20..=900, STATIC_CUT, in_score;
    /// the half plies by which the reverse futility margin shrinks when the evaluation is improving
    improving_relief = 1 in 0..=8, STATIC_CUT;
    /// what the reverse futility margin grows by when the table's move is a quiet one
    quiet_best_margin = 150 in 0..=2000, STATIC_CUT, in_score;
    /// what the reverse futility margin grows by for a hanging piece of the mover's, and shrinks by for one of the opponent's, in percent of its value. It applies only with an nn.bin
    hanging_static_margin = 30 in 0..=100, EXCHANGE;
    /// the futility margin at depth 0
    futility_base = 349 in 0..=2400, FUTILITY, in_score;
    /// what the futility margin grows by for each ply
    futility_margin = 155 in 20..=1200, FUTILITY, in_score;
    /// what a quiet move's futility margin shrinks by for a hanging piece of the mover's, in percent of its value. It applies only with an nn.bin
    hanging_futility = 25 in 0..=100, EXCHANGE;
    /// the percent by which the futility margin shrinks for each piece in the opponent's hand, pawns apart. One in the mover's hand counts twice. It applies only with an nn.bin
    hand_futility = 5 in 0..=12, EXCHANGE;
    /// the futility margin of a capture in the quiescence search
    capture_margin = 280 in 0..=1000, EXCHANGE, in_score;
    /// the number of moves that late move pruning always allows
    late_moves = 2 in 1..=16, LATE_MOVES;
    /// what the limit of late move pruning grows by for the depth squared, in eighths of a move
    late_moves_growth = 3 in 1..=24, LATE_MOVES;
    /// the history pruning threshold for each ply
    history_margin = 5000 in 500..=20_000, LATE_MOVES;
    /// the late move reduction, in percent of ln(depth) times ln(move number)
    reduction = 46 in 10..=150, REDUCTIONS;
    /// the reduction of every late move, in 1,024ths of a ply
    least_reduction = 900 in 0..=2048, REDUCTIONS;
    /// the further reduction of a move that is searched, which pruning does not count
    search_reduction = 600 in 0..=2048, REDUCTIONS;
    /// the further reduction at a node where a cut-off is expected
    cut_reduction = 3400 in 0..=6144, REDUCTIONS;
    /// the further reduction at an expected cut node for which the table has no move
    unknown_reduction = 950 in 0..=2048, REDUCTIONS;
    /// the further reduction when the evaluation is not improving, in percent of the logarithmic part
    worsening_reduction = 40 in 0..=100, REDUCTIONS;
    /// what the reduction grows by at a node that is expected to fail low, in percent of itself divided by the depth
    all_reduction = 100 in 0..=300, REDUCTIONS;
    /// the further reduction of a quiet move for each 1,024 that its ordering score is below the best
    lag_reduction = 100 in 0..=1024, REDUCTIONS;
    /// how much less a move is reduced for each move before it
    count_relief = 65 in 0..=200, REDUCTIONS;
    /// the most earlier moves for which a move is reduced less
    count_relief_moves = 16 in 0..=128, REDUCTIONS;
    /// how much less a move is reduced on the principal variation
    pv_relief = 2300 in 0..=4096, REDUCTIONS;
    /// how much less a move is reduced at a node that is on the principal variation or has been
    was_pv_relief = 1800 in 0..=3072, REDUCTIONS;
    /// how much less a move is reduced at a former principal-variation node whose table entry is above alpha. A deep entry earns as much again
    table_relief = 920 in 0..=2048, REDUCTIONS;
    /// how much less a move is reduced at the root
    root_relief = 1800 in 0..=6144, REDUCTIONS;
    /// how much less a forcing move is reduced
    forcing_relief = 1900 in 0..=3072, REDUCTIONS;
    /// how much less a capture is reduced
    tactical_relief = 817 in 0..=3072, EXCHANGE;
    /// how much less a move is reduced for a history of 1,024
    history_relief = 95 in 0..=400, REDUCTIONS;
    /// the gain over the best move for which a reduced move is searched again one ply deeper
    deeper_margin = 30 in 0..=600, REDUCTIONS, in_score;
    /// the fall in the evaluation for which a reduced move loses one more ply
    hindsight_margin = 200 in 0..=1500, REDUCTIONS, in_score;
    /// the plies that the remaining moves lose when a move raises alpha
    raised_reduction = 2 in 0..=3, REDUCTIONS;
    /// the least depth for internal iterative reduction
    unknown_depth = 6 in 2..=10, REDUCTIONS;
    /// the least reduction of a null move, in plies
    null_reduction = 6 in 1..=8, NULL_MOVE;
    /// the lead over beta that a null move needs at depth 0
    null_lead = 350 in 0..=800, NULL_MOVE, in_score;
    /// the lead for which a null move is reduced by one more ply
    null_margin = 400 in 50..=1500, NULL_MOVE, in_score;
    /// how far above beta a capture must be for ProbCut
    probcut_margin = 230 in 50..=1000, PROBCUT, in_score;
    /// how far above beta a shallower entry of the table must be to settle a node
    table_margin = 450 in 100..=2000, PROBCUT, in_score;
    /// the least depth for a singular extension
    singular_depth = 6 in 3..=10, EXTENSIONS;
    /// the singular extension margin for each ply, in quarters
    singular_margin = 6 in 1..=96, EXTENSIONS, in_score;
    /// the further margin for a double extension of a quiet move
    double_margin = 15 in 0..=1000, EXTENSIONS, in_score;
    /// the further margin for a triple extension of a quiet move
    triple_margin = 90 in 0..=30_000, EXTENSIONS, in_score;
    /// what the margins for double and triple extensions grow by on the principal variation
    pv_margin = 200 in 0..=30_000, EXTENSIONS, in_score;
    /// the plies that the other moves gain when the table's move is singular
    singular_sibling_extension = 1 in 0..=1, EXTENSIONS;
    /// the most depth at which quiet moves that plainly give a piece away are not generated
    safe_depth = 6 in 0..=12, EXCHANGE;
    /// what a quiet move may lose by static exchange evaluation, for the depth squared
    quiet_exchange_margin = 26 in 0..=300, EXCHANGE;
    /// what a capture or a check may lose by static exchange evaluation, for each ply
    tactical_exchange_margin = 240 in 0..=1000, EXCHANGE;
    /// the history bonus for each ply
    history_bonus = 145 in 50..=800, HISTORY;
    /// the history penalty for a move that failed, in percent of the bonus
    history_malus = 400 in 0..=800, HISTORY;
    /// the history bonus for a reduced move that beats alpha
    late_bonus = 1200 in 0..=3000, HISTORY;
    /// the history bonus for the previous move when a node fails low, in percent of the usual bonus. It counts once for each sign that this was unexpected
    surprise_bonus = 90 in 0..=300, HISTORY;
    /// how far below its evaluation a node must score for its fail-low to count as unexpected
    surprise_margin = 100 in 0..=1000, HISTORY, in_score;
    /// the history bonus for each point that a quiet move adds to the evaluation, in sixteenths
    gain_bonus = 90 in 0..=300, HISTORY, per_score;
    /// the history penalty for a quiet move that leaves the evaluation as it was. In shogi it applies only with an nn.bin
    gain_offset = 250 in 0..=1000, HISTORY;
    /// the weight of the learned move ordering
    guess_weight = 103 in 0..=256, NONE;
    /// the weight of the histories beside it
    history_weight = 32 in 0..=64, HISTORY;
    /// the most that each correction history adds to an evaluation
    correction = 150 in 0..=400, CORRECTION, in_score;
    /// the mate solver's nodes at the root, in percent of the search's
    solver_share = 3 in 0..=100, SOLVER;
}

impl Tuning {
    /// Whether the search is to use all of `techniques`.
    #[inline]
    pub const fn uses(&self, techniques: Techniques) -> bool {
        self.unused.0 & techniques.0 == 0
    }
}

/// A set of the techniques that [`Techniques::NAMES`] lists.
#[derive(Clone, Copy, Debug)]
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
