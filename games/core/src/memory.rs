//! Asks for memory ahead of its use, since an allocation that fails ends the process.

/// Fails unless `bytes` more can be allocated at this moment. The error names their `purpose`.
///
/// ```
/// use kiban_game::memory::require;
///
/// assert_eq!(require(1 << 20, "a table"), Ok(()));
/// assert!(require(usize::MAX, "a table").unwrap_err().starts_with("not enough memory for a table"));
/// ```
pub fn require(bytes: usize, purpose: &str) -> Result<(), String> {
    let mut trial = Vec::<u8>::new();
    let result = trial.try_reserve_exact(bytes);
    // The optimiser would otherwise remove the unused allocation, and take it to have succeeded.
    std::hint::black_box(&trial);
    result.map_err(|_| {
        format!("not enough memory for {purpose}: {} MiB more are needed", bytes.div_ceil(1 << 20))
    })
}
