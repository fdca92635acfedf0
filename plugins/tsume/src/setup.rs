//! The set-up that the solvers of shogi mating problems share.

use kiban_sdk::{OptionSpec, Options, Position, Result, Solution, Verdict};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{Board, DEFENDER, Frame};

/// The values of the options that say what counts as a solution.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether an interposition that only puts off the mate is left out of its length.
    pub ignore_futile: bool,
    /// Whether to go on from the first proof to the best.
    pub shortest: bool,
    /// Whether to look for other solutions.
    pub cooks: bool,
}

impl Settings {
    /// Their declarations. `ignore_futile` is the default for futile interpositions.
    pub fn options(ignore_futile: bool) -> [OptionSpec; 3] {
        let futile = if ignore_futile { ["ignore", "count"] } else { ["count", "ignore"] };
        [
            OptionSpec::choice("futile_interpositions", &futile, "Whether they lengthen a mate"),
            OptionSpec::bool("shortest", true, "Go on from the first proof to the best"),
            OptionSpec::bool("cooks", false, "Look for other solutions too"),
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

/// The solution of a problem that is proved to have no mate.
pub fn no_mate() -> Solution {
    let mut solution = Solution::default();
    solution.verdict = Verdict::NoMate;
    solution
}
