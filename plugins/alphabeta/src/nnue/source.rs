//! The numbers of a file, read in order.

use std::io::{self, BufRead, Read};

use bytemuck::{Pod, cast_slice_mut};

/// Starts a block of numbers in the variable-length code LEB128.
pub const COMPRESSED: &[u8] = b"COMPRESSED_LEB128";
const CUT_SHORT: &str = "the file is cut short";
const DAMAGED: &str = "its compressed weights are damaged";

pub struct Source<'a>(pub io::Take<&'a mut dyn BufRead>);

fn cause(error: io::Error) -> String {
    if error.kind() == io::ErrorKind::UnexpectedEof { CUT_SHORT.into() } else { error.to_string() }
}

impl Source<'_> {
    /// The bytes not yet read.
    pub fn left(&self) -> u64 {
        self.0.limit()
    }

    /// Fills `numbers` from their little-endian bytes.
    pub fn fill<T: Pod>(&mut self, numbers: &mut [T]) -> Result<(), String> {
        let bytes: &mut [u8] = cast_slice_mut(numbers);
        self.0.read_exact(bytes).map_err(cause)?;
        if cfg!(target_endian = "big") {
            bytes.chunks_mut(size_of::<T>()).for_each(<[u8]>::reverse);
        }
        Ok(())
    }

    /// A short run of numbers.
    pub fn numbers<T: Pod>(&mut self, count: usize) -> Result<Vec<T>, String> {
        if count > 1 << 20 {
            return Err("a length in it is damaged".into());
        }
        let mut numbers = vec![T::zeroed(); count];
        self.fill(&mut numbers).map(|()| numbers)
    }

    pub fn word(&mut self) -> Result<u32, String> {
        Ok(self.numbers(1)?[0])
    }

    /// Whether `bytes` may come next, as far as those at hand tell.
    pub fn is_at(&mut self, bytes: &[u8]) -> bool {
        let next = self.0.fill_buf().unwrap_or_default();
        next.iter().zip(bytes).all(|(byte, wanted)| byte == wanted)
    }

    /// Reads the start of a compressed block, and returns the length of the rest.
    pub fn compressed_length(&mut self) -> Result<usize, String> {
        if self.numbers::<u8>(COMPRESSED.len())? != COMPRESSED {
            return Err(DAMAGED.into());
        }
        let length = self.word()?;
        if u64::from(length) <= self.left() { Ok(length as usize) } else { Err(CUT_SHORT.into()) }
    }

    /// Decodes `length` bytes into `row`, and hands it to `take` whenever it is full. It returns how
    /// many numbers were left over.
    pub fn decompress(
        &mut self,
        mut length: usize,
        row: &mut [i16],
        mut take: impl FnMut(&[i16]) -> Result<(), String>,
    ) -> Result<usize, String> {
        let (mut count, mut value, mut bits) = (0, 0_i32, 0);
        let mut buffer = vec![0_u8; 1 << 16];
        while length > 0 {
            let bytes = &mut buffer[..length.min(1 << 16)];
            self.fill(bytes)?;
            length -= bytes.len();
            for &byte in &*bytes {
                (value, bits) = (value | i32::from(byte & 127) << bits, bits + 7);
                if byte < 128 {
                    let signed = value << (32 - bits) >> (32 - bits);
                    row[count] = signed as i16;
                    (count, value, bits) = (count + 1, 0, 0);
                    if count == row.len() {
                        take(row)?;
                        count = 0;
                    }
                } else if bits > 16 {
                    return Err(DAMAGED.into());
                }
            }
        }
        if bits == 0 { Ok(count) } else { Err(DAMAGED.into()) }
    }
}
