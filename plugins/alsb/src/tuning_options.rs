//! The constants of `alsb`'s search as options for a tuner. Each board game has its own, such as
//! `go_prior_weight`.

use kiban_game::Game;
use kiban_go::Go;
use kiban_renju::Renju;
use kiban_sdk::{OptionKind, OptionSpec, Options, Result};
use kiban_shogi::Shogi;

use crate::Tuning;
use crate::boards::{GoPolicy, GoPriors, LearnedPolicy, LinearPolicy};

/// The declarations for all the games.
pub fn declare() -> impl Iterator<Item = OptionSpec> {
    let GoPriors { sharpness, first_moves, widen_after } = GoPriors::default();
    let priors = [
        OptionSpec::new(
            "go_prior_sharpness",
            sharpness,
            OptionKind::Float(0.1..=2.0),
            "what the pattern model's scores are scaled by",
        ),
        OptionSpec::int("go_node_moves", first_moves as i64, 8..=200, "the moves in a new node"),
        OptionSpec::int(
            "go_widen_after",
            widen_after.into(),
            1..=1 << 28,
            "the visits at which a node first doubles its moves",
        ),
    ];
    let options = priors.into_iter().chain(of_tree::<Go, GoPolicy>());
    let options = options.chain(of_tree::<Renju, LinearPolicy>());
    options.chain(of_tree::<Shogi, LinearPolicy>()).map(OptionSpec::for_tuning)
}

fn of_tree<G: Game, P: LearnedPolicy<G>>() -> Vec<OptionSpec> {
    let Tuning { prior_weight, rave, expand_after, .. } = P::untrained().tuning();
    let name = option_name::<G>;
    let help = "the weight of the priors in the tree";
    let mut options =
        vec![OptionSpec::float(&name("prior_weight"), prior_weight.into(), 0.0..=5.0, help)];
    let help = "the visits before a leaf grows children";
    options.push(OptionSpec::int(&name("expand_after"), expand_after.into(), 1..=40, help));
    if rave > 0.0 {
        let help = "the most visits that RAVE's results are worth";
        options.push(OptionSpec::float(&name("rave_visits"), rave.into(), 1.0..=4000.0, help));
    }
    options
}

fn option_name<G: Game>(constant: &str) -> String {
    format!("{}_{constant}", G::NAME)
}

/// The game's `tuning`, as the options change it.
pub fn read<G: Game>(mut tuning: Tuning, options: &Options) -> Result<Tuning> {
    let name = option_name::<G>;
    tuning.prior_weight = options.get(&name("prior_weight"))?;
    tuning.expand_after = options.get(&name("expand_after"))?;
    if tuning.rave > 0.0 {
        tuning.rave = options.get(&name("rave_visits"))?;
    }
    Ok(tuning)
}

/// How Go's priors are made, as the options set it.
pub fn read_go_priors(options: &Options) -> Result<GoPriors> {
    Ok(GoPriors {
        sharpness: options.get("go_prior_sharpness")?,
        first_moves: options.get("go_node_moves")?,
        widen_after: options.get("go_widen_after")?,
    })
}
