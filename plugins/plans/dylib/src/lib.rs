//! The `plans` plugin as a shared library.

kiban_sdk::export!(kiban_plans::plugin);
