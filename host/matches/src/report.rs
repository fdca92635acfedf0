//! Shows a match: in words, as JSON, as a table and as a page.

pub mod page;
mod spreadsheet;
pub mod summary;
mod tuning;
mod warnings;
