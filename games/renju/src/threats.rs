//! Threats: what a stone would make on every point, and the solvers that win by them.
//!
//! A VCF is a win by continuous fours. A VCT is a win by fours and by moves that threaten a VCF.
//!
//! ```
//! use kiban_game::Player;
//! use kiban_renju::Setup;
//! use kiban_renju::threats::{Mode, Solver, ThreatBoard, Unguided};
//!
//! let board = Setup::parse("black=h8,i8,j8,k9,k10 white=g8")?.board()?;
//! let threats = ThreatBoard::new(&board);
//! let answer = Solver::new(1).solve(&mut Unguided, &threats, Player::BLACK, Mode::Vcf, &|| false);
//! assert_eq!(answer.line.map(|line| line[0].to_string()).as_deref(), Some("k8"));
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod guide;
mod line;
mod log;
mod points;
mod solver;
mod threat_board;
mod vcf;
mod vct;

pub use self::guide::{Guide, Unguided};
pub use self::line::{completed, refutations, wins};
pub use self::points::Points;
pub use self::solver::{Answer, Mode, Solver};
pub use self::threat_board::{Change, ThreatBoard};
pub use self::vcf::{VcfLimits, VcfSearch};
pub use crate::shape::{Cross, Shape, ShapeTable, Threat};
