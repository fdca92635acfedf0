//! NumPy's `.npz`: a zip archive with a `.npy` file for each array.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// A name, NumPy's name for the type of a number (such as `<f4`), a shape and the bytes.
pub type Array<'a> = (&'a str, &'a str, &'a [usize], &'a [u8]);

pub fn write(file: impl Write + Seek, comment: &str, arrays: &[Array]) -> io::Result<()> {
    let mut archive = ZipWriter::new(file);
    archive.set_comment(comment);
    let options = SimpleFileOptions::default().compression_level(Some(1));
    for (name, kind, shape, bytes) in arrays {
        let sizes = String::from_iter(shape.iter().map(|size| format!("{size},")));
        let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({sizes})}}");
        // With the 10 bytes before it and its line end, the header is a multiple of 64 bytes.
        let header = format!("{header:<0$}\n", (header.len() + 11).next_multiple_of(64) - 11);
        archive.start_file(format!("{name}.npy"), options)?;
        let length = (header.len() as u16).to_le_bytes();
        for part in [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), bytes] {
            archive.write_all(part)?;
        }
    }
    Ok(archive.finish().map(drop)?)
}

/// That of the archive at `path`, or nothing if there is no such archive.
pub fn comment(path: &Path) -> String {
    let archive = File::open(path).ok().and_then(|file| ZipArchive::new(file).ok());
    archive.map(|it| String::from_utf8_lossy(it.comment()).into()).unwrap_or_default()
}
