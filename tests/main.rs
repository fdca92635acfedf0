//! Black-box tests of the `kiban` binary.

mod alphabeta;
mod authoring;
mod coevolution;
mod config;
mod general;
mod go_rules;
mod gomocup;
mod gtp;
mod guis;
mod malformed;
mod matches;
mod patterns;
mod plugins;
mod problems;
mod promises;
mod puct;
mod renju;
mod shared_data;
mod shogi_options;
mod solve;
mod support;
mod tsuitate;
mod tsume;
mod usi;
mod wild_files;
