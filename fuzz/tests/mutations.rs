//! Seeded mutations of each parser's examples.

use std::panic::{AssertUnwindSafe, catch_unwind};

use kiban_fuzz::targets;
use kiban_game::Rng;

const TOKENS: &[&str] = &[
    "",
    " ",
    "\n",
    "\0",
    "(",
    ")",
    "[",
    "]",
    ",",
    "=",
    "-1",
    "0",
    "255",
    "65536",
    "99999999999999999999",
    "将",
    "\u{feff}",
];

#[test]
fn examples_are_accepted_and_no_mutation_panics() {
    for target in targets() {
        for example in target.examples {
            assert!((target.parse)(example.as_bytes()), "{}: {example}", target.name);
        }
        let mut rng = Rng::new(1);
        for _ in 0..600 {
            let mut bytes = rng.pick(target.examples).unwrap().as_bytes().to_vec();
            for _ in 0..=rng.below(3) {
                let token = match rng.below(2) {
                    0 => rng.pick(TOKENS).unwrap().as_bytes().to_vec(),
                    _ => rng.bits().to_le_bytes()[..=rng.below(2)].to_vec(),
                };
                let place = rng.below(bytes.len() + 1);
                bytes.splice(place..bytes.len().min(place + rng.below(4)), token);
            }
            let parsed = catch_unwind(AssertUnwindSafe(|| (target.parse)(&bytes)));
            assert!(parsed.is_ok(), "{}: {}", target.name, bytes.escape_ascii());
        }
    }
}
