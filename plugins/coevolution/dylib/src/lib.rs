//! The `coevolution` plugin as a shared library.

kiban_sdk::export!(kiban_coevolution::plugin);
