//! A transformer's two kinds of block: attention with rotary positions, and SwiGLU.

use bytemuck::{cast_slice, cast_slice_mut};
use kiban_game::simd::{Floats, LANES, Lanes, Simd};
use kiban_game::with_simd;

use super::layers::Weights;
use super::matrix::Matrix;
use super::norm::{Activated, Norm};
use super::product::{MAX_ROWS, Target, Write};
use super::reader::{Reader, Result, require_channels};
use super::rounded::{ROW_LENGTH, Rounded};
use super::workspace::{Planes, Workspace};

/// The queries whose scores are worked out together. They then stay in the first cache.
const QUERIES_AT_ONCE: usize = 2 * MAX_ROWS;
const MAX_HEADS: usize = 128;
const MAX_HEAD_SIZE: usize = 512;

/// Each head's queries and keys are kept as two halves of whole [`Lanes`]: the first of every
/// rotated pair of channels, and then the second.
pub struct Attention {
    /// It differs from that of every other block.
    id: usize,
    heads: usize,
    /// The heads of keys and values, of which each serves as many heads of queries.
    shared_heads: usize,
    /// The [`Lanes`] of half a query, and those of a value.
    half: usize,
    value_depth: usize,
    norm: Norm,
    /// To the queries, the keys and the values.
    projection: Matrix,
    out: Matrix,
    /// By shared head and pair: the angle for each column and for each row. Empty for none.
    frequencies: Vec<[f32; 2]>,
}

impl Attention {
    pub fn read(reader: &mut Reader, channels: usize) -> Result<Self> {
        let (heads, shared_heads) = (reader.number(1..=MAX_HEADS)?, reader.number(1..=MAX_HEADS)?);
        let size = reader.number(1..=MAX_HEAD_SIZE)?;
        let value_size = reader.number(1..=MAX_HEAD_SIZE)?;
        let (rotates, is_learned) = (reader.flag()?, reader.flag()?);
        if heads % shared_heads != 0 || rotates && size % 2 != 0 {
            return Err("it has heads of an unknown shape".into());
        }
        let norm = Norm::read_plain_rms(reader, channels)?;
        let queries = Weights::read_dense(reader, channels)?.leading_to(heads * size)?;
        let keys = Weights::read_dense(reader, channels)?.leading_to(shared_heads * size)?;
        let values =
            Weights::read_dense(reader, channels)?.leading_to(shared_heads * value_size)?;
        let out = Weights::read_dense(reader, heads * value_size)?.leading_to(channels)?;
        let frequencies = match rotates {
            true => read_frequencies(reader, is_learned, shared_heads, size)?,
            false => Vec::new(),
        };

        let half = size.div_ceil(2).next_multiple_of(LANES);
        let value_width = value_size.next_multiple_of(LANES);
        let first_value = 2 * half * (heads + shared_heads);
        let value_channel = |place: usize| {
            let (head, channel) = (place / value_width, place % value_width);
            (channel < value_size).then_some(head * value_size + channel)
        };
        let projected = |input, place: usize| {
            let (head, channel) = (place / (2 * half), 2 * (place % half) + place / half % 2);
            match place.checked_sub(first_value) {
                Some(place) => value_channel(place).map_or(0.0, |it| values.at(input, it)),
                None if channel >= size => 0.0,
                None if head >= heads => keys.at(input, (head - heads) * size + channel),
                None => queries.at(input, head * size + channel) / (size as f32).sqrt(),
            }
        };
        Ok(Self {
            id: reader.weights,
            heads,
            shared_heads,
            half: half / LANES,
            value_depth: value_width / LANES,
            norm,
            projection: Matrix::new(channels, first_value + shared_heads * value_width, projected),
            out: Matrix::new(heads * value_width, channels, |place, output| {
                value_channel(place).map_or(0.0, |input| out.at(input, output))
            }),
            frequencies,
        })
    }

    pub fn apply(&self, trunk: &mut Planes, space: &mut Workspace) {
        let mut projected = self.projection.apply(&self.norm.of(trunk, space), space);
        if !self.frequencies.is_empty() {
            self.rotate(&mut projected, space);
        }
        let mut mixed = space.planes(self.heads * self.value_depth);
        for shared in 0..self.shared_heads {
            self.attend(shared, &projected, &mut mixed, space);
        }
        self.out.multiply(&Activated::plain(&mixed), trunk, Write::Add, space);
        space.give_back([projected, mixed]);
    }

    /// By point, shared head and sixteen pairs: the cosines and the sines.
    fn rotations(&self, width: usize, area: usize) -> Vec<[Lanes; 2]> {
        let mut all = Vec::new();
        for (x, y) in (0..area).map(|point| ((point % width) as f32, (point / width) as f32)) {
            for head in self.frequencies.chunks(self.frequencies.len() / self.shared_heads) {
                let angles =
                    Vec::from_iter(head.iter().map(|[across, down]| x * across + y * down));
                let angles = Lanes::padded(&angles).into_iter();
                all.extend(angles.map(|it| [it.0.map(f32::cos), it.0.map(f32::sin)].map(Lanes)));
            }
        }
        all
    }

    fn rotate(&self, projected: &mut Planes, space: &mut Workspace) {
        let (width, area, depth) = (space.width, space.area(), projected.depth);
        let table = space.rotations.entry(self.id).or_insert_with(|| self.rotations(width, area));
        let by_point = projected.chunks_mut(depth).zip(table.chunks(self.shared_heads * self.half));
        let owners = (0..self.heads).map(|head| head * self.shared_heads / self.heads);
        let owners: Vec<usize> = owners.chain(0..self.shared_heads).collect();
        with_simd!(space.instructions, |simd| {
            for (point, rotations) in by_point {
                for (head, owner) in point.chunks_mut(2 * self.half).zip(&owners) {
                    let (firsts, seconds) = head.split_at_mut(self.half);
                    let pairs = firsts.iter_mut().zip(seconds);
                    for ((first, second), [cos, sin]) in pairs.zip(&rotations[owner * self.half..])
                    {
                        let (a, b) = (simd.load(first), simd.load(second));
                        let (cos, sin) = (simd.load(cos), simd.load(sin));
                        (*first, *second) =
                            ((a * cos - b * sin).lanes(), (a * sin + b * cos).lanes());
                    }
                }
            }
        });
    }

    /// The keys of `shared` as weights from a query to its scores, and its values as weights from those.
    fn keys_and_values(
        &self,
        shared: usize,
        projected: &Planes,
        space: &mut Workspace,
    ) -> [Matrix; 2] {
        let (area, depth, size) = (space.area(), projected.depth, 2 * self.half * LANES);
        let first_key = 2 * self.half * (self.heads + shared);
        let first_value =
            2 * self.half * (self.heads + self.shared_heads) + shared * self.value_depth;
        let mut keys = Matrix::with_room(size, area.div_ceil(LANES), ROW_LENGTH);
        let mut values = Matrix::with_room(area, self.value_depth, ROW_LENGTH);
        let mut panel = space.take(area.max(size), 1);
        for points in projected.chunks(LANES * depth) {
            for (lane, channels) in points.chunks(depth).enumerate() {
                let key: &[f32] = cast_slice(&channels[first_key..][..2 * self.half]);
                panel.iter_mut().zip(key).for_each(|(row, &number)| row.0[lane % LANES] = number);
            }
            keys.push(space.instructions, &panel[..size]);
        }
        for part in first_value..first_value + self.value_depth {
            let points = projected.chunks(depth);
            panel.iter_mut().zip(points).for_each(|(row, point)| *row = point[part]);
            values.push(space.instructions, &panel[..area]);
        }
        space.give_back([panel]);
        [keys, values]
    }

    /// Fills in the parts of `mixed` of the heads that use the keys and the values of `shared`.
    fn attend(&self, shared: usize, projected: &Planes, mixed: &mut Planes, space: &mut Workspace) {
        let [keys, values] = self.keys_and_values(shared, projected, space);
        let (area, instructions, groups) = (space.area(), space.instructions, keys.depth());
        let (size, per_shared, stride) =
            (2 * self.half, self.heads / self.shared_heads, mixed.depth);
        let (mut scores, mut queries) = (space.take(QUERIES_AT_ONCE, groups), space.planes(size));
        let mut shares = Rounded::default();
        shares.resize(QUERIES_AT_ONCE, groups);
        space.rounded.resize(area, size);
        for head in shared * per_shared..(shared + 1) * per_shared {
            with_simd!(instructions, |simd| {
                for (query, point) in
                    queries.chunks_exact_mut(size).zip(projected.chunks(projected.depth))
                {
                    query.iter_mut().zip(&point[size * head..]).for_each(|(own, it)| *own = *it);
                }
                space.rounded.set(simd, 0, &queries);
            });
            for first in (0..area).step_by(QUERIES_AT_ONCE) {
                let count = QUERIES_AT_ONCE.min(area - first);
                let (scores, write) = (&mut scores[..count * groups], Write::Replace);
                let target = Target { lanes: scores, stride: groups, write };
                let rows = (&space.rounded, first..first + count);
                keys.multiply_part(instructions, 0..groups, rows, target);
                with_simd!(instructions, |simd| softmax(simd, scores, area, &mut shares));
                let lanes = &mut mixed[first * stride + head * self.value_depth..];
                let target = Target { lanes, stride, write };
                values.multiply_part(instructions, 0..values.depth(), (&shares, 0..count), target);
            }
        }
        space.give_back([scores, queries]);
    }
}

/// Rounds the softmax of each row of `scores`, of which the first `count` numbers are in use. Each
/// step is made for all the rows, so that none waits for the sum before it.
#[inline(always)]
fn softmax<S: Simd>(simd: S, scores: &mut [Lanes], count: usize, shares: &mut Rounded) {
    let (depth, mut by_row) = (count.div_ceil(LANES), [0.0; QUERIES_AT_ONCE]);
    for (row, most) in scores.chunks_exact_mut(depth).zip(&mut by_row) {
        cast_slice_mut(row)[count..].fill(f32::MIN);
        let mut largest = simd.load(&row[0]);
        for lanes in &*row {
            largest = largest.max(simd.load(lanes));
        }
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        *most = largest.lanes().0.into_iter().fold(f32::MIN, larger);
    }
    for (row, most_then_sum) in scores.chunks_exact_mut(depth).zip(&mut by_row) {
        let (most, mut sums) = (simd.splat(*most_then_sum), simd.splat(0.0));
        for lanes in row {
            let powers = simd.exp(simd.load(lanes) - most);
            (*lanes, sums) = (powers.lanes(), sums + powers);
        }
        *most_then_sum = sums.sum();
    }
    shares.set(simd, 0, scores);
    let units = shares.parts_mut().1.iter_mut().take(scores.len() / depth);
    units.zip(by_row).for_each(|(unit, sum)| *unit /= sum);
}

fn read_frequencies(
    reader: &mut Reader,
    is_learned: bool,
    heads: usize,
    size: usize,
) -> Result<Vec<[f32; 2]>> {
    reader.name()?;
    let pairs = size / 2;
    if is_learned {
        [heads, pairs, 2].into_iter().try_for_each(|count| reader.expect_channels(count))?;
        return Ok(reader.floats(heads * pairs * 2)?.as_chunks().0.to_vec());
    }
    // The first half of the pairs turn with the row, and the others with the column.
    let base: f32 = reader.number(f32::MIN_POSITIVE..=f32::MAX)?;
    let frequency = |step: usize| base.powf(-2.0 * step as f32 / pairs as f32);
    let of_pair = |pair: usize| match pair.checked_sub(pairs / 2) {
        None => [0.0, frequency(pair)],
        Some(step) => [frequency(step), 0.0],
    };
    Ok((0..heads).flat_map(|_| (0..pairs).map(of_pair)).collect())
}

pub struct FeedForward {
    norm: Norm,
    /// To the hidden channels and their gates, side by side.
    first: Matrix,
    last: Matrix,
}

impl FeedForward {
    pub fn read(reader: &mut Reader, channels: usize) -> Result<Self> {
        require_channels(reader.channels()?, channels)?;
        let width = reader.channels()?;
        if !reader.flag()? {
            return Err("it has a feed-forward block without a gate".into());
        }
        let norm = Norm::read_plain_rms(reader, channels)?;
        let mut weights =
            |inputs, outputs| Weights::read_dense(reader, inputs)?.leading_to(outputs);
        let first = weights(channels, width)?.beside(&weights(channels, width)?)?.matrix();
        Ok(Self { norm, first, last: weights(width, channels)?.matrix() })
    }

    pub fn apply(&self, trunk: &mut Planes, space: &mut Workspace) {
        let hidden = self.first.apply(&self.norm.of(trunk, space), space);
        self.last.multiply(&Activated::gated(&hidden), trunk, Write::Add, space);
        space.give_back([hidden]);
    }
}
