//! Learns a softmax playout policy by apprenticeship learning (AL), simulation balancing (SB) or
//! both at once, after Fujita et al. A [`Domain`] supplies a game's states, features and playouts.

mod balancing;
mod curves;
mod domain;
mod settings;
mod stored;
mod trace;
mod trainer;

pub use self::balancing::balance;
pub use self::curves::{Metrics, csv, is_curve_file, svg};
pub use self::domain::{Domain, Label, Playout};
pub use self::settings::Settings;
pub use self::stored::train_to_file;
pub use self::trace::GradientTrace;
pub use self::trainer::{Progress, train};
