//! The tables that say what an algorithm can do.

use std::ffi::CStr;

use abi_stable::StableAbi;

use crate::{Instance, Position, Status, Str, StrList, Task};

/// A table that is found by an id.
///
/// # Safety
/// The type is `repr(C)`, starts with its `u32` size, and is the table that the header gives `ID`.
pub unsafe trait Extension: StableAbi + Sync {
    const ID: &'static CStr;
}

macro_rules! extension {
    ($table:ty, $id:literal) => {
        // SAFETY: the header test compares each of these tables with the header's.
        unsafe impl Extension for $table {
            const ID: &'static CStr = $id;
        }
    };
}

extension!(Play, c"kiban.play/1");
extension!(Solve, c"kiban.solve/1");
extension!(Train, c"kiban.train/1");
extension!(Commands, c"kiban.commands/1");
extension!(Ownership, c"kiban.ownership/1");
extension!(Evaluate, c"kiban.evaluate/1");

pub const SEARCH_PLAY: u32 = 0;
pub const SEARCH_PONDER: u32 = 1;
pub const SEARCH_ANALYSE: u32 = 2;

pub const SEARCH_NO_RESIGN: u32 = 1;
pub const SEARCH_CLEANUP: u32 = 2;

#[repr(C)]
#[derive(StableAbi)]
pub struct Search {
    pub size: u32,
    pub mode: u32,
    pub flags: u32,
    pub lines: u32,
    pub report_ms: u32,
    pub depth: u32,
    pub nodes: u64,
    pub excluded: StrList,
}

pub const PLAY_ANALYSES: u32 = 1;
pub const PLAY_BORROWS: u32 = 2;

#[repr(C)]
#[derive(StableAbi)]
pub struct Play {
    pub size: u32,
    pub flags: u32,
    pub search: Option<
        unsafe extern "C" fn(*mut Instance, *const Task, *const Position, *const Search) -> Status,
    >,
    pub new_game: Option<unsafe extern "C" fn(*mut Instance, *const Task) -> Status>,
    pub game_over:
        Option<unsafe extern "C" fn(*mut Instance, *const Task, *const Position, f64) -> Status>,
}

pub const SOLVE_DETAILS: u32 = 1;
pub const SOLVE_TEXT: u32 = 2;
pub const SOLVE_HTML: u32 = 4;
pub const SOLVE_ALTERNATIVES: u32 = 8;
pub const SOLVE_EITHER_SIDE: u32 = 16;
pub const SOLVE_IN_GAME: u32 = 32;

#[repr(C)]
#[derive(StableAbi)]
pub struct Problem {
    pub size: u32,
    pub flags: u32,
    pub name: Str,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Solve {
    pub size: u32,
    pub solve: Option<
        unsafe extern "C" fn(*mut Instance, *const Task, *const Position, *const Problem) -> Status,
    >,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Training {
    pub size: u32,
    pub inputs: StrList,
    pub output: Str,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Train {
    pub size: u32,
    pub train: Option<
        unsafe extern "C" fn(
            *mut Instance,
            *const Task,
            *const Position,
            *const Training,
        ) -> Status,
    >,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Command {
    pub name: Str,
    pub label: Str,
    pub arguments: StrList,
    pub shows: Str,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Commands {
    pub size: u32,
    pub count: u32,
    pub commands: *const Command,
    pub run: Option<
        unsafe extern "C" fn(*mut Instance, *const Task, *const Position, Str, StrList) -> Status,
    >,
}

// SAFETY: the header makes a plugin's tables and their strings immutable.
unsafe impl Sync for Commands {}

#[repr(C)]
#[derive(StableAbi)]
pub struct Ownership {
    pub size: u32,
    pub estimate: Option<
        unsafe extern "C" fn(*mut Instance, *const Task, *const Position, *mut f32, u32) -> Status,
    >,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Batch {
    pub size: u32,
    pub encoding: u32,
    pub count: u32,
    pub plane_count: u32,
    pub height: u32,
    pub width: u32,
    pub move_count: u32,
    pub planes: *const u8,
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Evaluate {
    pub size: u32,
    pub evaluate: Option<
        unsafe extern "C" fn(
            *mut Instance,
            *const Task,
            *const Batch,
            *mut f32,
            *mut f32,
        ) -> Status,
    >,
}
