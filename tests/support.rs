use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crossbeam_channel::{Receiver, unbounded};
use serde_json::Value;
use tempfile::TempDir;

pub const KIBAN: &str = env!("CARGO_BIN_EXE_kiban");

/// Far longer than anything takes; it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The path of an input that a user tried, such as `go/nz-suicide.gtp`.
pub fn case(name: &str) -> String {
    project("tests/fixtures/cases").join(name).display().to_string()
}

/// The arguments of a command: a list, or a line that is split as a shell would split it.
pub trait Args {
    fn words(&self) -> Vec<String>;
}

impl Args for str {
    fn words(&self) -> Vec<String> {
        shell_words::split(self).unwrap()
    }
}

impl Args for String {
    fn words(&self) -> Vec<String> {
        self.as_str().words()
    }
}

impl Args for [&str] {
    fn words(&self) -> Vec<String> {
        self.iter().map(|&word| word.into()).collect()
    }
}

impl<const N: usize> Args for [&str; N] {
    fn words(&self) -> Vec<String> {
        self[..].words()
    }
}

impl Args for Vec<&str> {
    fn words(&self) -> Vec<String> {
        self[..].words()
    }
}

/// A home and working folder of its own, so that no test sees the user's files.
pub struct Home(TempDir);

pub struct Ran {
    pub ok: bool,
    pub out: String,
    pub err: String,
}

impl Home {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("kiban 棋盤 ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        kiban_game::text::read(&self.path(name)).unwrap().content
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Puts a fixture plugin in the folder `libs`.
    pub fn install(&self, example: &str) -> &Self {
        let name = format!("{DLL_PREFIX}{example}_plugin{DLL_SUFFIX}");
        let built = Path::new(KIBAN).with_file_name("examples").join(&name);
        assert!(built.exists(), "build the fixtures first: cargo build -p kiban --examples");
        std::fs::create_dir_all(self.path("libs")).unwrap();
        let link = self.path("libs").join(name);
        #[cfg(unix)]
        std::os::unix::fs::symlink(built, link).unwrap();
        #[cfg(not(unix))]
        std::fs::copy(built, link).unwrap();
        self
    }

    pub fn command(&self, program: impl AsRef<Path>, args: &(impl Args + ?Sized)) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(args.words()).current_dir(self.0.path()).env("HOME", self.0.path());
        command.env_remove("XDG_CONFIG_HOME").env_remove("XDG_DATA_HOME");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: &(impl Args + ?Sized), input: impl AsRef<[u8]>) -> Ran {
        finish(self.command(KIBAN, args), input.as_ref())
    }

    /// Standard output of a run that must succeed.
    pub fn output(&self, args: &(impl Args + ?Sized)) -> String {
        self.answer(args, "")
    }

    /// The same for a run that is given `input`.
    pub fn answer(&self, args: &(impl Args + ?Sized), input: impl AsRef<[u8]>) -> String {
        let ran = self.run(args, input);
        assert!(ran.ok, "{}", ran.err);
        ran.out
    }

    /// What `kiban solve --json` prints for these problems, which go into a file.
    pub fn solve(&self, sfens: &[impl AsRef<str>], flags: &str) -> Vec<Value> {
        self.write("problems.sfen", sfens.iter().map(AsRef::as_ref).collect::<Vec<_>>().join("\n"));
        let results = json_lines(&self.output(&format!("solve problems.sfen --json {flags}")));
        assert_eq!(results.len(), sfens.len());
        results
    }

    /// Standard error of a run that must fail cleanly.
    pub fn refusal(&self, args: &(impl Args + ?Sized)) -> String {
        let ran = self.run(args, "");
        assert!(
            !ran.ok && !ran.err.contains("panicked"),
            "{:?}: {}{}",
            args.words(),
            ran.out,
            ran.err
        );
        ran.err
    }

    pub fn talk(self, args: &(impl Args + ?Sized)) -> Talk {
        let mut child = self.command(KIBAN, args).stderr(Stdio::null()).spawn().unwrap();
        let (sender, lines) = unbounded();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || {
            stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Talk { child, lines, home: self }
    }
}

pub fn finish(mut command: Command, input: &[u8]) -> Ran {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { ok: output.status.success(), out, err }
}

/// A session in which each step can wait for its answer.
pub struct Talk {
    child: Child,
    lines: Receiver<String>,
    pub home: Home,
}

impl Talk {
    pub fn start(args: &(impl Args + ?Sized)) -> Self {
        Home::new().talk(args)
    }

    /// A session of shogi, with a table that takes no time to clear.
    pub fn shogi() -> Self {
        Self::start("--set alphabeta.hash_mb=4")
    }

    /// A session with the probe plugin as the algorithm, and these settings.
    pub fn probe(settings: &[&str]) -> Self {
        let home = Home::new();
        home.install("probe");
        let sets = settings.iter().flat_map(|setting| ["--set", setting]);
        let args = ["--plugin-dir", "libs", "--algorithm", "probe"].into_iter().chain(sets);
        home.talk(&Vec::from_iter(args))
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn send(&mut self, lines: impl AsRef<[u8]>) -> &mut Self {
        self.child.stdin.as_ref().unwrap().write_all(&[lines.as_ref(), b"\n"].concat()).unwrap();
        self
    }

    pub fn line(&mut self) -> String {
        self.lines.recv_timeout(PATIENCE).unwrap()
    }

    /// The lines up to and including the first that `is_last`.
    pub fn through(&mut self, is_last: impl Fn(&str) -> bool) -> Vec<String> {
        let mut lines = vec![self.line()];
        while !is_last(lines.last().unwrap()) {
            lines.push(self.line());
        }
        lines
    }

    /// The lines up to and including the first that starts with `prefix`.
    pub fn until(&mut self, prefix: &str) -> Vec<String> {
        self.through(|line| line.starts_with(prefix))
    }

    /// The first line that starts with `prefix`.
    pub fn find(&mut self, prefix: &str) -> String {
        self.until(prefix).pop().unwrap()
    }

    /// Sends a GTP command and returns its response.
    pub fn gtp(&mut self, command: impl AsRef<[u8]>) -> String {
        self.send(command).through(str::is_empty).join("\n").trim().into()
    }

    /// Closes the input, and returns what is still said before a clean exit.
    pub fn end(mut self) -> Vec<String> {
        self.child.stdin = None;
        self.exit()
    }

    /// What is still said before a clean exit, with the input left open.
    pub fn exit(mut self) -> Vec<String> {
        let lines = std::iter::from_fn(|| match self.lines.recv_timeout(PATIENCE) {
            Err(error) if error.is_timeout() => panic!("the engine did not exit"),
            line => line.ok(),
        });
        let lines = lines.collect();
        assert!(self.child.wait().unwrap().success());
        lines
    }
}

impl Drop for Talk {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn count(lines: &[String], prefix: &str) -> usize {
    lines.iter().filter(|line| line.starts_with(prefix)).count()
}

/// The word of `line` with this index, from 0.
pub fn word(line: &str, index: usize) -> &str {
    line.split_whitespace().nth(index).unwrap()
}
