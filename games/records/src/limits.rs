//! Limits that keep a reader's memory in proportion to its file.

/// The most games or problems in one file.
pub const MAX_RECORDS: usize = 1_000_000;

/// The longest line, in a format that goes line by line.
pub const MAX_LINE_BYTES: usize = 4 << 20;

/// Refuses a text with a line over [`MAX_LINE_BYTES`], giving that line's number and the cause.
pub fn check_lines(text: &str) -> Result<(), (usize, String)> {
    match text.lines().position(|line| line.len() > MAX_LINE_BYTES) {
        Some(at) => Err((at + 1, format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20))),
        None => Ok(()),
    }
}

/// Collects the records of a file, unless there are more than [`MAX_RECORDS`].
pub fn collect<T>(records: impl Iterator<Item = T>) -> Result<Vec<T>, String> {
    let records: Vec<T> = records.take(MAX_RECORDS + 1).collect();
    if records.len() > MAX_RECORDS {
        return Err(format!("it has more than {MAX_RECORDS} records: split it"));
    }
    Ok(records)
}
