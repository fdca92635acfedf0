//! The host's extension that lends its rules to a plugin.

use std::ffi::CStr;

use crate::{Position, Str, StrList};

pub const ID: &CStr = c"kiban.rules/1";

/// The host's state for one game in progress.
#[repr(C)]
pub struct Board {
    _opaque: [u8; 0],
}

#[repr(C)]
pub struct Rules {
    pub size: u32,
    pub open: unsafe extern "C" fn(*const Position) -> *mut Board,
    pub close: unsafe extern "C" fn(*mut Board),
    pub turn: unsafe extern "C" fn(*mut Board) -> u32,
    pub moves: unsafe extern "C" fn(*mut Board, *mut u32) -> StrList,
    pub make: unsafe extern "C" fn(*mut Board, Str) -> bool,
    pub unmake: unsafe extern "C" fn(*mut Board) -> bool,
    pub result: unsafe extern "C" fn(*mut Board, u32, *mut f64) -> bool,
}
