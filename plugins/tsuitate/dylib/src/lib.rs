//! The `tsuitate` plugin as a shared library.

kiban_sdk::export!(kiban_tsuitate::plugin);
