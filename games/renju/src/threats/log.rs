use std::ops::Deref;

/// A list that can be written beyond its end, so that an entry is kept or dropped without a branch.
#[derive(Clone, Debug, Default)]
pub(super) struct Log<T> {
    entries: Vec<T>,
    len: usize,
}

impl<T: Clone + Default> Log<T> {
    /// The `N` places after its end.
    #[inline(always)]
    pub fn room<const N: usize>(&mut self) -> &mut [T; N] {
        if self.entries.len() < self.len + N {
            self.entries.resize(self.len + 2 * N, T::default());
        }
        &mut self.entries[self.len..].as_chunks_mut().0[0]
    }

    /// Takes in the first `count` entries of its [`room`](Self::room).
    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        self.len += count;
    }

    /// Drops the entries from `first` on, and returns them.
    #[inline(always)]
    pub fn drain_from(&mut self, first: usize) -> &[T] {
        &self.entries[first..std::mem::replace(&mut self.len, first)]
    }
}

impl<T> Deref for Log<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.entries[..self.len]
    }
}
