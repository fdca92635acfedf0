//! Every parser as a function of bytes. None may panic, and what one accepts must be usable.
//!
//! `cargo test` feeds them seeded mutations of their examples, and `fuzz/run.sh` runs libFuzzer.

mod engine_files;
mod files;
mod messages;
mod records;
mod target;

pub use self::target::Target;

/// All of them.
pub fn targets() -> impl Iterator<Item = &'static Target> {
    [records::TARGETS, files::TARGETS, engine_files::TARGETS, messages::TARGETS]
        .into_iter()
        .flatten()
}
