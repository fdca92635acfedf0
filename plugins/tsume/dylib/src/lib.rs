//! The `tsume` plugin as a shared library.

kiban_sdk::export!(kiban_tsume::plugin);
