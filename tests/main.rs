//! Black-box tests of the `kiban` binary.

mod coevolution;
mod config;
mod general;
mod gomocup;
mod gtp;
mod malformed;
mod matches;
mod patterns;
mod plugins;
mod problems;
mod shared_data;
mod solve;
mod support;
mod tsuitate;
mod tsume;
mod usi;
