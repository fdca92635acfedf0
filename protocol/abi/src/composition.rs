//! The host's extension that tells a solver what a problem's file says beside the position.

use std::ffi::CStr;

use crate::{Str, StrList};

pub const ID: &CStr = c"kiban.composition/1";

#[repr(C)]
pub struct Composition {
    pub size: u32,
    pub condition: Str,
    pub line: StrList,
    pub line_error: Str,
}
