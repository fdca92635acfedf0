//! The `alsb` plugin as a shared library.

kiban_sdk::export!(kiban_alsb::plugin);
