//! The numbers of a file, read in order.

use std::io::{self, BufRead, Read};

use bytemuck::{Pod, cast_slice_mut};

/// Starts a block of numbers in the variable-length code LEB128.
const COMPRESSED: &[u8] = b"COMPRESSED_LEB128";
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

    /// Whether a compressed block may come next, as far as the bytes at hand tell.
    pub fn is_at_compressed(&mut self) -> bool {
        let next = self.0.fill_buf().unwrap_or_default();
        next.iter().zip(COMPRESSED).all(|(byte, wanted)| byte == wanted)
    }

    /// Reads the start of a compressed block, and returns the length of the rest.
    pub fn compressed_length(&mut self) -> Result<usize, String> {
        if self.numbers::<u8>(COMPRESSED.len())? != COMPRESSED {
            return Err(DAMAGED.into());
        }
        let length = self.word()?;
        if u64::from(length) <= self.left() { Ok(length as usize) } else { Err(CUT_SHORT.into()) }
    }

    /// Decodes `length` bytes into the start of `numbers`, and returns how many they held.
    pub fn decompress(&mut self, mut length: usize, numbers: &mut [i16]) -> Result<usize, String> {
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
                    *numbers.get_mut(count).ok_or(DAMAGED)? = signed as i16;
                    (count, value, bits) = (count + 1, 0, 0);
                } else if bits > 16 {
                    return Err(DAMAGED.into());
                }
            }
        }
        if bits == 0 { Ok(count) } else { Err(DAMAGED.into()) }
    }
}
