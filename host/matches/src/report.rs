//! Shows a match: in words, as JSON and as a page.

pub mod page;
pub mod summary;
mod warnings;
