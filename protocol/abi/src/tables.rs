//! The tables that every plugin uses.

use std::ffi::c_char;

use abi_stable::StableAbi;

pub const ABI_VERSION: u32 = 1;
pub const ENTRY_SYMBOL: &str = "kiban_plugin_entry";
pub type Entry = unsafe extern "C" fn(host_abi_version: u32) -> *const Plugin;

pub type Str = *const c_char;
pub type StrList = *const Str;

pub type Status = i32;
pub const OK: Status = 0;
pub const FAILED: Status = 1;
pub const BROKEN: Status = 2;

/// The value of `T`'s `size` field.
pub const fn size<T>() -> u32 {
    size_of::<T>() as u32
}

/// C's `void`, for which abi_stable has no layout.
#[repr(C)]
#[derive(StableAbi)]
pub struct Void {
    _private: [u8; 0],
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Instance {
    _private: [u8; 0],
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Position {
    pub size: u32,
    pub role: u32,
    pub game: Str,
    pub setup: Str,
    pub moves: StrList,
}

pub const NO_LIMIT: u64 = u64::MAX;

#[repr(C)]
#[derive(Default, StableAbi)]
pub struct Time {
    pub elapsed: u64,
    pub target: u64,
    pub limit: u64,
}

pub const SCORE_NONE: u32 = 0;
pub const SCORE_CP: u32 = 1;
pub const SCORE_MATE: u32 = 2;

#[repr(C)]
#[derive(StableAbi)]
pub struct Line {
    pub moves: StrList,
    pub visits: u64,
    pub win_rate: f64,
    pub prior: f64,
    pub score_kind: u32,
    pub score: i32,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Report {
    pub size: u32,
    pub depth: u32,
    pub selective_depth: u32,
    pub memory_permille: u32,
    pub nodes: u64,
    pub lines: *const Line,
    pub line_count: u32,
}

pub const LOG_INFO: u32 = 0;
pub const LOG_WARNING: u32 = 1;
pub const LOG_ERROR: u32 = 2;

#[repr(C)]
#[derive(StableAbi)]
pub struct Task {
    pub size: u32,
    pub host_data: *mut Void,
    pub should_stop: unsafe extern "C" fn(*const Task) -> bool,
    pub time: unsafe extern "C" fn(*const Task, *mut Time),
    pub report: unsafe extern "C" fn(*const Task, *const Report),
    pub progress: unsafe extern "C" fn(*const Task, Str, u64, u64),
    pub log: unsafe extern "C" fn(*const Task, u32, Str),
    pub answer: unsafe extern "C" fn(*const Task, Str, Str),
    pub extension: unsafe extern "C" fn(*const Task, Str) -> *const Void,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Host {
    pub size: u32,
    pub abi_version: u32,
    pub version: Str,
    pub data_dir: Str,
    pub extension: unsafe extern "C" fn(Str) -> *const Void,
}

pub const OPTION_BOOL: u32 = 0;
pub const OPTION_INT: u32 = 1;
pub const OPTION_FLOAT: u32 = 2;
pub const OPTION_CHOICE: u32 = 3;
pub const OPTION_STRING: u32 = 4;
pub const OPTION_PATH: u32 = 5;

#[repr(C)]
#[derive(StableAbi)]
pub struct OptionSpec {
    pub name: Str,
    pub help: Str,
    pub default_value: Str,
    pub choices: StrList,
    pub min: f64,
    pub max: f64,
    pub kind: u32,
}

pub type CreateFn =
    unsafe extern "C" fn(*const Algorithm, *const Host, *const Task, Str) -> *mut Instance;
pub type DestroyFn = unsafe extern "C" fn(*mut Instance);
pub type ConfigureFn = unsafe extern "C" fn(*mut Instance, *const Task, StrList) -> Status;

// The derive records a function's signature only where it is written out, not behind an alias.
#[repr(C)]
#[derive(StableAbi)]
pub struct Algorithm {
    pub size: u32,
    pub option_count: u32,
    pub name: Str,
    pub description: Str,
    pub games: StrList,
    pub options: *const OptionSpec,
    pub plugin_data: *const Void,
    pub create: Option<
        unsafe extern "C" fn(*const Algorithm, *const Host, *const Task, Str) -> *mut Instance,
    >,
    pub destroy: Option<unsafe extern "C" fn(*mut Instance)>,
    pub configure: Option<unsafe extern "C" fn(*mut Instance, *const Task, StrList) -> Status>,
    pub extension: Option<unsafe extern "C" fn(*const Algorithm, Str) -> *const Void>,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Plugin {
    pub size: u32,
    pub abi_version: u32,
    pub name: Str,
    pub version: Str,
    pub algorithms: *const *const Algorithm,
    pub extension: Option<unsafe extern "C" fn(Str) -> *const Void>,
}

// SAFETY: the header makes a plugin's tables immutable and their functions callable from any thread.
unsafe impl Sync for Plugin {}
// SAFETY: as for `Plugin`.
unsafe impl Sync for Algorithm {}
// SAFETY: the host's table is immutable and its function is marked [any].
unsafe impl Sync for Host {}
// SAFETY: every function of a task is marked [task], which allows concurrent calls.
unsafe impl Sync for Task {}
