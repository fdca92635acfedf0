//! The jobs that a worker has not finished, and the workers that were left behind with theirs.
//!
//! A plugin inside this process cannot be killed. If it hangs, only a new worker can play on, and
//! the old one keeps its instance. But a plugin that is merely late on a busy machine must keep its
//! worker: a new instance would take the next move's time to set up, and be later still.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, TryRecvError};

use super::control::{Control, JobState};
use crate::plugins::{Place, SETUP_TIME};

/// A call that has not returned this long after the host gave up on it counts as hung.
const HUNG_AFTER: Duration = Duration::from_millis(400);
/// The most workers that are left behind at one time, each with its tables.
const MAX_LEFT_BEHIND: usize = 2;
/// The most jobs that wait for one worker.
const MAX_WAITING: usize = 64;

/// Where the next job can go.
#[derive(PartialEq, Eq)]
pub enum Outlook {
    SameWorker,
    NewWorker,
    Nowhere,
}

#[derive(Default)]
pub struct Backlog {
    /// Oldest first, so the worker is at the first.
    jobs: Vec<Arc<Control>>,
    /// Each is disconnected once its worker has ended.
    left_behind: Vec<Receiver<()>>,
}

impl Backlog {
    pub fn add(&mut self, job: Arc<Control>) {
        self.jobs.push(job);
    }

    /// Forgets the present worker's jobs. `ended` is disconnected once it has ended.
    pub fn leave_behind(&mut self, ended: Receiver<()>) {
        self.jobs.clear();
        self.left_behind.push(ended);
    }

    /// Gives up on every job. It waits up to `patience` to see whether the worker is hung.
    pub fn outlook(&mut self, patience: Duration) -> Outlook {
        self.jobs.retain(|job| !job.state().is_finished);
        self.jobs.iter().for_each(|job| job.give_up());
        let end = Instant::now() + patience.min(HUNG_AFTER);
        let is_hung = self.jobs.first().is_some_and(|job| {
            let is_setting_up = || job.state().is_setting_up;
            // The worker kills a process that is stuck.
            let is_stuck = || {
                let JobState { is_finished, current, .. } = job.state();
                !is_finished && current.is_some_and(|it| it.place == Place::InProcess)
            };
            while is_stuck()
                && !is_setting_up()
                && job.overdue() < HUNG_AFTER
                && Instant::now() < end
            {
                std::thread::sleep(Duration::from_millis(1));
            }
            is_stuck() && job.overdue() >= if is_setting_up() { SETUP_TIME } else { HUNG_AFTER }
        });
        self.left_behind.retain(|ended| ended.try_recv() != Err(TryRecvError::Disconnected));
        match () {
            () if is_hung && self.left_behind.len() < MAX_LEFT_BEHIND => Outlook::NewWorker,
            () if is_hung || self.jobs.len() >= MAX_WAITING => Outlook::Nowhere,
            () => Outlook::SameWorker,
        }
    }
}
