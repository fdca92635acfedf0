//! Reads an `nn.bin`.
//!
//! It holds a version, a hash and a description. Then come the feature transformer, perhaps the
//! weights for the game's progress, and the layer stacks, each after a hash of its own. Every layer has its biases before its weights.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use bytemuck::cast_slice_mut;

use super::architecture::{Architecture, MAX_WIDTH, TILE, padded};
use super::description::{Description, SfnnName};
use super::features::FeatureSet;
use super::layer::Layer;
use super::network::{LayerStack, Network, Tile};
use super::source::{COMPRESSED, Source};
use super::stacks::{Progress, StackChoice};

const VERSION: u32 = 0x7af3_2f16;
const PROGRESS_HASH: u32 = 0x6f50_524f;

impl Network {
    /// Whether the file starts as an `nn.bin` does.
    pub fn is_format_of(path: &Path) -> bool {
        let mut start = [0; 4];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && u32::from_le_bytes(start) == VERSION
    }

    /// Reads a file. An error names it.
    pub fn load(path: &Path) -> Result<Self, String> {
        let read = || {
            let metadata = path.metadata().map_err(|error| error.to_string())?;
            if !metadata.is_file() {
                return Err("it is not a file".into());
            }
            let file = File::open(path).map_err(|error| error.to_string())?;
            Self::read(&mut BufReader::new(file), metadata.len())
        };
        read().map_err(|cause| format!("cannot use {}: {cause}", path.display()))
    }

    /// Reads the `length` bytes of a file.
    pub fn read(reader: &mut dyn BufRead, length: u64) -> Result<Self, String> {
        let source = &mut Source(reader.take(length));
        if source.word()? != VERSION {
            return Err("it is not a network in YaneuraOu's format".into());
        }
        let (hash, described) = (source.word()?, source.word()?);
        let words = source.numbers(described as usize)?;
        let description = Description(String::from_utf8_lossy(&words).into());
        let network =
            weights(source, hash, &description).map_err(|cause| description.refusal(&cause))?;
        description.check(network.architecture).map_err(|cause| description.refusal(&cause))?;
        Ok(Network { stated_scale: description.scale(), ..network })
    }

    /// How it chooses a layer stack. `mode` is the `LS_BUCKET_MODE` of the option files in the
    /// `folder` that it came from.
    pub fn stack_choice(
        &self,
        folder: Option<&Path>,
        mode: Option<&str>,
    ) -> Result<StackChoice, String> {
        if !self.architecture.is_sfnn {
            return Ok(StackChoice::default());
        }
        StackChoice::find(
            (self.stacks.len(), &self.choice_words, self.progress.as_ref()),
            folder,
            mode,
        )
    }
}

fn weights(source: &mut Source, hash: u32, description: &Description) -> Result<Network, String> {
    let transformer = source.word()?;
    let (layers, name) = (hash ^ transformer, description.sfnn_name()?);
    let mut network = match Architecture::from_hashes(transformer, layers, source.left()) {
        // An SFNN's hashes are always the same, and happen to be those of a plain shape too.
        _ if source.is_at(COMPRESSED) => sfnn_transformer(source, &name)?,
        Some(architecture) => plain_transformer(source, architecture)?,
        None => return Err("its header is damaged, or its layers are of an unknown shape".into()),
    };
    let (architecture, tiles) = (network.architecture, network.biases.len());
    for (unused, used) in architecture.features.twins() {
        for place in 0..tiles {
            let twin = network.rows[unused * tiles + place];
            network.rows[used * tiles + place].add(&twin);
        }
    }
    if architecture.is_sfnn {
        // Its activation takes twice each sum.
        for tile in network.rows.iter_mut().chain(&mut network.biases) {
            tile.add(&{ *tile });
        }
    }
    // An SFNN's hashes say nothing of its shape, but all its stacks have the same one.
    let mut expected = (!architecture.is_sfnn).then_some(layers);
    for _ in 0..architecture.stacks {
        let found = source.word()?;
        if found != *expected.get_or_insert(found) {
            return Err("the hash before its hidden layers is damaged".into());
        }
        network.stacks.push(stack(source, architecture, name.shards)?);
    }
    Ok(Network { choice_words: name.choice, ..network })
}

/// Fails unless the rest of the file has just `bytes`.
fn check_length(source: &Source, bytes: u64, architecture: Architecture) -> Result<(), String> {
    let (left, by) = (source.left(), source.left().abs_diff(bytes));
    let fault = if left < bytes { "short" } else { "long" };
    if by == 0 { Ok(()) } else { Err(format!("it is {by} bytes too {fault} for {architecture}")) }
}

/// Copies each run of `lengths[0]` numbers to the start of a run of `lengths[1]`.
fn spread<T: Copy>(numbers: &[T], lengths: [usize; 2], room: &mut [T]) {
    for (run, room) in numbers.chunks(lengths[0]).zip(room.chunks_mut(lengths[1])) {
        room[..run.len()].copy_from_slice(run);
    }
}

/// A network that has its biases, and room for `features` rows.
fn blank(architecture: Architecture, biases: &[i16], features: usize) -> Result<Network, String> {
    let tiles = (architecture.view_inputs()[1] << u32::from(architecture.is_sfnn)) / TILE;
    let (mut rows, mut tiled) = (Vec::new(), vec![Tile::ZERO; tiles]);
    spread(biases, architecture.view_inputs(), cast_slice_mut(&mut tiled));
    rows.try_reserve_exact(features * tiles).map_err(|_| "there is not enough memory for it")?;
    // The advice must come before the pages are first written.
    kiban_game::memory::prefer_huge_pages(rows.spare_capacity_mut());
    let (stacks, progress, choice_words, stated_scale) = Default::default();
    Ok(Network { architecture, biases: tiled, rows, stacks, progress, choice_words, stated_scale })
}

impl Network {
    fn add_row(&mut self, row: &[i16]) {
        let start = self.rows.len();
        self.rows.resize(start + self.biases.len(), Tile::ZERO);
        spread(row, self.architecture.view_inputs(), cast_slice_mut(&mut self.rows[start..]));
    }
}

fn plain_transformer(source: &mut Source, architecture: Architecture) -> Result<Network, String> {
    check_length(source, architecture.plain_bytes(), architecture)?;
    let (mut row, features) = (source.numbers(architecture.width)?, architecture.features.count());
    let mut network = blank(architecture, &row, features)?;
    for _ in 0..features {
        source.fill(&mut row)?;
        network.add_row(&row);
    }
    Ok(network)
}

/// The number of its biases is the width, and the number of its rows tells the feature set.
fn sfnn_transformer(source: &mut Source, name: &SfnnName) -> Result<Network, String> {
    let (length, mut row) = (source.compressed_length()?, vec![0; MAX_WIDTH + 1]);
    let width =
        source.decompress(length, &mut row, |_| Err("its accumulator is too wide".into()))?;
    if width == 0 || width % 2 == 1 {
        return Err(format!("it is an SFNN of width {width}, which Kiban does not read"));
    }
    row.truncate(width);
    let named_stacks = name.stacks.or(StackChoice::count_of(&name.choice));
    let mut shape = Architecture {
        features: FeatureSet::HALF_KP,
        width,
        hidden: name.hidden.unwrap_or([15, 32]),
        is_sfnn: true,
        stacks: named_stacks.unwrap_or(if name.hidden.is_some() { 1 } else { 9 }),
    };
    // A weight takes at least a byte.
    let length = source.compressed_length()?;
    let counts = FeatureSet::ALL.map(FeatureSet::count).into_iter();
    let most = counts.filter(|&count| count <= length / width).max().unwrap_or(0);
    let (mut network, mut count) = (blank(shape, &row, most)?, 0);
    let unknown = || "its weights fit no feature set, or are damaged".to_owned();
    let left_over = source.decompress(length, &mut row, |row| {
        count += 1;
        (count <= most).then(|| network.add_row(row)).ok_or_else(unknown)
    })?;
    let features = FeatureSet::ALL.into_iter().find(|set| set.count() == count && left_over == 0);
    shape.features = features.ok_or_else(unknown)?;
    if source.is_at(&PROGRESS_HASH.to_le_bytes()) {
        let [_, bias] = [source.word()?, source.word()?];
        network.progress =
            Some(Progress { bias: bias as i32, weights: source.numbers(Progress::WEIGHTS)? });
    }
    if name.hidden.is_none() && shape.stack_bytes() != source.left() {
        match Vec::from_iter(shape.with_layers_of(source.left()))[..] {
            [] => {}
            [only] => shape = only,
            _ => return Err("neither its header nor its length tells its hidden layers".into()),
        }
    }
    check_length(source, shape.stack_bytes(), shape)?;
    Ok(Network { architecture: shape, ..network })
}

fn stack(
    source: &mut Source,
    architecture: Architecture,
    shards: Option<[usize; 2]>,
) -> Result<LayerStack, String> {
    let [first, second, last] = architecture.layers().map(|(inputs, outputs)| {
        let biases: Vec<i32> = source.numbers(outputs)?;
        let mut rows = vec![0_i8; outputs * padded(inputs)];
        source.fill(&mut rows).map(|()| (biases, rows))
    });
    let ((biases, mut rows), second, (output_biases, output_weights)) = (first?, second?, last?);
    let ([given, kept], stride) = (architecture.view_inputs(), rows.len() / biases.len());
    if let Some([common, shard]) = shards {
        let groups = (2 * given).saturating_sub(common).checked_div(shard).unwrap_or(0);
        if groups == 0 || common + groups * shard != 2 * given || biases.len() % groups != 0 {
            return Err("its shards do not fit its width".into());
        }
        // The file has weights for the other groups' shards too, which do not count.
        for (output, row) in rows.chunks_mut(stride).enumerate() {
            let own = common + output * groups / biases.len() * shard;
            row[common..own].fill(0);
            row[own + shard..].fill(0);
        }
    }
    let mut spread_rows = vec![0; biases.len() * 2 * kept];
    for (row, room) in rows.chunks(stride).zip(spread_rows.chunks_mut(2 * kept)) {
        spread(&row[..2 * given], [given, kept], room);
    }
    let hidden = [
        Layer::new(&biases, &spread_rows, 2 * kept),
        Layer::new(&second.0, &second.1, architecture.layers()[1].0),
    ];
    Ok(LayerStack { hidden, output_bias: output_biases[0], output_weights })
}
