//! PUCT in any game, with an evaluator that the host lends.

mod tree;

use kiban_encoding::{Encoded, LegalMove, Shape};
use kiban_game::{Player, Rng};
use kiban_sdk::{
    Batch, Choice, Evaluations, Line, Mode, Options, Position, Report, Result, Search, Task,
};

use self::tree::{Constants, Path, Tree};

/// The sum of the parameters of the Dirichlet noise, as AlphaZero had it in each of its games.
const NOISE_CONCENTRATION: f32 = 10.0;
/// A search with fewer visits than this does not resign.
const LEAST_VISITS_TO_RESIGN: u32 = 100;

pub struct GeneralPlayer {
    batch: usize,
    visits: u64,
    noise: f32,
    resign_below: f64,
    tree_bytes: usize,
    constants: Constants,
    rng: Rng,
    /// That of the last search.
    tree: Tree,
}

/// The positions that wait for their evaluations.
struct Pending {
    batch: Batch,
    /// Each one's visit, side to move and moves.
    leaves: Vec<(Path, Player, Vec<LegalMove>)>,
    roles: usize,
}

impl Pending {
    fn new(game: &dyn Encoded) -> Self {
        let Shape { planes, height, width, moves } = game.shape();
        let (encoding, shape) = (kiban_encoding::VERSION, [planes, height, width]);
        let batch = Batch { encoding, shape, moves, planes: Vec::new() };
        Self { batch, leaves: Vec::new(), roles: game.roles() }
    }

    fn add(&mut self, path: Path, game: &dyn Encoded, moves: Vec<LegalMove>) {
        let start = self.batch.planes.len();
        self.batch.planes.resize(start + game.shape().bytes(), 0);
        game.write_planes(&mut self.batch.planes[start..]);
        self.leaves.push((path, game.turn(), moves));
    }

    /// Ends all their visits, which leaves it empty.
    fn evaluate(&mut self, tree: &mut Tree, task: &Task) -> Result<()> {
        if self.leaves.is_empty() {
            return Ok(());
        }
        let Evaluations { priors, values } = task.evaluate(&self.batch)?;
        self.batch.planes.clear();
        let answers = priors.chunks(self.batch.moves).zip(values);
        for ((path, mover, moves), (priors, value)) in self.leaves.drain(..).zip(answers) {
            tree.expand(&path, mover, &moves, priors);
            // The other roles are taken to share the opposite of the mover's value.
            let share = -value / (self.roles.max(2) - 1) as f32;
            tree.back_up(&path, |role| if role == mover { value } else { share });
        }
        Ok(())
    }
}

impl GeneralPlayer {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self {
            batch: options.get("batch")?,
            visits: options.get("playouts")?,
            noise: options.get("noise")?,
            resign_below: options.get("resign_below")?,
            tree_bytes: options.get::<usize>("hash_mb")?.saturating_mul(1 << 20) / 2,
            constants: Constants {
                cpuct: options.get("cpuct")?,
                fpu_reduction: options.get("fpu_reduction")?,
            },
            rng: Rng::from_option(options.get("seed")?),
            tree: Tree::default(),
        })
    }

    pub fn think(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let mut root = kiban_encoding::open(&position.game, &position.setup, &position.moves)?;
        root.give_turn(position.role);
        if let Some(word) = root.claim().filter(|_| request.excluded.is_empty()) {
            return Ok(Choice::play(word));
        }
        let mut moves = root.legal_moves();
        if moves.is_empty() && request.may_resign {
            return Ok(Choice::Resign);
        }
        moves.retain(|&mv| {
            request.excluded.is_empty() || !request.excluded.contains(&root.text(mv))
        });
        let is_playing = request.mode == Mode::Play;
        let own_limit = Some(self.visits).filter(|&it| it > 0 && request.mode != Mode::Analyse);
        let limit = match moves.len() {
            0 => return Ok(Choice::Decline),
            1 if is_playing => 2,
            _ => request.playouts(task.time().limit.is_some()).or(own_limit).unwrap_or(u64::MAX),
        };
        let (mut pending, mut game) = (Pending::new(&*root), root.boxed());
        pending.add(self.tree.restart(), &*root, moves);
        pending.evaluate(&mut self.tree, task)?;
        if self.noise > 0.0 && is_playing {
            let noise = dirichlet(self.tree.root_moves(), &mut self.rng);
            self.tree.mix_priors(self.noise, &noise);
        }
        let (mut reported, limit) = (task.time().elapsed, limit.min(u32::MAX.into()) as usize);
        while let visits = self.tree.visits() as usize
            && visits < limit
            && self.tree.bytes() < self.tree_bytes
            && let time = task.time()
            && !task.should_stop()
            && time.target.is_none_or(|target| time.elapsed < target)
        {
            // A young tree would spread a large batch over moves that it should never have tried.
            let size = self.batch.min(1 + visits / 4).min(limit - visits);
            self.gather(&mut pending, &*root, &mut *game, size)?;
            pending.evaluate(&mut self.tree, task)?;
            if time.elapsed >= reported + request.report_every {
                task.report(&self.report(&*root)?);
                reported = time.elapsed;
            }
        }
        let report = self.report(&*root)?;
        task.report(&report);
        let Line { moves, win_rate, .. } = &report.lines[0];
        let is_lost = self.tree.visits() >= LEAST_VISITS_TO_RESIGN
            && win_rate.is_some_and(|it| it < self.resign_below);
        Ok(if is_lost && request.may_resign && request.mode != Mode::Analyse {
            Choice::Resign
        } else {
            Choice::Move { text: moves[0].clone(), ponder: moves.get(1).cloned() }
        })
    }

    /// Makes up to `size` visits on `game`, and adds those that need an evaluation to `pending`.
    fn gather(
        &mut self,
        pending: &mut Pending,
        root: &dyn Encoded,
        game: &mut dyn Encoded,
        size: usize,
    ) -> Result<()> {
        for _ in 0..size {
            let Some(path) = self.tree.descend(self.constants) else { break };
            game.copy_from(root);
            self.tree.moves_to(&path).try_for_each(|mv| game.play(mv))?;
            match game.rewards() {
                Some(rewards) => self.tree.back_up(&path, |role| rewards[usize::from(role.0)]),
                None => pending.add(path, game, game.legal_moves()),
            }
        }
        Ok(())
    }

    fn report(&self, root: &dyn Encoded) -> Result<Report> {
        let tree = &self.tree;
        let (mut lines, mut game) = (Vec::new(), root.boxed());
        for (moves, line) in tree.lines() {
            game.copy_from(root);
            let mut texts = Vec::new();
            for mv in moves {
                texts.push(game.text(mv));
                game.play(mv)?;
            }
            lines.push(Line { moves: texts, ..line });
        }
        let memory_permille = (tree.bytes() / self.tree_bytes.div_ceil(1000)).min(1000) as u32;
        let (depth, nodes) = (lines[0].moves.len() as u32, tree.visits().into());
        Ok(Report { depth, memory_permille, nodes, lines, ..Report::default() })
    }
}

/// A draw from the Dirichlet distribution over `count` moves.
fn dirichlet(count: usize, rng: &mut Rng) -> Vec<f32> {
    let shape = (NOISE_CONCENTRATION / count as f32).min(0.9);
    // Jöhnk's method for the gamma distribution, which needs a shape below 1.
    let mut gamma = || loop {
        let [x, y] = [shape, 1.0 - shape].map(|it| (1.0 - rng.fraction()).powf(it.recip()));
        if x + y <= 1.0 && x + y > 0.0 {
            break -(1.0 - rng.fraction()).ln() * x / (x + y) + f32::MIN_POSITIVE;
        }
    };
    let draws = Vec::from_iter((0..count).map(|_| gamma()));
    let total: f32 = draws.iter().sum();
    draws.iter().map(|draw| draw / total).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_noise_has_the_variance_of_its_distribution() {
        let mut rng = Rng::new(1);
        let shares = (0..2000).flat_map(|_| dirichlet(50, &mut rng));
        let variance = shares.map(|share| (share - 0.02).powi(2)).sum::<f32>() / 100_000.0;
        assert!((variance / (0.02 * 0.98 / 11.0) - 1.0).abs() < 0.05, "{variance}");
    }
}
