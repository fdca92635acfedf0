//! The plugins that are linked into the binary.

use kiban_runtime::plugins::BundledPlugin;

/// The plugins linked into the binary, for when their libraries are not found.
pub const BUNDLED: &[BundledPlugin] = &[
    kiban_alphabeta::plugin,
    kiban_alsb::plugin,
    kiban_coevolution::plugin,
    kiban_patterns::plugin,
    kiban_plans::plugin,
    kiban_puct::plugin,
    kiban_tsuitate::plugin,
    kiban_tsume::plugin,
];
