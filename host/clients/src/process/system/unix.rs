//! A child that cannot outlive the runner, and whose pipes are waited on without a thread between.
//!
//! Each engine joins the process group of a watchdog: a shell that waits for the end of a pipe that
//! only the runner holds, and then kills the group. The system closes that pipe however the runner
//! ends, SIGKILL included. Ctrl-C goes to the runner's group, so no engine dies of it.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{ChildStdout, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

/// It is told the engine's id, because an engine may leave for a group of its own. The runner
/// reaps the engine only after the watchdog has ended, so no other process can have that id.
const WATCHDOG: &str =
    "trap '' HUP INT TERM; read -r id; read -r end; kill -s KILL -- ${id:+-$id $id} 0";

pub struct Child {
    engine: std::process::Child,
    watchdog: std::process::Child,
}

impl Child {
    pub fn spawn(mut command: Command) -> io::Result<(Self, Stdout)> {
        let mut watchdog = Command::new("/bin/sh")
            .args(["-c", WATCHDOG])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let spawned = command.process_group(watchdog.id() as i32).spawn();
        let mut engine = spawned.inspect_err(|_| drop(watchdog.wait()))?;
        if let Some(orders) = &mut watchdog.stdin {
            let _ = orders.write_all(format!("{}\n", engine.id()).as_bytes());
        }
        // An engine that does not read must not hold up the runner.
        if let Some(input) = &engine.stdin {
            let _ = rustix::io::ioctl_fionbio(input, true);
        }
        let output = Stdout(engine.stdout.take().ok_or(ErrorKind::BrokenPipe)?);
        Ok((Self { engine, watchdog }, output))
    }

    /// Whether the engine succeeded, if it has exited. This does not reap it.
    fn success(&self) -> Option<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        match waitid(WaitId::Pid(Pid::from_child(&self.engine)), options) {
            Ok(status) => status.map(|status| status.exit_status() == Some(0)),
            // It has been reaped already.
            Err(_) => Some(false),
        }
    }

    /// Whether the engine has died. A child of it may still keep its output open.
    pub fn has_failed(&self) -> bool {
        self.success() == Some(false)
    }

    /// Writes what fits, or else waits up to `wait` for room.
    pub fn write(&mut self, bytes: &[u8], wait: Duration) -> io::Result<usize> {
        let input = self.engine.stdin.as_mut().ok_or(ErrorKind::BrokenPipe)?;
        match input.write(bytes) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                is_ready(input, PollFlags::OUT, wait).map(|_| 0)
            }
            written => written,
        }
    }

    /// Gives the engine `time` to exit, and then kills it and all that it started. Returns its
    /// status if it did exit.
    pub fn end(&mut self, time: Duration) -> Option<ExitStatus> {
        self.engine.stdin = None;
        let has_exited = crate::wait::until(time, || self.success().is_some());
        // Waiting closes the watchdog's pipe.
        let _ = self.watchdog.wait();
        let _ = self.engine.kill();
        self.engine.wait().ok().filter(|_| has_exited)
    }
}

pub struct Stdout(ChildStdout);

impl Stdout {
    /// `None` if nothing came within `wait`, and 0 bytes if nothing more will.
    pub fn read(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<Option<usize>> {
        is_ready(&self.0, PollFlags::IN, wait)?.then(|| self.0.read(buffer)).transpose()
    }
}

fn is_ready(pipe: &impl AsFd, flags: PollFlags, wait: Duration) -> io::Result<bool> {
    let wait = Timespec::try_from(wait).map_err(io::Error::other)?;
    match poll(&mut [PollFd::new(pipe, flags)], Some(&wait)) {
        Err(rustix::io::Errno::INTR) => Ok(false),
        ready => Ok(ready? > 0),
    }
}

/// Whether a signal from outside ended the process, or the program that a shell ran for it.
pub fn was_told_to_end(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - 128));
    matches!(signal, Some(SIGHUP | SIGINT | SIGKILL | SIGTERM))
}
