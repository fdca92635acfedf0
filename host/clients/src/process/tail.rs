//! The end of what a process has written, which tells why it died.

use std::io::{self, PipeReader, Read};

use crossbeam_channel::{Receiver, bounded};

/// Adds `bytes` to `tail`, of which the last `most` bytes are kept.
pub fn extend(tail: &mut Vec<u8>, bytes: &[u8], most: usize) {
    tail.extend(bytes);
    tail.drain(..tail.len().saturating_sub(most));
}

/// Hands all that `pipe` gives to `pass_on`, on a thread. Its last `most` bytes come once it closes.
pub fn follow(
    mut pipe: PipeReader,
    most: usize,
    pass_on: impl Fn(&[u8]) + Send + 'static,
) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, receiver) = bounded(1);
    std::thread::Builder::new().spawn(move || {
        let (mut chunk, mut tail) = ([0; 8192], Vec::new());
        while let Ok(length @ 1..) = pipe.read(&mut chunk) {
            extend(&mut tail, &chunk[..length], most);
            pass_on(&chunk[..length]);
        }
        sender.send(tail)
    })?;
    Ok(receiver)
}

/// The start of `line`, fit for a message.
pub fn printable(line: &str) -> String {
    line.chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
