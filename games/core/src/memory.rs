//! Asks for memory ahead of its use, since an allocation that fails ends the process, and tells
//! the system how to hold it.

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

/// The size of a huge page.
const PAGE: usize = 2 << 20;

/// A vector with room for `count` more values, which lie in huge pages if they are many. It already
/// holds the values that come before the first such page.
pub fn in_huge_pages<T: Clone + Default>(count: usize) -> Vec<T> {
    let per_page = PAGE / size_of::<T>();
    if !cfg!(target_os = "linux") || count < per_page / 4 {
        return Vec::with_capacity(count);
    }
    let mut values = Vec::<T>::with_capacity(count.next_multiple_of(per_page) + per_page);
    prefer_huge_pages(values.spare_capacity_mut());
    values.resize(values.as_ptr().align_offset(PAGE).min(per_page), T::default());
    values
}

/// Asks Linux to back `values` with 2 MiB pages when they are first written, which makes a large
/// table quicker to read at random. Elsewhere it does nothing.
pub fn prefer_huge_pages<T>(values: &[T]) {
    #[cfg(target_os = "linux")]
    {
        let start = values.as_ptr().cast::<u8>();
        let skipped = start.align_offset(PAGE);
        let bytes = size_of_val(values).saturating_sub(skipped) / PAGE * PAGE;
        if bytes > 0 {
            let first = start.wrapping_add(skipped).cast_mut().cast();
            #[allow(unsafe_code, reason = "a system call")]
            // SAFETY: the pages lie within `values`, and this advice changes none of their bytes.
            unsafe {
                libc::madvise(first, bytes, libc::MADV_HUGEPAGE);
            }
        }
    }
    let _ = values;
}

/// Makes large blocks go back to the system when they are freed. Left to itself, glibc keeps ever
/// larger ones, so what the process holds would depend on the order of its threads' allocations.
pub fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code, reason = "a call into the system's allocator")]
    // SAFETY: it takes no pointer, and only decides where later blocks come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
    }
}
