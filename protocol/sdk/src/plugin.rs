#![allow(unsafe_code, reason = "the plugin's table is part of the ABI")]

use std::ffi::CStr;
use std::sync::OnceLock;

use kiban_abi::strings::leak;
use kiban_abi::{self as abi, layout};

use crate::{Algorithm, Instance};

/// A library's declaration: its name and its algorithms.
pub struct Plugin {
    name: String,
    version: String,
    algorithms: Vec<*const abi::Algorithm>,
}

impl Plugin {
    /// A plugin with no algorithm yet.
    pub fn new(name: &str, version: &str) -> Self {
        Self { name: name.into(), version: version.into(), algorithms: Vec::new() }
    }

    /// Adds an algorithm.
    pub fn with<T: Instance>(mut self, algorithm: Algorithm<T>) -> Self {
        self.algorithms.push(algorithm.into_table());
        self
    }

    /// The C table, which lives as long as the process.
    pub fn into_table(mut self) -> &'static abi::Plugin {
        self.algorithms.push(std::ptr::null());
        Box::leak(Box::new(abi::Plugin {
            size: abi::size::<abi::Plugin>(),
            abi_version: abi::ABI_VERSION,
            name: leak(&self.name),
            version: leak(&self.version),
            algorithms: self.algorithms.leak().as_ptr(),
            extension: Some(extension),
        }))
    }

    /// The body of [`export!`](crate::export)'s entry: builds the table once; null if that panics.
    #[doc(hidden)]
    pub fn entry(
        table: &OnceLock<&'static abi::Plugin>,
        build: fn() -> Self,
    ) -> *const abi::Plugin {
        let built = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            std::ptr::from_ref(*table.get_or_init(|| build().into_table()))
        }));
        built.unwrap_or(std::ptr::null())
    }
}

unsafe extern "C" fn extension(id: abi::Str) -> *const abi::Void {
    // SAFETY: the host passes a string.
    if unsafe { CStr::from_ptr(id) } == layout::ID {
        return std::ptr::from_ref(&layout::LAYOUTS).cast();
    }
    std::ptr::null()
}

/// Defines the library's entry symbol from a `fn() -> Plugin`. Use it once, in a `cdylib`.
#[macro_export]
macro_rules! export {
    ($build:path) => {
        /// The entry symbol of `kiban.h`.
        #[allow(unsafe_code, reason = "the host finds the plugin by this unmangled name")]
        #[unsafe(no_mangle)]
        pub extern "C" fn kiban_plugin_entry(_host_abi_version: u32) -> *const $crate::abi::Plugin {
            static TABLE: ::std::sync::OnceLock<&$crate::abi::Plugin> =
                ::std::sync::OnceLock::new();
            $crate::Plugin::entry(&TABLE, $build)
        }
    };
}
