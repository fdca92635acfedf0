//! The words and the numbers of a network's file.
//!
//! Names and sizes are words with white space between them. Weights are words too in a text file.
//! In a binary one, each list of them is `@BIN@` and then little-endian floats.

use std::io::{self, BufRead};
use std::ops::RangeInclusive;
use std::str::FromStr;

use kiban_game::memory;
use kiban_game::text::excerpt;

/// Several times those of the largest network that is published.
const MAX_WEIGHTS: usize = 400_000_000;
/// No layer has more channels.
pub const MAX_CHANNELS: usize = 8192;
const MAX_WORD: usize = 256;

pub type Result<T> = std::result::Result<T, String>;

pub struct Reader<'a> {
    source: &'a mut dyn BufRead,
    /// The format's version, once it is known.
    pub version: usize,
    /// The name of the part that is being read.
    pub part: String,
    /// So far.
    pub weights: usize,
}

fn cause(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "it is cut short".into(),
        _ => format!("it is damaged: {error}"),
    }
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a mut dyn BufRead) -> Self {
        Self { source, version: 0, part: String::new(), weights: 0 }
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.source.fill_buf().map_err(cause)?.first().copied())
    }

    /// The next byte that is not white space, which stays unread.
    pub fn next_byte(&mut self) -> Result<Option<u8>> {
        for _ in 0..MAX_WORD {
            match self.peek()? {
                Some(byte) if byte.is_ascii_whitespace() => self.source.consume(1),
                other => return Ok(other),
            }
        }
        Err("it has a long run of white space".into())
    }

    pub fn word(&mut self) -> Result<String> {
        self.next_byte()?.ok_or("it is cut short")?;
        let mut word = String::new();
        while let Some(byte) = self.peek()?.filter(|byte| !byte.is_ascii_whitespace()) {
            if !byte.is_ascii_graphic() || word.len() == MAX_WORD {
                return Err("it has no word where one belongs".into());
            }
            word.push(byte.into());
            self.source.consume(1);
        }
        Ok(word)
    }

    /// Reads the name with which a part starts.
    pub fn name(&mut self) -> Result<()> {
        self.part = self.word()?;
        Ok(())
    }

    pub fn number<T: FromStr + PartialOrd>(&mut self, range: RangeInclusive<T>) -> Result<T> {
        let word = self.word()?;
        let number = word.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("it has the unusable number '{}'", excerpt(&word)))
    }

    pub fn channels(&mut self) -> Result<usize> {
        self.number(1..=MAX_CHANNELS)
    }

    /// Reads a number of channels that the parts before it have fixed.
    pub fn expect_channels(&mut self, expected: usize) -> Result<()> {
        require_channels(self.channels()?, expected)
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.number(0..=1)? == 1)
    }

    /// Reads fields that the format keeps for later use.
    pub fn reserved(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            if self.word()? != "0" {
                return Err("it uses a feature that is newer than this Kiban".into());
            }
        }
        Ok(())
    }

    pub fn floats(&mut self, count: usize) -> Result<Vec<f32>> {
        self.weights += count;
        if self.weights > MAX_WEIGHTS {
            return Err(format!("it has more than {MAX_WEIGHTS} weights"));
        }
        // A layer is copied a few times while it is rearranged.
        memory::require(4 * size_of::<f32>() * count, "the network")?;
        let floats: Vec<f32> = if self.next_byte()? == Some(b'@') {
            let (mut mark, mut words) = ([0; 5], vec![[0_u8; 4]; count]);
            self.source.read_exact(&mut mark).map_err(cause)?;
            if mark != *b"@BIN@" {
                return Err("it has no weights where they belong".into());
            }
            self.source.read_exact(words.as_flattened_mut()).map_err(cause)?;
            words.into_iter().map(f32::from_le_bytes).collect()
        } else {
            (0..count).map(|_| self.number(f32::MIN..=f32::MAX)).collect::<Result<_>>()?
        };
        let is_sound = floats.iter().all(|weight| weight.is_finite());
        is_sound.then_some(floats).ok_or_else(|| "it has a weight that is no number".into())
    }
}

pub fn require_channels(found: usize, expected: usize) -> Result<()> {
    if found == expected {
        Ok(())
    } else {
        Err(format!("it has {found} channels where {expected} belong"))
    }
}
