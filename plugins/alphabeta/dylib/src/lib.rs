//! The `alphabeta` plugin as a shared library.

kiban_sdk::export!(kiban_alphabeta::plugin);
