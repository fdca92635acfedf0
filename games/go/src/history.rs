/// The hashes of every position so far, behind a bit filter that answers most look-ups.
#[derive(Debug)]
pub(crate) struct History {
    keys: Vec<u64>,
    filter: [u64; Self::WORDS],
}

impl History {
    const WORDS: usize = 64;

    pub fn starting_at(key: u64) -> Self {
        let mut history = Self { keys: Vec::new(), filter: [0; Self::WORDS] };
        history.push(key);
        history
    }

    #[inline]
    pub fn push(&mut self, key: u64) {
        self.keys.push(key);
        self.filter[Self::word(key)] |= 1 << (key % 64);
    }

    #[inline]
    pub fn contains(&self, key: u64) -> bool {
        self.filter[Self::word(key)] >> (key % 64) & 1 == 1 && self.keys.contains(&key)
    }

    fn word(key: u64) -> usize {
        (key / 64) as usize % Self::WORDS
    }
}

impl Clone for History {
    fn clone(&self) -> Self {
        Self { keys: self.keys.clone(), filter: self.filter }
    }

    fn clone_from(&mut self, source: &Self) {
        self.keys.clone_from(&source.keys);
        self.filter = source.filter;
    }
}
