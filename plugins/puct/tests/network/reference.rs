//! Random networks. Each layer is written to the file and worked out plainly in the same step.

use kiban_game::Rng;
use kiban_puct::network::Input;

/// By point and channel.
type Planes = Vec<Vec<f32>>;

/// A network's file, and what it must say of one input.
pub struct Reference {
    pub file: Vec<u8>,
    pub policy: Vec<f32>,
    pub results: Vec<f32>,
    pub lead: f32,
    pub ownership: Vec<f32>,
}

struct Writer {
    file: Vec<u8>,
    rng: Rng,
    version: usize,
    is_binary: bool,
    width: usize,
}

fn sum(a: &Planes, b: &Planes) -> Planes {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a + b).collect()).collect()
}

fn map(planes: &Planes, change: impl Fn(usize, f32) -> f32) -> Planes {
    planes
        .iter()
        .map(|point| point.iter().enumerate().map(|(c, &x)| change(c, x)).collect())
        .collect()
}

fn silu(x: f32) -> f32 {
    x / (1.0 + (-x).exp())
}

fn pooled(planes: &Planes, is_for_value: bool) -> Planes {
    let (area, channels) = (planes.len() as f32, 0..planes[0].len());
    let size = (area.sqrt() - 14.0) / 10.0;
    let mean = |c: usize| planes.iter().map(|point| point[c]).sum::<f32>() / area;
    let most = |c: usize| planes.iter().map(|point| point[c]).fold(-1.0, f32::max);
    let third = |c| if is_for_value { mean(c) * (size * size - 0.1) } else { most(c) };
    let (means, sized) = (channels.clone().map(mean), channels.clone().map(|c| mean(c) * size));
    vec![means.chain(sized).chain(channels.map(third)).collect()]
}

impl Writer {
    fn say(&mut self, words: impl std::fmt::Display) {
        self.file.extend(format!("{words}\n").bytes());
    }

    fn say_since(&mut self, version: usize, words: &str) {
        self.say(if self.version >= version { words } else { "" });
    }

    fn floats(&mut self, count: usize, middle: f32, spread: f32) -> Vec<f32> {
        let floats =
            Vec::from_iter((0..count).map(|_| middle + spread * (2.0 * self.rng.fraction() - 1.0)));
        if self.is_binary {
            self.file.extend(
                b"@BIN@".iter().copied().chain(floats.iter().flat_map(|it| it.to_le_bytes())),
            );
            self.say("");
        } else {
            floats.iter().for_each(|float| self.say(float));
        }
        floats
    }

    fn product(&mut self, input: &Planes, side: usize, outputs: usize) -> Planes {
        let (inputs, width) = (input[0].len(), self.width);
        let count = side * side * inputs;
        let weights = self.floats(count * outputs, 0.0, (3.0 / count as f32).sqrt());
        let mut out = vec![vec![0.0; outputs]; input.len()];
        for (point, sums) in out.iter_mut().enumerate() {
            for (tap, weights) in weights.chunks(inputs * outputs).enumerate() {
                let x = (point % width + tap % side).wrapping_sub(side / 2);
                let y = (point / width + tap / side).wrapping_sub(side / 2);
                if x < width && y < input.len().div_ceil(width) {
                    for (value, weights) in input[y * width + x].iter().zip(weights.chunks(outputs))
                    {
                        sums.iter_mut()
                            .zip(weights)
                            .for_each(|(sum, weight)| *sum += value * weight);
                    }
                }
            }
        }
        out
    }

    fn convolution(&mut self, input: &Planes, side: usize, outputs: usize) -> Planes {
        self.say(format!("conv {side} {side} {} {outputs} 1 1", input[0].len()));
        self.product(input, side, outputs)
    }

    fn dense(&mut self, input: &Planes, outputs: usize) -> Planes {
        self.say(format!("dense {} {outputs}", input[0].len()));
        self.product(input, 1, outputs)
    }

    fn affine(&mut self, input: &Planes, outputs: usize) -> Planes {
        let sums = self.dense(input, outputs);
        self.say(format!("bias {outputs}"));
        sum(&sums, &vec![self.floats(outputs, 0.0, 0.3)])
    }

    fn activate(&mut self, input: &Planes) -> Planes {
        self.say("activation");
        self.say_since(11, if self.version >= 17 { "ACTIVATION_SILU" } else { "ACTIVATION_MISH" });
        map(input, |_, x| match self.version {
            ..11 => x.max(0.0),
            11..17 => x * x.exp().ln_1p().tanh(),
            _ => silu(x),
        })
    }

    fn norm(&mut self, input: &Planes) -> Planes {
        let channels = input[0].len();
        self.say(format!("norm {channels} 0.001 1 1"));
        let [means, variances, scales, biases] =
            [0.0, 1.0, 1.0, 0.0].map(|middle| self.floats(channels, middle, 0.3));
        let normal = |c: usize, x| (x - means[c]) / (variances[c] + 0.001_f32).sqrt();
        self.activate(&map(input, |c, x| normal(c, x) * scales[c] + biases[c]))
    }

    fn rms(&mut self, input: &Planes, more: &str) -> Planes {
        let channels = input[0].len();
        self.say(format!("rms {channels} 0.001 {more}"));
        let scales = self.floats(channels, 1.0, 0.3);
        let normal = |point: &Vec<f32>| {
            let rms = (point.iter().map(|x| x * x).sum::<f32>() / channels as f32 + 0.001).sqrt();
            point.iter().zip(&scales).map(|(x, scale)| x / rms * scale).collect()
        };
        input.iter().map(normal).collect()
    }

    /// The activated channels, and the pooled ones.
    fn pooling(&mut self, input: &Planes, side: usize) -> [Planes; 2] {
        let (regular, other) =
            (self.convolution(input, side, 10), self.convolution(input, side, 7));
        let pooled = pooled(&self.norm(&other), false);
        let shifts = self.dense(&pooled, 10);
        [self.norm(&map(&regular, |c, x| x + shifts[0][c])), pooled]
    }

    /// Four heads of 6 channels share two of keys, whose values have 5.
    fn attention(&mut self, trunk: &Planes, is_learned: bool) -> Planes {
        self.say(format!("transformer_attention_block name 4 2 6 5 1 {}", u8::from(is_learned)));
        let normal = self.rms(trunk, "");
        let [queries, keys, values] = [24, 12, 10].map(|outputs| self.dense(&normal, outputs));
        // The file has the last layer before the frequencies, which are needed first.
        let (start, rng) = (self.file.len(), self.rng.clone());
        let out = self.dense(&vec![vec![0.0; 20]], trunk[0].len());
        let frequencies = if is_learned {
            self.say("frequencies 2 3 2");
            self.floats(12, 0.0, 1.0)
        } else {
            self.say("theta 100");
            [0.0, 1.0, 1.0, 0.0, 100.0_f32.powf(-2.0 / 3.0), 0.0].repeat(2)
        };
        let (width, rest) = (self.width, self.file.split_off(start));
        let turned = |planes: &Planes, point: usize, head: usize, shared: usize| {
            let pairs =
                planes[point][6 * head..].chunks(2).zip(frequencies[6 * shared..][..6].chunks(2));
            Vec::from_iter(pairs.flat_map(|(pair, rates)| {
                let angle = (point % width) as f32 * rates[0] + (point / width) as f32 * rates[1];
                let (sin, cos) = angle.sin_cos();
                [pair[0] * cos - pair[1] * sin, pair[0] * sin + pair[1] * cos]
            }))
        };
        let attend = |point: usize, head: usize| {
            let query = turned(&queries, point, head, head / 2);
            let odds = Vec::from_iter((0..trunk.len()).map(|other| {
                let key = turned(&keys, other, head / 2, head / 2);
                (query.iter().zip(key).map(|(q, k)| q * k).sum::<f32>() / 6.0_f32.sqrt()).exp()
            }));
            let weighted =
                |c: usize| odds.iter().zip(&values).map(|(odds, v)| odds * v[c]).sum::<f32>();
            let total: f32 = odds.iter().sum();
            Vec::from_iter((0..5).map(|c| weighted(head / 2 * 5 + c) / total))
        };
        let mixed =
            (0..trunk.len()).map(|point| (0..4).flat_map(|head| attend(point, head)).collect());
        let later = std::mem::replace(&mut self.rng, rng);
        let out = self.dense(&mixed.collect(), out[0].len());
        self.file.truncate(start);
        self.file.extend(rest);
        self.rng = later;
        out
    }

    /// `o` is ordinary, `g` pools, `n` is nested, `a` and `l` attend, and `f` feeds forward.
    fn block(&mut self, kind: char, trunk: &Planes) -> Planes {
        let channels = trunk[0].len();
        let change = match kind {
            'a' | 'l' => self.attention(trunk, kind == 'l'),
            'f' => {
                self.say(format!("transformer_ffn_block name {channels} 40 1"));
                let normal = self.rms(trunk, "");
                let [first, gates] = [40; 2].map(|outputs| self.dense(&normal, outputs));
                let gated = |(a, b): (&Vec<f32>, Vec<f32>)| {
                    a.iter().zip(b).map(|(&a, b)| silu(a) * b).collect()
                };
                self.dense(&first.iter().zip(gates).map(gated).collect(), channels)
            }
            'g' => {
                self.say("gpool_block name");
                let input = self.norm(trunk);
                let [middle, _] = self.pooling(&input, 3);
                self.convolution(&middle, 3, channels)
            }
            _ => {
                let (words, side, inner) = match kind {
                    'n' => ("nested_bottleneck_block name 2", 1, "go"),
                    _ => ("ordinary_block name", 3, ""),
                };
                self.say(words);
                let input = self.norm(trunk);
                let middle = self.convolution(&input, side, 17);
                let middle = inner.chars().fold(middle, |middle, kind| self.block(kind, &middle));
                let middle = self.norm(&middle);
                self.convolution(&middle, side, channels)
            }
        };
        sum(trunk, &change)
    }
}

impl Reference {
    /// The weights depend on `version`, `blocks` and whether the input has a profile.
    pub fn new(version: usize, blocks: &str, is_binary: bool, input: &Input) -> Self {
        let (rng, width) = (Rng::new(version as u64), input.width);
        let mut w = Writer { file: Vec::new(), rng, version, is_binary, width };
        w.say(format!("random {version} 22 19"));
        w.say_since(13, "20 20 20 20 40 0.25 150");
        let imitates = !input.profile.is_empty();
        w.say_since(15, if imitates { "1 0 0 0 0 0 0 0" } else { "0 0 0 0 0 0 0 0" });
        w.say(format!("trunk {} 20 17 10 7 7", blocks.len()));
        w.say_since(15, if version >= 17 { "1 0 0 0 0 0" } else { "0 0 0 0 0 0" });
        let features = |&bits: &u32| (0..22).map(|feature| (bits >> feature & 1) as f32).collect();
        let first = w.convolution(&input.points.iter().map(features).collect(), 5, 20);
        let mut shifts = w.dense(&vec![input.globals.into()], 20);
        if imitates {
            w.say(format!("profile {}", input.profile.len()));
            let hidden = [24, 18].into_iter().fold(vec![input.profile.clone()], |row, outputs| {
                let sums = w.affine(&row, outputs);
                w.activate(&sums)
            });
            shifts = sum(&shifts, &w.dense(&hidden, 20));
        }
        let trunk = map(&first, |c, x| x + shifts[0][c]);
        let trunk = blocks.chars().fold(trunk, |trunk, kind| w.block(kind, &trunk));
        let tip = if version >= 17 {
            let (normal, biases) = (w.rms(&trunk, "0 0"), w.floats(20, 0.0, 0.3));
            w.activate(&map(&normal, |c, x| x + biases[c]))
        } else {
            w.norm(&trunk)
        };

        w.say("policy");
        w.say_since(17, "2 0 0 0");
        let outputs = if version == 16 { 4 } else { 1 + usize::from(version >= 12) };
        let [planes, mut whole] = w.pooling(&tip, 1);
        let mut policy = w.convolution(&planes, 1, outputs);
        if version >= 15 {
            let hidden = w.affine(&whole, 10);
            whole = w.activate(&hidden);
        }
        policy.extend(w.dense(&whole, outputs));

        w.say("value");
        w.say_since(17, "0 0 0");
        let planes = w.convolution(&tip, 1, 9);
        let planes = w.norm(&planes);
        let hidden = w.affine(&pooled(&planes, true), 12);
        let hidden = w.activate(&hidden);
        let results = w.affine(&hidden, 3).remove(0);
        let lead = 20.0 * w.affine(&hidden, if version >= 9 { 6 } else { 4 })[0][2];
        let ownership = w.convolution(&planes, 1, 1).iter().map(|point| point[0].tanh()).collect();
        let policy = policy.iter().map(|point| point[0]).collect();
        Self { file: w.file, policy, results, lead, ownership }
    }
}
