//! Seeded mutations of each parser's examples.

use kiban_fuzz::targets;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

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
        let token = prop_oneof![
            select(TOKENS).prop_map(|token| token.as_bytes().to_vec()),
            prop::collection::vec(any::<u8>(), 1..3)
        ];
        let edits = prop::collection::vec((any::<Index>(), 0..4_usize, token), 1..4);
        let config = Config {
            cases: 1000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        let result =
            TestRunner::new(config).run(&(select(target.examples), edits), |(example, edits)| {
                let mut bytes = example.as_bytes().to_vec();
                for (place, cut, token) in edits {
                    let place = place.index(bytes.len() + 1);
                    bytes.splice(place..bytes.len().min(place + cut), token);
                }
                (target.parse)(&bytes);
                Ok(())
            });
        result.unwrap_or_else(|error| panic!("{}: {error}", target.name));
    }
}
