//! The crate's tests. They are one program, which is quicker to build than several.

mod records;
mod rules;
mod tactics;
