//! The text of a book's positions and moves.

/// The fields of an SFEN. A book has too many to check each against the rules.
pub struct Sfen<'a> {
    pub board: &'a str,
    pub is_white: bool,
    hands: &'a str,
    pub number: &'a str,
}

impl<'a> Sfen<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut fields = text.split_ascii_whitespace();
        let (board, turn, hands) = (fields.next()?, fields.next()?, fields.next()?);
        let number = fields.next().unwrap_or_default();
        matches!(turn, "b" | "w").then_some(Self { board, is_white: turn == "w", hands, number })
    }

    /// What a sorted book is in order of. The hands are left out, as programs write them differently.
    pub fn order(&self) -> (&'a str, bool) {
        (self.board, self.is_white)
    }

    /// Whether it is the same position, whatever the move number.
    pub fn is_like(&self, other: &Sfen) -> bool {
        self.order() == other.order() && self.held() == other.held()
    }

    fn held(&self) -> Vec<&'a str> {
        let mut held: Vec<&str> = self.hands.split_inclusive(char::is_alphabetic).collect();
        held.sort_unstable();
        held
    }

    /// The position with the board turned round and the colours exchanged.
    pub fn flipped(&self) -> String {
        let board: String = self.board.split_inclusive(|c| c != '+').rev().collect();
        let swap = |c: char| {
            if c.is_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() }
        };
        let [board, hands] =
            [&board, self.hands].map(|text| String::from_iter(text.chars().map(swap)));
        format!("{board} {} {hands} {}", if self.is_white { 'b' } else { 'w' }, self.number)
    }
}

/// A move of a book.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BookMove {
    /// In USI notation.
    pub text: String,
    /// The expected reply.
    pub reply: Option<String>,
    /// For the side that plays it.
    pub score: i32,
    /// How often it was played.
    pub count: u64,
}

impl BookMove {
    /// Reads `MOVE REPLY SCORE DEPTH COUNT`, of which any may be `none` and the last may be missing.
    pub(super) fn parse(line: &str) -> Result<Option<Self>, &'static str> {
        const EXPECTED: &str = "expected a move, a reply, a score, a depth and a count";
        // ShogiHome leaves the places of an unknown score and depth empty.
        let is_sparse = matches!(Vec::from_iter(line.trim().split(' '))[..], [_, _, "", "", _]);
        let line = if is_sparse { &line.replacen("   ", " none none ", 1) } else { line };
        let mut words =
            line.split_ascii_whitespace().take_while(|word| !word.starts_with(['#', '/']));
        let [text, reply, score, _depth, count] = [(); 5]
            .map(|()| words.next().filter(|word| !matches!(*word, "none" | "None" | "resign")));
        let score = score.map_or(Ok(0), str::parse).map_err(|_| EXPECTED)?;
        let count = count.map_or(Ok(1), str::parse).map_err(|_| EXPECTED)?;
        Ok(text.map(|text| Self { text: text.into(), reply: reply.map(Into::into), score, count }))
    }

    /// The same move on a board that is turned round.
    pub(super) fn flipped(self) -> Self {
        let flip = |c: char| match c {
            '1'..='9' => char::from(b'9' - (c as u8 - b'1')),
            'a'..='i' => char::from(b'i' - (c as u8 - b'a')),
            _ => c,
        };
        let flipped = |text: String| text.chars().map(flip).collect();
        Self { text: flipped(self.text), reply: self.reply.map(flipped), ..self }
    }
}
