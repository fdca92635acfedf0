//! SGF records. [`Record`] writes them, and reads them along with the other
//! [formats](crate::records).

pub use crate::records::Record;
