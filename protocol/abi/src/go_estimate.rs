//! The host's extension that takes a Go search's estimate of the score.

use std::ffi::CStr;

use crate::{StrList, Task};

pub const ID: &CStr = c"kiban.go-estimate/1";

#[repr(C)]
pub struct GoEstimate {
    pub size: u32,
    pub estimate: unsafe extern "C" fn(*const Task, StrList, *const f32, *const f32, u32),
}
