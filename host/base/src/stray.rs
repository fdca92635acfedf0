//! What a child process prints beside its protocol. It goes on to standard error.

use std::io::Write;
use std::sync::OnceLock;

static WRAP: OnceLock<fn(&str) -> String> = OnceLock::new();

/// Passes every later line through `wrap`, for a GUI that reads standard error as protocol.
pub fn wrap_with(wrap: fn(&str) -> String) {
    let _ = WRAP.set(wrap);
}

pub fn show(bytes: &[u8]) {
    let wrapped = WRAP.get().map(|wrap| {
        String::from_iter(String::from_utf8_lossy(bytes).lines().map(|line| wrap(line) + "\n"))
    });
    let _ = std::io::stderr().write_all(wrapped.as_ref().map_or(bytes, String::as_bytes));
}
