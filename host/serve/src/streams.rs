//! Keeps everything but the protocol away from the GUI.

use std::fs::File;
use std::io;

use kiban_runtime::plugins::LogLevel;

/// Says something on standard error, for a protocol that has no message outside its replies.
pub fn say(level: LogLevel, text: &str) {
    kiban_base::note!("kiban: {}{text}", level.prefix());
}

/// Takes standard output for the host alone: whatever a plugin prints goes to standard error.
#[cfg(unix)]
pub fn take_stdout() -> io::Result<File> {
    use std::os::fd::AsFd;
    let own = io::stdout().as_fd().try_clone_to_owned()?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(own.into())
}

/// Standard output, unbuffered.
#[cfg(windows)]
pub fn take_stdout() -> io::Result<File> {
    use std::os::windows::io::AsHandle;
    Ok(io::stdout().as_handle().try_clone_to_owned()?.into())
}

/// If standard error goes to the GUI along with `out`, as it does under Piskvork, passes every
/// later line of it through `wrap`.
#[cfg(unix)]
pub fn wrap_merged_stderr(out: &File, wrap: fn(&str) -> String) -> io::Result<()> {
    use std::io::Write;
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let identity = |file: &File| file.metadata().map(|about| (about.dev(), about.ino()));
    if identity(out)? != identity(&io::stderr().as_fd().try_clone_to_owned()?.into())? {
        return Ok(());
    }
    let (mut out, (source, sink)) = (out.try_clone()?, io::pipe()?);
    std::thread::Builder::new().spawn(move || {
        let mut source = io::BufReader::new(source);
        while let Some(line) = kiban_base::lines::next(&mut source) {
            // A short write to a pipe is never split, so it cannot break into an answer.
            let start: String = line.text.chars().take(400).collect();
            let _ = out.write_all(format!("{}\n", wrap(&start)).as_bytes());
        }
    })?;
    rustix::stdio::dup2_stderr(&sink)?;
    Ok(rustix::stdio::dup2_stdout(&sink)?)
}

/// Other systems offer no safe way to replace a standard stream, so only what child processes print
/// is wrapped.
#[cfg(not(unix))]
pub fn wrap_merged_stderr(_: &File, wrap: fn(&str) -> String) -> io::Result<()> {
    kiban_base::stray::wrap_with(wrap);
    Ok(())
}
