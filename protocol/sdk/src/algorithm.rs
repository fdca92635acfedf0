use kiban_abi::extension::{self, Extension};
use kiban_abi::strings::{List, leak};
use kiban_abi::{self as abi, size};

use crate::boundary;
use crate::declaration::{Context, Declaration};
use crate::{
    Commands, Evaluate, Instance, OptionKind, OptionSpec, Ownership, Play, Result, Solve, Train,
};

/// An algorithm's declaration: its games, its options and what it can do.
pub struct Algorithm<T> {
    name: String,
    description: String,
    games: Vec<String>,
    declaration: Declaration<T>,
}

impl<T: Instance> Algorithm<T> {
    /// An algorithm whose instances `create` makes.
    pub fn new(
        name: &str,
        description: &str,
        games: &[&str],
        create: impl Fn(&Context) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            description: description.into(),
            games: games.iter().map(|&game| game.into()).collect(),
            declaration: Declaration {
                options: Vec::new(),
                create: Box::new(create),
                extensions: Vec::new(),
            },
        }
    }

    /// Adds an option.
    pub fn option(mut self, option: OptionSpec) -> Self {
        self.declaration.options.push(option);
        self
    }

    /// Adds several options.
    pub fn options(mut self, options: impl IntoIterator<Item = OptionSpec>) -> Self {
        self.declaration.options.extend(options);
        self
    }

    /// Offers [`Play`].
    pub fn plays(self) -> Self
    where
        T: Play,
    {
        self.offer(extension::Play {
            size: size::<extension::Play>(),
            flags: (u32::from(T::ANALYSES) * extension::PLAY_ANALYSES)
                | (u32::from(T::BORROWS) * extension::PLAY_BORROWS),
            search: Some(boundary::search::<T>),
            new_game: Some(boundary::new_game::<T>),
            game_over: Some(boundary::game_over::<T>),
        })
    }

    /// Offers [`Solve`].
    pub fn solves(self) -> Self
    where
        T: Solve,
    {
        let size = size::<extension::Solve>();
        self.offer(extension::Solve { size, solve: Some(boundary::solve::<T>) })
    }

    /// Offers [`Train`].
    pub fn trains(self) -> Self
    where
        T: Train,
    {
        let size = size::<extension::Train>();
        self.offer(extension::Train { size, train: Some(boundary::train::<T>) })
    }

    /// Offers [`Commands`].
    pub fn has_commands(self) -> Self
    where
        T: Commands,
    {
        let commands = T::commands().into_iter().map(|command| extension::Command {
            name: leak(&command.name),
            label: leak(&command.label),
            arguments: List::leak(&command.arguments),
            shows: leak(&command.shows),
        });
        let commands = commands.collect::<Vec<_>>().leak();
        self.offer(extension::Commands {
            size: size::<extension::Commands>(),
            count: commands.len() as u32,
            commands: commands.as_ptr(),
            run: Some(boundary::run::<T>),
        })
    }

    /// Offers [`Ownership`].
    pub fn estimates_ownership(self) -> Self
    where
        T: Ownership,
    {
        let size = size::<extension::Ownership>();
        self.offer(extension::Ownership { size, estimate: Some(boundary::estimate::<T>) })
    }

    /// Offers [`Evaluate`].
    pub fn evaluates(self) -> Self
    where
        T: Evaluate,
    {
        let size = size::<extension::Evaluate>();
        self.offer(extension::Evaluate { size, evaluate: Some(boundary::evaluate::<T>) })
    }

    fn offer<E: Extension>(mut self, table: E) -> Self {
        self.declaration.extensions.push((E::ID, Box::into_raw(Box::new(table)).cast()));
        self
    }

    /// The C table, which lives as long as the process and points back to the declaration.
    pub(crate) fn into_table(self) -> *const abi::Algorithm {
        let options = self.declaration.options.iter().map(option_table).collect::<Vec<_>>().leak();
        Box::into_raw(Box::new(abi::Algorithm {
            size: size::<abi::Algorithm>(),
            option_count: options.len() as u32,
            name: leak(&self.name),
            description: leak(&self.description),
            games: List::leak(&self.games),
            options: options.as_ptr(),
            plugin_data: Box::into_raw(Box::new(self.declaration)).cast(),
            create: Some(boundary::create::<T>),
            destroy: Some(boundary::destroy::<T>),
            configure: Some(boundary::configure::<T>),
            extension: Some(boundary::extension::<T>),
        }))
    }
}

fn option_table(option: &OptionSpec) -> abi::OptionSpec {
    let (mut min, mut max, mut choices) = (0.0, 0.0, std::ptr::null());
    let kind = match &option.kind {
        OptionKind::Bool => abi::OPTION_BOOL,
        OptionKind::Int(range) => {
            (min, max) = (*range.start() as f64, *range.end() as f64);
            abi::OPTION_INT
        }
        OptionKind::Float(range) => {
            (min, max) = range.clone().into_inner();
            abi::OPTION_FLOAT
        }
        OptionKind::Choice(words) => {
            choices = List::leak(words);
            abi::OPTION_CHOICE
        }
        OptionKind::Text => abi::OPTION_STRING,
        OptionKind::Path => abi::OPTION_PATH,
    };
    let (name, help) = (leak(&option.name), leak(&option.help));
    abi::OptionSpec { name, help, default_value: leak(&option.default), choices, min, max, kind }
}
