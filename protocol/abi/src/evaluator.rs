//! The host's extension that lends an evaluator to a search.

use std::ffi::CStr;

use crate::Task;
use crate::extension::Batch;

pub const ID: &CStr = c"kiban.evaluator/1";

#[repr(C)]
pub struct Evaluator {
    pub size: u32,
    pub evaluate: unsafe extern "C" fn(*const Task, *const Batch, *mut f32, *mut f32) -> bool,
}
