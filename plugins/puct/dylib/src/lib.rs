//! `puct` as a dynamic library.
