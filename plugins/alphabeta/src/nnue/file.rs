//! Reads an `nn.bin`.
//!
//! It holds a version, a hash and a description. Then come the feature transformer and the layer
//! stacks, each after a hash of its own. Every layer has its biases before its weights.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use bytemuck::{Zeroable, cast_slice_mut};
use kiban_game::text::excerpt;

use super::architecture::{Architecture, TILE, padded};
use super::description::Description;
use super::layer::Layer;
use super::network::{LayerStack, Network, Tile};
use super::source::Source;

const VERSION: u32 = 0x7af3_2f16;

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

    /// Fails if the folder of the file at `path` says that the layer stack is not chosen by the
    /// kings' ranks. `choice` is the `LS_BUCKET_MODE` of its option files.
    pub fn check_stack_choice(&self, path: &Path, choice: Option<&str>) -> Result<(), String> {
        const PROGRESS_FILE: &str = "progress.bin";
        let other = match choice {
            _ if !self.architecture.is_sfnn() => None,
            Some(choice) => Some(choice).filter(|it| !it.eq_ignore_ascii_case("kingrank9")),
            None => path.with_file_name(PROGRESS_FILE).exists().then_some(PROGRESS_FILE),
        };
        other.map_or(Ok(()), |other| {
            Err(format!(
                "cannot use {}: its folder says that {} chooses its layer stack, and Kiban chooses \
                 only by the kings' ranks (LS_BUCKET_MODE kingrank9)",
                path.display(),
                excerpt(other)
            ))
        })
    }
}

fn weights(source: &mut Source, hash: u32, description: &Description) -> Result<Network, String> {
    let transformer = source.word()?;
    let layers = hash ^ transformer;
    let mut network = match Architecture::from_hashes(transformer, layers, source.left()) {
        Some(architecture) => plain_transformer(source, architecture)?,
        None if source.is_at_compressed() => sfnn_transformer(source, description.sfnn_layers()?)?,
        None => return Err("its header is damaged, or its layers are of an unknown shape".into()),
    };
    // An SFNN's hashes say nothing of its shape, but all its stacks have the same one.
    let mut expected = (!network.architecture.is_sfnn()).then_some(layers);
    for _ in 0..network.architecture.stacks() {
        let found = source.word()?;
        if found != *expected.get_or_insert(found) {
            return Err("the hash before its hidden layers is damaged".into());
        }
        network.stacks.push(stack(source, network.architecture)?);
    }
    Ok(network)
}

/// Fails unless the rest of the file has just `bytes`.
fn check_length(source: &Source, bytes: u64, architecture: Architecture) -> Result<(), String> {
    let (left, by) = (source.left(), source.left().abs_diff(bytes));
    let fault = if left < bytes { "short" } else { "long" };
    if by == 0 { Ok(()) } else { Err(format!("it is {by} bytes too {fault} for {architecture}")) }
}

fn blank(architecture: Architecture) -> Result<Network, String> {
    let biases = vec![Tile::zeroed(); architecture.width / TILE];
    // The advice must come before the pages are first written.
    let (mut rows, count) = (Vec::new(), architecture.features.count() * biases.len());
    rows.try_reserve_exact(count).map_err(|_| format!("not enough memory for {architecture}"))?;
    kiban_game::memory::prefer_huge_pages(rows.spare_capacity_mut());
    rows.resize(count, Tile::zeroed());
    Ok(Network { architecture, biases, rows, stacks: Vec::new(), stated_scale: None })
}

fn plain_transformer(source: &mut Source, architecture: Architecture) -> Result<Network, String> {
    check_length(source, architecture.plain_bytes(), architecture)?;
    let mut network = blank(architecture)?;
    source.fill::<i16>(cast_slice_mut(&mut network.biases))?;
    source.fill::<i16>(cast_slice_mut(&mut network.rows))?;
    Ok(network)
}

/// The number of its biases is the width.
fn sfnn_transformer(source: &mut Source, hidden: [usize; 2]) -> Result<Network, String> {
    let (length, mut biases) = (source.compressed_length()?, vec![0; 1 << 14]);
    let width = source.decompress(length, &mut biases)?;
    let architecture = Architecture::sfnn(width, hidden)
        .ok_or_else(|| format!("it is an SFNN of width {width}, which Kiban does not read"))?;
    let (length, count) = (source.compressed_length()?, architecture.features.count() * width);
    check_length(source, length as u64 + architecture.stack_bytes(), architecture)?;
    let too_few = || format!("it has too few weights for {architecture}");
    if length < count {
        return Err(too_few());
    }
    let mut network = blank(architecture)?;
    cast_slice_mut(&mut network.biases).copy_from_slice(&biases[..width]);
    let found = source.decompress(length, cast_slice_mut(&mut network.rows))?;
    if found == count { Ok(network) } else { Err(too_few()) }
}

fn stack(source: &mut Source, architecture: Architecture) -> Result<LayerStack, String> {
    let [first, second, last] = architecture.layers().map(|(inputs, outputs)| {
        Ok::<_, String>((source.numbers(outputs)?, source.numbers(outputs * padded(inputs))?))
    });
    let hidden = [first?, second?].map(|(biases, rows)| Layer::new(&biases, &rows));
    let (biases, output_weights) = last?;
    Ok(LayerStack { hidden, output_bias: biases[0], output_weights })
}
