/// A parser and examples of what it accepts.
pub struct Target {
    /// As `fuzz/run.sh` takes it.
    pub name: &'static str,
    /// Whether it accepts the bytes.
    pub parse: fn(&[u8]) -> bool,
    /// Each is accepted.
    pub examples: &'static [&'static str],
}

pub fn lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
