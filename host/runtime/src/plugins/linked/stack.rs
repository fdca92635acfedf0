//! The size of the stack on which plugins run.

/// The stack for a thread that calls plugins, on which recursive solvers run. Only the part that
/// is used takes memory, but all of it counts against a `ulimit`, so it keeps to an eighth of that.
pub fn stack_bytes() -> usize {
    const WANTED: u64 = 512 << 20;
    #[cfg(unix)]
    let limits = {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current)
    };
    #[cfg(not(unix))]
    let limits = [None::<u64>];
    limits.into_iter().flatten().fold(WANTED, |size, limit| size.min(limit / 8)) as usize
}
