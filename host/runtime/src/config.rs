//! The settings. The defaults, the config file, the flags and a GUI all change them through
//! [`Config::set`], in that order.

mod args;
mod commands;
mod engines;
mod load;
mod resources;
mod settings;

pub use self::args::ConfigArgs;
pub use self::settings::{Config, chain_name};
