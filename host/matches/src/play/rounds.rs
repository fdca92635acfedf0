//! Gives each game of a tuning its values, and holds it back until they are known.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use kiban_clients::stop;
use kiban_game::threads::locked;

use crate::stats::Spsa;
use crate::store::{MatchManifest, Standings};

/// How often a worker that waits for a round looks for a request to stop.
const STOP_CHECK: Duration = Duration::from_millis(50);

/// For each of the two engines, the options that are varied in one game.
pub type Varied = [Vec<(String, String)>; 2];

/// The round that is being played. A match that tunes nothing has one round, with nothing varied.
pub struct Rounds<'a> {
    spsa: Option<&'a Spsa>,
    /// The round's last id, and the values around which it is played.
    current: Mutex<(u32, Vec<f64>)>,
    changed: Condvar,
}

impl<'a> Rounds<'a> {
    pub fn new(manifest: &'a MatchManifest, standings: &Standings) -> Self {
        let spsa = manifest.tuning.as_ref();
        let rounds = Self { spsa, current: Mutex::default(), changed: Condvar::new() };
        rounds.follow(standings);
        rounds
    }

    /// Opens the next round if `standings` complete this one.
    pub fn follow(&self, standings: &Standings) {
        if let Some(state) = &standings.tuning {
            *locked(&self.current) = (standings.last_playable(), state.centre().into());
            self.changed.notify_all();
        }
    }

    /// Waits for the round of the game `id`. `None` if a stop is requested first.
    pub fn wait_for(&self, id: u32) -> Option<Varied> {
        let Some(spsa) = self.spsa else { return Some(Varied::default()) };
        let mut current = locked(&self.current);
        while current.0 < id {
            if stop::is_requested() {
                return None;
            }
            let woken = self.changed.wait_timeout(current, STOP_CHECK);
            (current, _) = woken.unwrap_or_else(PoisonError::into_inner);
        }
        Some(spsa.versions(&current.1, (id - 1) / 2).map(|values| {
            let names = spsa.parameters.iter().map(|parameter| parameter.option().to_owned());
            names.zip(values.iter().map(f64::to_string)).collect()
        }))
    }
}
