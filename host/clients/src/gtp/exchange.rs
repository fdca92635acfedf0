//! Sends GTP commands and reads their responses.

use std::fmt::Display;
use std::time::Duration;

use kiban_protocol::gtp::{Command, Response};

use crate::connection::Connection;
use crate::fault::Fault;

/// A longer response is cut, so that an engine cannot fill the memory.
const MAX_RESPONSE_BYTES: usize = 1 << 16;

/// Reads a result, or the cause of a refusal. `on_line` sees each line, and `None` at each pause.
pub fn response(
    link: &mut dyn Connection,
    mut on_line: impl FnMut(&mut dyn Connection, Option<&str>),
) -> Result<Result<String, String>, Fault> {
    let mut block = String::new();
    loop {
        let line = link.poll()?;
        on_line(link, line.as_deref());
        match line {
            Some(line) if line.trim().is_empty() => {
                if let Ok(response) = Response::parse(&block) {
                    return Ok(response.text);
                }
            }
            Some(line) if line.starts_with("info ") || block.len() >= MAX_RESPONSE_BYTES => {}
            Some(line) if !block.is_empty() || line.starts_with(['=', '?']) => {
                block += &(line + "\n")
            }
            _ => {}
        }
    }
}

/// Some commands, each of which has `time` for its response.
pub struct Exchange<'a> {
    pub link: &'a mut dyn Connection,
    pub time: Duration,
}

impl Exchange<'_> {
    /// Sends a command that the engine may refuse.
    pub fn offer(&mut self, command: &Command) -> Result<Result<String, String>, Fault> {
        self.link.send(command);
        self.link.begin(self.time)?;
        response(self.link, |_, _| {})
    }

    pub fn demand(&mut self, name: &str, args: &[&dyn Display]) -> Result<String, Fault> {
        let command = Command::new(name, args);
        self.offer(&command)?.map_err(|cause| Fault::refusal(command, &cause))
    }
}
