//! Starts a plugin's process, and hears its first message.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::hello::{Hello, VERSION};
use super::manifest::Manifest;
use super::replies::Reply;
use crate::plugins::link::{Link, Patience};
use crate::plugins::observer::Unwatched;

#[derive(Clone)]
pub struct Launch {
    pub path: PathBuf,
    command: Vec<OsString>,
    load_time: Duration,
}

impl Launch {
    /// For a library, or a folder with a manifest.
    pub fn of(path: &Path, load_time: Duration) -> Result<Self, String> {
        let command = if path.is_dir() {
            Manifest::read(path)?.command()
        } else {
            let kiban = std::env::current_exe()
                .map_err(|error| format!("cannot find Kiban's binary: {error}"))?;
            vec![kiban.into(), "plugin".into(), "host".into(), path.into()]
        };
        Ok(Self { path: path.into(), command, load_time })
    }

    pub fn start(&self, is_muted: bool) -> Result<Link, String> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]);
        let mut link = Link::start(command, is_muted)?;
        link.begin(Patience::Within(self.load_time));
        Ok(link)
    }
}

pub fn hello(link: &mut Link) -> Result<Hello, String> {
    let cause = loop {
        let line = link.poll(&Unwatched);
        let line = line.map_err(|cause| format!("it never said what it offers: {cause}"))?;
        match line.as_deref().map(Reply::read) {
            Some(Ok(Reply::Hello(hello))) if hello.protocol == VERSION => return Ok(hello),
            Some(Ok(Reply::Hello(Hello { protocol, .. }))) => {
                break format!(
                    "it speaks version {protocol} of the pipe protocol, and this Kiban {VERSION}"
                );
            }
            Some(Ok(Reply::Failed { cause, .. }) | Err(cause)) => break cause,
            _ => {}
        }
    };
    Err(link.lose(cause))
}
