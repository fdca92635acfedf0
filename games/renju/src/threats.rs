//! Threats: what a stone would make on every point, and the solvers that win by them.
//!
//! A VCF is a win by continuous fours. A VCT is a win by fours and by moves that threaten a VCF.
//!
//! ```
//! use kiban_game::Player;
//! use kiban_renju::Setup;
//! use kiban_renju::threats::{Field, Mode, Solver};
//!
//! let board = Setup::parse("black=h8,i8,j8,k9,k10 white=g8")?.board()?;
//! let answer = Solver::new(1).solve(&Field::new(&board), Player::BLACK, Mode::Vcf, &|| false);
//! assert_eq!(answer.line.map(|line| line[0].to_string()).as_deref(), Some("k8"));
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod field;
mod line;
mod points;
mod shape;
mod solver;
mod vcf;
mod vct;

pub use self::field::{Change, Field};
pub use self::line::{completed, refutations, wins};
pub use self::points::Points;
pub use self::shape::{Cross, Gauge, Shape, Threat};
pub use self::solver::{Answer, Mode, Solver};
pub use self::vcf::{Fours, Reach};
