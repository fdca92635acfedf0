//! Writes games as numbered `.npz` files, and in shogi as `.psv` files too.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use kiban_encoding::Shape;
use kiban_game::{Game as _, Player, output, stable_hash};
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use crate::game::{Decision, Game, VERSION};
use crate::npz::{self, Array};

/// A file takes no further game once its arrays would have this many bytes.
const FILE_BYTES: usize = 64 << 20;
/// How the comment of an archive starts.
const MARK: &str = "kiban selfplay";

/// The same games in the same order always give the same files, so a file that exists is written
/// again only if its games have changed.
pub struct ArrayWriter {
    start: Position,
    pub shape: Shape,
    /// The path of a file, up to its number.
    stem: PathBuf,
    /// The files that are full.
    full: usize,
    /// The games of the file after those.
    games: Vec<Game>,
    /// Of all the games so far.
    pub rows: usize,
}

impl ArrayWriter {
    pub fn new(start: &Position, stem: PathBuf) -> anyhow::Result<Self> {
        let shape = kiban_encoding::open(&start.game, &start.setup, &start.moves)?.shape();
        Ok(Self { start: start.clone(), shape, stem, full: 0, games: Vec::new(), rows: 0 })
    }

    fn waiting_rows(&self) -> usize {
        self.games.iter().map(|game| game.decisions.len()).sum()
    }

    pub fn add(&mut self, game: Game) -> anyhow::Result<()> {
        self.rows += game.decisions.len();
        self.games.push(game);
        if self.waiting_rows() * (self.shape.bytes() + 4 * self.shape.moves) >= FILE_BYTES {
            self.flush()?;
            (self.full, self.games) = (self.full + 1, Vec::new());
        }
        Ok(())
    }

    /// Writes the last file, which is not full.
    pub fn flush(&self) -> anyhow::Result<()> {
        let path = PathBuf::from(format!("{}-{:04}.npz", self.stem.display(), self.full + 1));
        let games = stable_hash(&serde_json::to_vec(&self.games)?);
        let (rows, Shape { planes, height, width, moves }) = (self.waiting_rows(), self.shape);
        let mut comment =
            format!("{MARK} {VERSION}, planes {}, games {games:016x}", kiban_encoding::VERSION);
        let old_comment = npz::comment(&path);
        if rows == 0 || old_comment.starts_with(&comment) {
            return Ok(());
        }
        let mut data = Rows::default();
        for game in &self.games {
            data.add(&self.start, self.shape, game).with_context(|| format!("game {}", game.id))?;
        }
        if self.start.game == Shogi::NAME {
            // The format has no room for a mark, so the archive's comment has its checksum. A run
            // that was killed between the two files has left the start of the same rows.
            let checksum = |psv: &[u8]| format!(", psv {:016x}", stable_hash(psv));
            let is_known =
                |old: Vec<u8>| old_comment.ends_with(&checksum(&old)) || data.psv.starts_with(&old);
            let is_own = |old: &Path| std::fs::read(old).is_ok_and(is_known);
            comment += &checksum(&data.psv);
            output::write(&path.with_extension("psv"), is_own, &data.psv)?;
        }
        let arrays: [Array; 3] = [
            ("planes", "|u1", &[rows, planes, height, width], &data.planes),
            ("policy", "<f4", &[rows, moves], data.policy.as_flattened()),
            ("value", "<f4", &[rows], data.value.as_flattened()),
        ];
        let is_own = |old: &Path| npz::comment(old).starts_with(MARK);
        output::write_with(&path, is_own, |file| npz::write(file, &comment, &arrays))?
            .with_context(|| format!("cannot write {}", path.display()))
    }
}

#[derive(Default)]
struct Rows {
    planes: Vec<u8>,
    policy: Vec<[u8; 4]>,
    value: Vec<[u8; 4]>,
    psv: Vec<u8>,
}

impl Rows {
    fn add(&mut self, start: &Position, shape: Shape, game: &Game) -> anyhow::Result<()> {
        let setup = game.setup.as_ref().unwrap_or(&start.setup);
        let (mut state, mut played) = (kiban_encoding::open(&start.game, setup, &[""; 0])?, 0);
        let mut shogi =
            (start.game == Shogi::NAME).then(|| Shogi::from_setup(setup)).transpose()?;
        ensure!(state.shape() == shape, "its board has another size");
        for decision in &game.decisions {
            for text in game.moves.get(played..decision.ply).context("it lacks moves")? {
                state.replay(text)?;
                shogi.iter_mut().try_for_each(|shogi| shogi.replay(text))?;
            }
            played = decision.ply;
            state.give_turn(Player(decision.role));
            let (planes, policy) = (self.planes.len(), self.policy.len());
            self.planes.resize(planes + shape.bytes(), 0);
            state.write_planes(&mut self.planes[planes..]);
            self.policy.resize(policy + shape.moves, [0; 4]);
            let total: f32 = decision.policy.iter().map(|&(_, weight)| weight).sum();
            for &(index, weight) in &decision.policy {
                let cell = self.policy.get_mut(policy + index as usize);
                *cell.context("its policy is damaged")? = (weight / total).to_le_bytes();
            }
            let reward =
                *game.rewards.get(usize::from(decision.role)).context("it lacks a result")?;
            self.value.push(reward.to_le_bytes());
            if let Some(shogi) = &shogi {
                self.psv.extend(packed_sfen_value(shogi, decision, reward)?);
            }
        }
        Ok(())
    }
}

/// The 40 bytes that YaneuraOu's trainers read for a position.
fn packed_sfen_value(game: &Shogi, decision: &Decision, reward: f32) -> anyhow::Result<Vec<u8>> {
    let (position, best) = (game.position(), game.parse_move(&decision.best)?.0.to_move());
    let packed = position.try_to_packed_sfen().context("a .psv cannot hold its position")?;
    let numbers =
        [decision.score.to_le_bytes(), best.raw().to_le_bytes(), position.game_ply().to_le_bytes()];
    Ok([&packed.data, numbers.as_flattened(), &[reward as i8 as u8, 0]].concat())
}
