//! `puct` as the host sees it.

use std::sync::Arc;

use kiban_game::LoadedFile;
use kiban_game::Rng;
use kiban_patterns::teacher::Teacher;
use kiban_sdk::{
    Choice, Command, Commands, Context, Instance, Options, Ownership, Play, Position, Result,
    Search, Task,
};

use crate::network::Network;
use crate::raw;
use crate::settings::{self, Settings};
use crate::state::State;
use crate::symmetry::Symmetry;
use crate::thinker::Thinker;

const NO_MODEL: &str = "it needs a network: download a .bin.gz file from \
    https://katagotraining.org/networks/ and name it in the option puct.model";

pub struct Player {
    network: LoadedFile<Arc<Network>>,
    thinker: Option<Thinker>,
    teacher: Teacher,
}

impl Player {
    pub fn new(context: &Context) -> Result<Self> {
        let teacher = Teacher::new(&context.data_dir);
        Ok(Self { network: LoadedFile::default(), thinker: None, teacher })
    }

    fn thinker(&mut self) -> Result<&mut Thinker> {
        Ok(self.thinker.as_mut().ok_or(NO_MODEL)?)
    }
}

impl Instance for Player {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        self.thinker = None;
        self.teacher.configure(options, task)?;
        let path = options.path("model")?;
        self.network.set(path.as_deref(), |path| Network::load(path).map(Arc::new))?;
        self.thinker = Some(Thinker::new(
            self.network.get().ok_or(NO_MODEL)?,
            (settings::instructions(options)?, options.search_threads()?),
            Settings::read(options)?,
            Rng::from_option(options.get("seed")?),
        ));
        Ok(())
    }
}

impl Play for Player {
    const ANALYSES: bool = true;

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let request = self.teacher.restrict(position, request, task)?;
        self.thinker()?.think(position, &request, task)
    }

    fn new_game(&mut self, _: &Task) -> Result<()> {
        self.thinker.iter_mut().for_each(Thinker::new_game);
        Ok(())
    }
}

impl Ownership for Player {
    /// The mean over all the symmetries.
    fn estimate(&mut self, position: &Position, owners: &mut [f32], _: &Task) -> Result<()> {
        let (state, evaluator) = (State::open(position)?, &mut self.thinker()?.evaluators[0]);
        owners.fill(0.0);
        for number in 0..Symmetry::COUNT {
            let found = evaluator.evaluate(&state, Symmetry(number as u8), 0.0)?.ownership;
            owners.iter_mut().zip(found).for_each(|(sum, it)| *sum += it / Symmetry::COUNT as f32);
        }
        Ok(())
    }
}

impl Commands for Player {
    fn commands() -> Vec<Command> {
        let raw = Command::new(raw::NAME, "Network Output", &["text"], "text");
        [raw].into_iter().chain(Teacher::commands()).collect()
    }

    fn run(
        &mut self,
        position: &Position,
        name: &str,
        args: &[String],
        _: &Task,
    ) -> Result<String> {
        if name == raw::NAME {
            raw::run(&mut self.thinker()?.evaluators[0], &State::open(position)?, args)
        } else {
            self.teacher.run(position, name, args)
        }
    }
}
