//! A failure by which an engine loses its game.

use std::fmt::Display;

use kiban_base::in_match::Lapse;
use kiban_clients::Fault;

use crate::store::{FORFEIT, ILLEGAL_MOVE, TIME};

pub struct Foul {
    pub reason: &'static str,
    pub detail: String,
}

impl Foul {
    /// A request to stop is no engine's foul, and is passed on as the error.
    pub fn of(fault: Fault) -> Result<Self, Fault> {
        let reason = match &fault {
            Fault::Stopped => return Err(fault),
            Fault::Late => TIME,
            Fault::Refused(cause) => match Lapse::named_in(cause) {
                Some(Lapse::Overrun) => TIME,
                Some(Lapse::IllegalMove) => ILLEGAL_MOVE,
                None => FORFEIT,
            },
            _ => FORFEIT,
        };
        Ok(Self { reason, detail: fault.to_string() })
    }

    pub fn illegal(mv: impl Display, cause: impl Display) -> Self {
        Self { reason: ILLEGAL_MOVE, detail: format!("{mv} ({cause})") }
    }
}
