//! A child process, in the way that the operating system allows.

#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub use self::portable::{Child, Stdout, was_told_to_end};
#[cfg(unix)]
pub use self::unix::{Child, Stdout, was_told_to_end};
