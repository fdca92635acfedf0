//! Shogi opening books, which stay on disk: YaneuraOu's `.db` and `.ybb`, ShogiGUI's `.sbk`, and
//! Apery's `.bin`.

mod apery;
mod binary;
mod db;
mod entry;
mod lines;
mod sbk;
mod ybb;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use kiban_game::Game;
use kiban_shogi::Shogi;

use self::apery::AperyBook;
use self::db::TextBook;
pub use self::entry::BookMove;
use self::entry::Sfen;
use self::sbk::SbkBook;
use self::ybb::YbbBook;

/// An open book.
pub struct Book<R = File>(Format<R>);

enum Format<R> {
    Text(TextBook<R>),
    Ybb(YbbBook<R>),
    Sbk(SbkBook<R>),
    Apery(AperyBook<R>),
}

impl Book {
    /// Opens a file. An error names it.
    pub fn open(path: &Path) -> Result<Self, String> {
        let open = || {
            if !path.metadata().map_err(|error| error.to_string())?.is_file() {
                return Err("it is not a file".into());
            }
            let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            Self::new(File::open(path).map_err(|error| error.to_string())?, &extension)
        };
        open().map_err(|cause| format!("cannot use the book {}: {cause}", path.display()))
    }
}

impl<R: Read + Seek> Book<R> {
    /// Reads through a book once to check it. YaneuraOu's formats show in their first bytes. The
    /// others have no such mark, and go by the `extension` of their file.
    pub fn new(mut source: R, extension: &str) -> Result<Self, String> {
        let mut head = Vec::new();
        let read = source.by_ref().take(16).read_to_end(&mut head);
        read.and_then(|_| source.rewind()).map_err(|error| error.to_string())?;
        let text = String::from_utf8_lossy(&head);
        let is_text = ["#YANE", "sfen "].iter().any(|mark| text.contains(mark));
        Ok(Self(match extension {
            _ if head.is_empty() => return Err("it is empty".into()),
            "bin" if head == [0; 16] => return Err("it starts with zeros, as no book does".into()),
            _ if head.starts_with(ybb::FAMILY) => Format::Ybb(YbbBook::new(source)?),
            "ybb" if !is_text => return Err("it does not start as a .ybb book does".into()),
            "sbk" if !is_text => Format::Sbk(SbkBook::new(source)?),
            "bin" if !is_text => Format::Apery(AperyBook::new(source)?),
            _ => Format::Text(TextBook::new(source)?),
        }))
    }

    /// The moves listed for a position, which may be illegal. If there are none, they are those of
    /// the same position with the colours exchanged, since many books keep only one of the two.
    pub fn moves(&mut self, sfen: &str) -> Result<Vec<BookMove>, String> {
        let moves = self.listed(sfen)?;
        let Some(flipped) = Sfen::parse(sfen).filter(|_| moves.is_empty()).map(|it| it.flipped())
        else {
            return Ok(moves);
        };
        Ok(self.listed(&flipped)?.into_iter().map(BookMove::flipped).collect())
    }

    fn listed(&mut self, sfen: &str) -> Result<Vec<BookMove>, String> {
        let game = || Shogi::from_setup(sfen).map_err(|error| error.0);
        match &mut self.0 {
            Format::Text(book) => {
                book.moves(&Sfen::parse(sfen).ok_or("the position to look up is no SFEN")?)
            }
            Format::Ybb(book) => book.moves(&game()?),
            Format::Sbk(book) => book.moves(&game()?),
            Format::Apery(book) => book.moves(&game()?),
        }
    }
}
