//! The `patterns` plugin as a shared library.

kiban_sdk::export!(kiban_patterns::plugin);
