use kiban_game::Player;

/// The hashes of every position so far, behind a bit filter that answers most look-ups.
#[derive(Debug)]
pub(crate) struct History {
    /// Each board's hash, shifted to make room for the side that was to move.
    situations: Vec<u64>,
    filter: [u64; Self::WORDS],
    /// How many of them came before the button was taken. The rules let those come back.
    forgiven: usize,
}

impl History {
    const WORDS: usize = 64;

    pub fn starting_at(key: u64, to_move: Player) -> Self {
        let mut history = Self { situations: Vec::new(), filter: [0; Self::WORDS], forgiven: 0 };
        history.push(key, to_move);
        history
    }

    #[inline]
    pub fn push(&mut self, key: u64, to_move: Player) {
        self.situations.push(key << 1 | u64::from(to_move.0));
        self.filter[Self::word(key)] |= 1 << (key % 64);
    }

    /// Whether the board has ever been there.
    #[inline]
    pub fn contains(&self, key: u64) -> bool {
        self.filter[Self::word(key)] >> (key % 64) & 1 == 1
            && self.situations.iter().any(|&situation| situation & !1 == key << 1)
    }

    /// Whether superko forbids the board with one of `to_move` to move.
    pub fn forbids(&self, key: u64, to_move: &[Player]) -> bool {
        let binding = &self.situations[self.forgiven..];
        to_move.iter().any(|player| binding.contains(&(key << 1 | u64::from(player.0))))
    }

    pub fn forgive_all(&mut self) {
        self.forgiven = self.situations.len();
    }

    fn word(key: u64) -> usize {
        (key / 64) as usize % Self::WORDS
    }
}

impl Clone for History {
    fn clone(&self) -> Self {
        Self { situations: self.situations.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.situations.clone_from(&source.situations);
        (self.filter, self.forgiven) = (source.filter, source.forgiven);
    }
}
