//! The extension by which a Rust plugin shows the host how it was compiled to see each table.
//!
//! It is no part of the C contract. Its id names the abi_stable release, whose own types it
//! carries; a host built on another release does not ask for it and loads the plugin unchecked.

use std::ffi::CStr;

use abi_stable::StableAbi;
use abi_stable::abi_stability::abi_checking::check_layout_compatibility;
use abi_stable::type_layout::TypeLayout;

use crate::extension::{Commands, Evaluate, Extension, Ownership, Play, Solve, Train};
use crate::{Plugin, Str};

pub const ID: &CStr = c"kiban.layout.abi_stable-0.11/1";

/// The name under which [`Plugin`] and all that it reaches are listed.
pub const CORE: &CStr = c"kiban.plugin/1";

/// Each table's id and layout.
pub const TABLES: [(&CStr, &TypeLayout); 7] = [
    (CORE, Plugin::LAYOUT),
    (Play::ID, Play::LAYOUT),
    (Solve::ID, Solve::LAYOUT),
    (Train::ID, Train::LAYOUT),
    (Commands::ID, Commands::LAYOUT),
    (Ownership::ID, Ownership::LAYOUT),
    (Evaluate::ID, Evaluate::LAYOUT),
];

#[repr(C)]
pub struct Layouts {
    pub size: u32,
    /// The layout of the table with this id, or `None` if the plugin predates that table.
    pub layout: unsafe extern "C" fn(id: Str) -> Option<&'static TypeLayout>,
}

/// This build's layouts.
pub static LAYOUTS: Layouts = Layouts { size: crate::size::<Layouts>(), layout };

unsafe extern "C" fn layout(id: Str) -> Option<&'static TypeLayout> {
    // SAFETY: the caller passes a string.
    let id = unsafe { CStr::from_ptr(id) };
    TABLES.iter().find(|(known, _)| *known == id).map(|(_, layout)| *layout)
}

impl Layouts {
    /// The id of the first table that these layouts and this build's disagree on.
    pub fn first_mismatch(&self) -> Option<&'static CStr> {
        let differs = |(id, ours): &(&CStr, &'static TypeLayout)| {
            // SAFETY: `id` is a string, which is all that the function needs.
            let theirs = unsafe { (self.layout)(id.as_ptr()) };
            theirs.is_some_and(|theirs| check_layout_compatibility(ours, theirs).is_err())
        };
        TABLES.into_iter().find(differs).map(|(id, _)| id)
    }
}
