//! `puct` as the host sees it.

use kiban_game::{Game, Rng};
use kiban_go::Go;
use kiban_go_patterns::lessons::Lessons;
use kiban_sdk::{
    Choice, Command, Commands, Context, Instance, Options, Ownership, Play, Position, Problem,
    Result, Search, Solution, Solve, Task,
};

use crate::evaluator::Evaluator;
use crate::general::GeneralPlayer;
use crate::player::PuctPlayer;
use crate::settings::{self, Settings};
use crate::state::State;
use crate::symmetry::Symmetry;
use crate::{models, raw};

pub struct Puct {
    is_go: bool,
    /// In Go it counts and solves even where `general` chooses the moves.
    player: Option<PuctPlayer>,
    general: Option<GeneralPlayer>,
    lessons: Lessons,
}

impl Puct {
    pub fn new(context: &Context) -> Result<Self> {
        let (is_go, lessons) = (context.game == Go::NAME, Lessons::new(&context.data_dir));
        Ok(Self { is_go, player: None, general: None, lessons })
    }

    fn player(&mut self) -> Result<&mut PuctPlayer> {
        Ok(self.player.as_mut().ok_or("that is for Go alone")?)
    }
}

impl Instance for Puct {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        // The old player holds its network until the new one has been found or loaded.
        let _old = self.player.take();
        let borrows = !options.get::<String>("evaluator")?.is_empty();
        self.general = borrows.then(|| GeneralPlayer::new(options)).transpose()?;
        if !self.is_go {
            let cause = "its own network is for Go, so it needs the option evaluator";
            return if borrows { Ok(()) } else { Err(cause.into()) };
        }
        self.lessons.configure(options, task)?;
        // A `model` that is set for all algorithms is then meant for the evaluator.
        let named = options.path("model")?.filter(|_| !borrows);
        let found = named.is_none().then(models::default_file).flatten();
        let network = models::load(named.as_ref().or(found.as_ref()).map(AsRef::as_ref))?;
        if let Some(path) = found {
            task.info(&format!("{} is the network {}", path.display(), network.name));
            task.uses_file(&path);
        }
        let human_model = options.path("human_model")?;
        let human_network = human_model.map(|path| models::load(Some(&path))).transpose()?;
        if network.imitates {
            let name = &network.name;
            return Err(format!("{name} imitates people, so it belongs in human_model").into());
        } else if let Some(other) = human_network.as_ref().filter(|it| !it.imitates) {
            return Err(format!("human_model: {} does not imitate people", other.name).into());
        }
        let instructions = settings::instructions(options)?;
        let player = self.player.insert(PuctPlayer::new(
            &network,
            (instructions, options.search_threads()?),
            Settings::read(options)?,
            Rng::from_option(options.get("seed")?),
        ));
        player.human_network = human_network.map(|network| Evaluator::new(network, instructions));
        Ok(())
    }
}

impl Play for Puct {
    const ANALYSES: bool = true;
    const BORROWS: bool = true;

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        if let Some(general) = &mut self.general {
            return general.think(position, request, task);
        }
        let request = self.lessons.restrict(position, request, task)?;
        self.player()?.think(position, &request, task)
    }

    fn new_game(&mut self, _: &Task) -> Result<()> {
        self.player.iter_mut().for_each(PuctPlayer::new_game);
        Ok(())
    }
}

impl Solve for Puct {
    fn solve(&mut self, position: &Position, problem: &Problem, task: &Task) -> Result<Solution> {
        let player = self.player()?;
        let searcher = (&mut player.evaluators[..], player.settings);
        crate::tsumego::solve(position, problem, searcher, task)
    }
}

impl Ownership for Puct {
    /// The mean over all the symmetries. The built-in network is too small to read a capturing
    /// race, and playouts go wrong in other places, so together they count better than either.
    fn estimate(&mut self, position: &Position, owners: &mut [f32], _: &Task) -> Result<()> {
        let (state, evaluator) = (State::open(position)?, &mut self.player()?.evaluators[0]);
        owners.fill(0.0);
        for number in 0..Symmetry::COUNT {
            let found = evaluator.evaluate(&state, Symmetry(number as u8), 0.0)?.ownership;
            owners.iter_mut().zip(found).for_each(|(sum, it)| *sum += it / Symmetry::COUNT as f32);
        }
        if evaluator.network.is_built_in {
            let played_out = kiban_go::life::ownership(&state.game);
            owners.iter_mut().zip(played_out).for_each(|(mean, it)| *mean = mean.midpoint(it));
        }
        Ok(())
    }
}

impl Commands for Puct {
    fn commands() -> Vec<Command> {
        let raw = Command::new(raw::NAME, "Network Output", &["text"], "text");
        [raw].into_iter().chain(Lessons::commands()).collect()
    }

    fn run(
        &mut self,
        position: &Position,
        name: &str,
        args: &[String],
        _: &Task,
    ) -> Result<String> {
        if name == raw::NAME || !self.is_go {
            raw::run(&mut self.player()?.evaluators[0], &State::open(position)?, args)
        } else {
            self.lessons.run(position, name, args)
        }
    }
}
