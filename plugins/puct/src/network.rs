//! Networks in KataGo's format, run on the CPU.
//!
//! A trunk of residual blocks feeds a policy head and a value head (Wu, "Accelerating Self-Play
//! Learning in Go", 2019). A network has no size of its own, and runs on just the board it is given.

mod blocks;
mod heads;
mod layers;
mod matrix;
mod norm;
mod product;
mod reader;
mod rounded;
mod stem;
mod transformer;
mod winograd;
mod workspace;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::RangeInclusive;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
pub use kiban_game::simd::Instructions;

use self::blocks::Block;
use self::heads::{PolicyHead, ValueHead};
use self::norm::Norm;
use self::reader::{Reader, Result};
use self::stem::Stem;
pub use self::stem::{GLOBAL_FEATURES, Input, POINT_FEATURES, PROFILE_FEATURES};
pub use self::workspace::Workspace;

const VERSIONS: RangeInclusive<usize> = 8..=17;

/// A trained network.
pub struct Network {
    /// The one that its file gives it.
    pub name: String,
    /// Whether it was trained on pass-alive areas that hold even if suicide is allowed.
    pub assumes_suicide: bool,
    /// Whether it imitates the people whom [`Input::profile`] describes.
    pub imitates: bool,
    /// Whether it is Kiban's own, which is small.
    pub(crate) is_built_in: bool,
    version: usize,
    /// What the score's mean, its deviation, the lead and the time to the end are multiplied by,
    /// and then the squares of the two short-term errors.
    factors: [f32; 6],
    stem: Stem,
    blocks: Vec<Block>,
    tip: Norm,
    policy: PolicyHead,
    value: ValueHead,
}

/// What a network says of a position, for the side to move.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// The log-odds of each point, in the input's order, and last that of the pass.
    pub policy: Vec<f32>,
    /// The log-odds of a win, a loss and no result.
    pub results: [f32; 3],
    /// The final score's mean, given that there is a result.
    pub score: f32,
    /// Its standard deviation.
    pub deviation: f32,
    /// The komi that would make the game even.
    pub lead: f32,
    /// Networks before format 9 have none.
    pub errors: Option<ExpectedErrors>,
    /// From -1 to 1 for each point.
    pub ownership: Vec<f32>,
}

/// How wrong a network expects itself to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExpectedErrors {
    /// How many more moves the winner will stay in doubt.
    pub time_left: f32,
    /// How far the value may move in the next few moves.
    pub value: f32,
    /// The same for the score, in points.
    pub score: f32,
}

impl Network {
    /// Reads a file. An error names it.
    pub fn load(path: &Path) -> Result<Self> {
        let read = || {
            if !path.metadata().map_err(|error| error.to_string())?.is_file() {
                return Err("it is not a file".into());
            }
            Self::read(&mut BufReader::new(File::open(path).map_err(|error| error.to_string())?))
        };
        read().map_err(|cause| format!("cannot use {}: {cause}", path.display()))
    }

    /// Reads the text or the binary form, compressed by gzip or not.
    pub fn read(source: &mut dyn BufRead) -> Result<Self> {
        if source.fill_buf().is_ok_and(|start| start.starts_with(&[0x1f, 0x8b])) {
            Self::read_plain(&mut BufReader::new(MultiGzDecoder::new(source)))
        } else {
            Self::read_plain(source)
        }
    }

    fn read_plain(source: &mut dyn BufRead) -> Result<Self> {
        let reader = &mut Reader::new(source);
        let start = reader.word().and_then(|name| Ok((name, reader.number(0..=1000)?)));
        let (name, version) = start.map_err(|_| "it is not a network in KataGo's format")?;
        if !VERSIONS.contains(&version) {
            let (first, last) = VERSIONS.into_inner();
            return Err(format!("its format is {version}, and Kiban reads {first} to {last}"));
        }
        (reader.version, reader.part) = (version, "the header".into());
        let network = Self::read_layers(reader, name)
            .map_err(|cause| format!("{cause} (in {})", reader.part))?;
        // Reading to the end also checks gzip's checksum.
        match reader.next_byte()? {
            None => Ok(network),
            Some(_) => Err("it goes on after its last layer".into()),
        }
    }

    fn read_layers(reader: &mut Reader, name: String) -> Result<Self> {
        let version = reader.version;
        reader.expect_channels(POINT_FEATURES)?;
        reader.expect_channels(GLOBAL_FEATURES)?;
        let mut factors = [20.0, 20.0, 20.0, 20.0, 40.0, 0.25, 30.0];
        for factor in factors.iter_mut().filter(|_| version >= 13) {
            *factor = reader.number(f32::MIN_POSITIVE..=f32::MAX)?;
        }
        let [_, factors @ ..] = factors;
        let imitates = version >= 15 && reader.flag()?;
        let assumes_suicide = version >= 15 && reader.flag()?;
        reader.reserved(if version >= 15 { 6 } else { 0 })?;

        reader.name()?;
        let (count, channels) = (Block::read_count(reader)?, reader.channels()?);
        // The blocks repeat these four widths.
        (0..4).try_for_each(|_| reader.word().map(drop))?;
        let ends_with_rms = version >= 15 && reader.flag()?;
        reader.reserved(if version >= 15 { 5 } else { 0 })?;
        let read_tip = if ends_with_rms { Norm::read_final_rms } else { Norm::read_batch };
        Ok(Self {
            name,
            assumes_suicide,
            imitates,
            is_built_in: false,
            version,
            factors,
            stem: Stem::read(reader, channels, imitates)?,
            blocks: Block::read_all(reader, count, channels, 0)?,
            tip: read_tip(reader, channels)?,
            policy: PolicyHead::read(reader, channels)?,
            value: ValueHead::read(reader, channels)?,
        })
    }

    /// Runs it. From format 12 on, a network has a second policy that favours the moves which may
    /// turn out better than expected. `optimism` is its share, from 0 to 1.
    pub fn evaluate(&self, input: &Input, optimism: f32, space: &mut Workspace) -> Output {
        space.set_size(input.width, input.points.len() / input.width);
        let mut trunk = self.stem.apply(input, space);
        self.blocks.iter().for_each(|block| block.apply(&mut trunk, space));
        let tip = self.tip.of(&trunk, space);
        let policy = self.policy.apply(&tip, optimism, space);
        let [results, scores, ownership] = self.value.apply(&tip, space);
        space.give_back([trunk]);

        let softplus = |x: f32| if x > 30.0 { x } else { x.exp().ln_1p() };
        let error = |place: usize, scale_of_version_9: f32| match self.version {
            9 => softplus(scores[place]) * scale_of_version_9,
            10..14 => (softplus(scores[place]) * self.factors[place]).sqrt(),
            _ => softplus(scores[place] / 2.0) * self.factors[place].sqrt(),
        };
        Output {
            policy,
            results: [results[0], results[1], results[2]],
            score: scores[0] * self.factors[0],
            deviation: softplus(scores[1]) * self.factors[1],
            lead: scores[2] * self.factors[2],
            errors: (self.version >= 9).then(|| ExpectedErrors {
                time_left: softplus(scores[3]) * self.factors[3],
                value: error(4, 1.0),
                score: error(5, 10.0),
            }),
            ownership: ownership.into_iter().map(f32::tanh).collect(),
        }
    }
}
