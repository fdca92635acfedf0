//! The set-up that the solvers of shogi mating problems share.

use kiban_sdk::{Composition, OptionSpec, Options, Position, Problem, Result, Solution, Verdict};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{Board, DEFENDER, Frame};

/// The values of the options that say what counts as a solution, and how long to look.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether an interposition that only puts off the mate is left out of its length.
    pub ignore_futile: bool,
    /// Whether to go on from the first proof to the best.
    pub shortest: bool,
    /// Whether to look for other solutions.
    pub cooks: bool,
    /// The nodes after which a search ends, whatever the machine's speed.
    pub node_limit: u64,
}

impl Settings {
    /// Their declarations. `ignore_futile` is the default for futile interpositions.
    pub fn options(ignore_futile: bool) -> [OptionSpec; 4] {
        let futile = if ignore_futile { ["ignore", "count"] } else { ["count", "ignore"] };
        let futile_help =
            "Whether futile interpositions (mudaai) count towards the length of a mate";
        let shortest_help = "After the first proof, search on for the shortest mate";
        let limit_help = "The most nodes for a problem; 0 follows the clock";
        [
            OptionSpec::choice("futile_interpositions", &futile, futile_help),
            OptionSpec::bool("shortest", true, shortest_help),
            OptionSpec::bool("cooks", false, "Look for other solutions too"),
            OptionSpec::int("node_limit", 0, 0..=i32::MAX.into(), limit_help),
        ]
    }

    /// Their values.
    pub fn read(options: &Options) -> Result<Self> {
        let cooks = options.get("cooks")?;
        Ok(Self {
            ignore_futile: options.get::<String>("futile_interpositions")? == "ignore",
            // Only the best line is worth checking.
            shortest: cooks || options.get("shortest")?,
            cooks,
            node_limit: Some(options.get("node_limit")?).filter(|&it| it > 0).unwrap_or(u64::MAX),
        })
    }
}

/// Replaces `table` with what `allocate` makes of the bytes of `hash_mb`, and returns their number.
/// The old table is freed first, so that the two need not fit in memory together.
pub fn resize<T>(
    table: &mut Option<T>,
    options: &Options,
    allocate: impl FnOnce(usize) -> Result<T>,
) -> Result<usize> {
    let megabytes: usize = options.get("hash_mb")?;
    let bytes = megabytes.saturating_mul(1 << 20);
    *table = None;
    let new = allocate(bytes);
    *table =
        Some(new.map_err(|error| format!("cannot allocate hash_mb = {megabytes} MiB: {error}"))?);
    Ok(bytes)
}

/// The problem in which the side to move attacks; `None` if there is no king to mate.
pub fn problem(position: &Position) -> Result<Option<(Frame, Board)>> {
    let (frame, board) = Frame::of(position.game::<Shogi>()?.position());
    Ok(board.king(DEFENDER).map(|_| (frame, board)))
}

/// The problem in which the side to move defends; `None` unless its king is in check.
pub(crate) fn defenders_problem(position: &Position) -> Result<Option<(Frame, Board)>> {
    let (frame, board) = Frame::of_defender(position.game::<Shogi>()?.position());
    Ok((board.king(DEFENDER).is_some() && board.checkers(DEFENDER) != 0).then_some((frame, board)))
}

/// [`problem`], for a solver that cannot start with a move of the defender's.
pub fn attackers_problem(position: &Position, request: &Problem) -> Result<Option<(Frame, Board)>> {
    match problem(position)? {
        None if request.either_side && defenders_problem(position)?.is_some() => {
            Err("the defender moves first, and only dfpn solves such a problem".into())
        }
        found => Ok(found),
    }
}

/// Fails if the problem's file says that the attacker cannot see the defender's moves.
pub fn refuse_screen_shogi(problem: &Problem) -> Result<()> {
    if problem.composition.condition == Composition::SCREEN {
        return Err("the file calls it screen shogi (衝立詰): use --algorithm tsuitate".into());
    }
    Ok(())
}

/// The solution of a problem for which the solver `ran_out` of something.
pub fn unknown(ran_out: &str) -> Solution {
    let mut solution = Solution::default();
    solution.ran_out = Some(ran_out.into());
    solution
}

/// The solution of a problem that is proved to have no mate.
pub fn no_mate() -> Solution {
    let mut solution = Solution::default();
    solution.verdict = Verdict::NoMate;
    solution
}
