//! Learns what a plugin offers, from a process that is started for that alone.

use super::hello::{DeclaredAlgorithm, Hello};
use super::instance::ChildFactory;
use super::launch::{Launch, hello};
use crate::plugins::declaration::{Plugin, check_name};
use crate::plugins::link::Link;

pub struct Greeting {
    launch: Launch,
    link: Link,
}

impl Greeting {
    pub fn start(launch: Launch) -> Result<Self, String> {
        Ok(Self { link: launch.start(true)?, launch })
    }

    pub fn finish(mut self) -> Result<Plugin, String> {
        let Hello { name, version, algorithms, .. } = hello(&mut self.link)?;
        // It has made no instance, so it has nothing to store and need not be waited for.
        self.link.lose(String::new());
        check_name(&name)?;
        let accept = |declared: DeclaredAlgorithm| {
            let options = declared.options.iter().map(|option| option.name.clone()).collect();
            let (launch, algorithm) = (self.launch.clone(), declared.name.clone());
            declared.accept(ChildFactory { launch, algorithm, options })
        };
        let algorithms = algorithms.into_iter().map(accept).collect::<Result<_, _>>()?;
        Ok(Plugin { name, version, source: self.launch.path.display().to_string(), algorithms })
    }
}
