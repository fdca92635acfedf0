//! How the engine introduces itself.

pub const NAME: &str = "Kiban";
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const AUTHOR: &str = "the Kiban project";
/// The answer to `help`, for a person who started the engine by hand.
pub const HELP: &str = "\
Kiban is an engine, and is usually started by a GUI. The first command picks the game.
  Shogi (USI):      usi, then position startpos, then go byoyomi 1000
  Go (GTP):         boardsize 9, then genmove b, then showboard; list_commands lists all
  Renju (Gomocup):  START 15, then BEGIN, then TURN 8,8
To leave, type quit (END in renju). For problems, matches and plugins, run kiban --help.";
