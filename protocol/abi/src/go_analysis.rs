//! The host's extension through which a Go GUI asks more of a search, and sees more of it.

use std::ffi::CStr;

use crate::{Str, Task};

pub const ID: &CStr = c"kiban.go-analysis/1";

#[repr(C)]
pub struct GoAnalysis {
    pub size: u32,
    pub query: Str,
    pub details: unsafe extern "C" fn(*const Task, Str),
}
