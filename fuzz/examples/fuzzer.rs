//! The libFuzzer program. `KIBAN_FUZZ` names the target, or is `list`.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use kiban_fuzz::{Target, targets};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("KIBAN_FUZZ").unwrap_or_default();
    targets().find(|target| target.name == name).unwrap_or_else(|| {
        targets().for_each(|target| println!("{}", target.name));
        std::process::exit((name != "list").into())
    })
});

/// Puts the target's examples into the folder `KIBAN_CORPUS`.
fn seed() {
    for (example, number) in TARGET.examples.iter().zip(1..) {
        let folder = std::env::var_os("KIBAN_CORPUS").unwrap_or_default();
        std::fs::write(Path::new(&folder).join(format!("example-{number}")), example)
            .expect("the corpus is not writable");
    }
}

libfuzzer_sys::fuzz_target!(init: seed(), |bytes: &[u8]| {
    (TARGET.parse)(bytes);
});
