//! The `puct` plugin as a shared library.

kiban_sdk::export!(kiban_puct::plugin);
