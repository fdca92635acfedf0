//! Strings and lists on their way across the boundary.

use std::ffi::{CStr, CString};

use crate::{Str, StrList};

/// `text` as a C string, without any NUL that it held.
pub fn to_c(text: &str) -> CString {
    CString::new(text.replace('\0', "")).unwrap_or_default()
}

/// A C string that lives as long as the process.
pub fn leak(text: &str) -> Str {
    to_c(text).into_raw()
}

/// Copies a C string. Null reads as empty, and bytes that are not UTF-8 are replaced.
///
/// # Safety
/// `text` is null or points to a NUL-terminated string.
pub unsafe fn read(text: Str) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

/// The pointers of a list that ends in null. A null list is empty.
///
/// # Safety
/// `list` is null or points to pointers that end in a null one.
pub unsafe fn pointers<T>(list: *const *const T) -> Vec<*const T> {
    if list.is_null() {
        return Vec::new();
    }
    // SAFETY: the caller's promise; reading stops at the null.
    (0..).map(|index| unsafe { *list.add(index) }).take_while(|item| !item.is_null()).collect()
}

/// Copies a list of C strings.
///
/// # Safety
/// `list` is null or points to NUL-terminated strings, followed by a null.
pub unsafe fn read_list(list: StrList) -> Vec<String> {
    // SAFETY: the caller's promise.
    unsafe { pointers(list).into_iter().map(|text| read(text)).collect() }
}

/// An array that C describes by a pointer and a count. A null array is empty.
///
/// # Safety
/// `items` is null or points to `count` values that stay unchanged for `'a`.
pub unsafe fn array<'a, T>(items: *const T, count: u32) -> &'a [T] {
    if items.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(items, count as usize) }
}

/// An owned list of C strings.
pub struct List {
    _strings: Vec<CString>,
    pointers: Vec<Str>,
}

impl List {
    pub fn new(items: &[impl AsRef<str>]) -> Self {
        let strings: Vec<CString> = items.iter().map(|item| to_c(item.as_ref())).collect();
        let pointers = strings.iter().map(|text| text.as_ptr()).chain([std::ptr::null()]).collect();
        Self { _strings: strings, pointers }
    }

    /// Valid until the list is dropped.
    pub fn as_ptr(&self) -> StrList {
        self.pointers.as_ptr()
    }

    /// A list that lives as long as the process.
    pub fn leak(items: &[impl AsRef<str>]) -> StrList {
        Box::leak(Box::new(Self::new(items))).as_ptr()
    }
}
