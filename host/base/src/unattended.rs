//! Output that outlasts its reader. A match or a training goes on after `| head -1` has gone.

use std::io::{self, ErrorKind, Write};

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed, and it
/// writes in one piece, since a match's runner shares the log.
#[macro_export]
macro_rules! note {
    ($($part:tt)*) => {{
        use std::io::Write as _;
        let _ = std::io::stderr().write_all((format!($($part)*) + "\n").as_bytes());
    }};
}

/// Drops what is written once the reader has gone.
pub struct Unattended<W>(pub W);

fn unless_broken<T>(result: io::Result<T>, instead: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(instead),
        other => other,
    }
}

impl<W: Write> Write for Unattended<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_broken(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_broken(self.0.flush(), ())
    }
}
