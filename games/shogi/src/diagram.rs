//! The first board diagram (BOD) in a KIF, KI2 or BOD file, read as a position or a mating problem.
//! [`records`] reads whole files.

use crate::records::{self, RecordError};

/// The former name of [`RecordError`].
#[deprecated(note = "renamed to `records::RecordError`")]
pub type DiagramError = RecordError;

/// Whether `text` looks like a shogi record or diagram.
pub fn is_record(text: &str) -> bool {
    records::is_record(text)
}

/// The SFEN of the first diagram. Whatever the diagram says of the defender's hand, the defender
/// gets every piece that is neither on the board nor in the attacker's hand.
pub fn problem(text: &str) -> Result<String, RecordError> {
    records::first_diagram(text, true)
}

/// The SFEN of the first diagram, with the hands as they are written.
pub fn position(text: &str) -> Result<String, RecordError> {
    records::first_diagram(text, false)
}
