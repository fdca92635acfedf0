//! A child on Windows, which has no `poll` for pipes, so threads wait on them.
//!
//! The child joins a job object of its own. The system kills all of a job's processes when its last
//! handle closes, however this process ends.

use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::io::AsRawHandle;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use crossbeam_channel::{Receiver, SendTimeoutError, Sender, bounded};
use win32job::{ExtendedLimitInfo, Job};

/// Less than any buffer that is read into.
const CHUNK_BYTES: usize = 4096;

pub struct Child {
    engine: std::process::Child,
    input: Option<Sender<Vec<u8>>>,
    job: Option<Job>,
}

impl Child {
    pub fn spawn(mut command: Command) -> io::Result<(Self, Stdout)> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        let mut engine = command.spawn()?;
        // This fails if the child has already exited, which reading its output will show.
        let _ = job.assign_process(engine.as_raw_handle() as isize);
        let pipes = engine.stdin.take().zip(engine.stdout.take());
        let (mut stdin, mut stdout) = pipes.ok_or(ErrorKind::BrokenPipe)?;
        let ((input, to_write), (read, output)) = (bounded::<Vec<u8>>(1), bounded(1));
        std::thread::spawn(move || to_write.iter().try_for_each(|bytes| stdin.write_all(&bytes)));
        std::thread::spawn(move || {
            let mut chunk = [0; CHUNK_BYTES];
            while let Ok(count @ 1..) = stdout.read(&mut chunk)
                && read.send(chunk[..count].to_vec()).is_ok()
            {}
        });
        Ok((Self { engine, input: Some(input), job: Some(job) }, Stdout(output)))
    }

    /// The end of its output is the only sign of its death.
    pub fn has_failed(&self) -> bool {
        false
    }

    /// Writes all, or else waits up to `wait` for room.
    pub fn write(&mut self, bytes: &[u8], wait: Duration) -> io::Result<usize> {
        match self.input.as_ref().ok_or(ErrorKind::BrokenPipe)?.send_timeout(bytes.into(), wait) {
            Ok(()) => Ok(bytes.len()),
            Err(SendTimeoutError::Timeout(_)) => Ok(0),
            Err(SendTimeoutError::Disconnected(_)) => Err(ErrorKind::BrokenPipe.into()),
        }
    }

    /// Gives the engine `time` to exit, and then kills it and all that it started. Returns its
    /// status if it did exit.
    pub fn end(&mut self, time: Duration) -> Option<ExitStatus> {
        self.input = None;
        let has_exited = crate::wait::until(time, || !matches!(self.engine.try_wait(), Ok(None)));
        self.job = None;
        let _ = self.engine.kill();
        self.engine.wait().ok().filter(|_| has_exited)
    }
}

pub struct Stdout(Receiver<Vec<u8>>);

impl Stdout {
    /// `None` if nothing came within `wait`, and 0 bytes if nothing more will.
    pub fn read(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<Option<usize>> {
        match self.0.recv_timeout(wait) {
            Ok(chunk) => chunk.as_slice().read(buffer).map(Some),
            Err(error) => Ok(error.is_disconnected().then_some(0)),
        }
    }
}

/// Ctrl-C reaches the engines too, and no status tells that from a crash.
pub fn was_told_to_end(_: ExitStatus) -> bool {
    true
}
