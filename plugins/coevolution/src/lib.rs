//! Competitive co-evolution with packaged solutions, after Nerome, Endo, Yamada and Miyagi (2001).
//!
//! [`evolution`] is the algorithm, for any two-sided [`Contest`](evolution::Contest). The module
//! `shogi` applies it to mating problems as the paper does, and `reactive` is the variant that
//! solves longer ones.

pub mod evolution;
mod instance;
mod paper;
mod reactive;
mod run;
mod shogi;

use kiban_sdk::{Algorithm, OptionKind, OptionSpec, Plugin};

/// The plugin's declaration. The numbers are those of the paper's Table 1.
pub fn plugin() -> Plugin {
    let count = |name, default, help| OptionSpec::int(name, default, 1..=1000, help);
    let rate = |name, default, help| OptionSpec::float(name, default, 0.0..=1.0, help);
    let options = [
        OptionSpec::seed(),
        OptionSpec::choice(
            "variant",
            &["reactive", "paper"],
            "A defender that reacts, or the paper's algorithm",
        ),
        OptionSpec::choice(
            "mutation",
            &["shuffle", "swap"],
            "Paper: swap each gene of a list, or one",
        ),
        OptionSpec::bool("packaging", true, "false runs the conventional algorithm"),
        OptionSpec::int("plies", 0, 0..=99, "The length of a game; 0 tries several"),
        OptionSpec::int("runs", 0, 0..=1 << 30, "The most fresh starts; 0 follows the clock"),
        OptionSpec::int("generations", 20, 1..=10_000, "Co-evolution generations in a run"),
        count("breedings", 10, "Rounds of GA operators for each side in a generation"),
        OptionSpec::int("sample", 0, 0..=1000, "Opponents to judge by; 0 is all"),
        count("packages", 4, "Packages in a population"),
        count("initial_members", 5, "The most members that a package starts with"),
        count("max_members", 10, "The most members in a package"),
        count("population", 20, "The population of the conventional and the reactive algorithm"),
        count("lifetime", 10, "A new member's life-time"),
        count("alpha", 1, "The life-time that a complementary member gains"),
        count("beta", 2, "The life-time that any other member loses"),
        rate("crossover", 0.2, "The rate of one-point crossover"),
        rate("mutation_1", 0.25, "The rate at which a promotion gene flips"),
        rate("mutation_2", 1.0, "The rate at which a move priority is swapped"),
        rate("mutation_3", 1.0, "The rate at which a square priority is swapped"),
        OptionSpec::new("plot", "", OptionKind::Path, "An SVG file for the course of the last run"),
    ];
    let about = "Mating problems: co-evolution of packaged strategies";
    let algorithm =
        Algorithm::new("coevolution", about, &["shogi"], |_| Ok(instance::Solver::default()));
    Plugin::new("coevolution", env!("CARGO_PKG_VERSION")).with(algorithm.options(options).solves())
}
