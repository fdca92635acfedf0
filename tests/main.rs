//! Black-box tests of the `kiban` binary.

mod config;
mod gomocup;
mod gtp;
mod malformed;
mod matches;
mod plugins;
mod shared_data;
mod support;
mod usi;
