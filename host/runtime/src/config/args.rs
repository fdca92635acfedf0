//! The flags that choose and change the config.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Anywhere")]
pub struct ConfigArgs {
    /// The config file [default: kiban.toml beside the binary, or in your config folder]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The algorithm to use; A+B asks B when A offers no move
    #[arg(long, global = true, value_name = "NAME")]
    pub algorithm: Option<String>,
    /// Sets an option (threads=2, uct.rave=off) or a config key (clock.move_time=5s)
    #[arg(long, global = true, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// A folder to load plugins from
    #[arg(long, global = true, value_name = "DIR")]
    pub plugin_dir: Vec<PathBuf>,
}

impl ConfigArgs {
    /// The same flags, for another run of this binary.
    pub fn to_args(&self) -> Vec<OsString> {
        let config = self.config.iter().map(|path| ("--config", OsString::from(path)));
        let algorithm = self.algorithm.iter().map(|name| ("--algorithm", name.into()));
        let sets = self.set.iter().map(|setting| ("--set", setting.into()));
        let dirs = self.plugin_dir.iter().map(|dir| ("--plugin-dir", dir.into()));
        let flags = config.chain(algorithm).chain(sets).chain(dirs);
        flags.flat_map(|(flag, value)| [flag.into(), value]).collect()
    }
}
