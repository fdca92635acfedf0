//! Random networks: their files, and their values worked out plainly from an SFEN's text.

use kiban_game::{Player, Rng};
use kiban_shogi::mate::{attacks, squares};
use kiban_shogi::play::Node;
use kiban_shogi::rsshogi::board::Position;

/// A feature set's name, its number of features and its hash.
const SETS: [(&str, usize, u32); 9] = [
    ("K-P", 1710, 0x3f57_17ff),
    ("K-A2", 1791, 0x97d5_765e),
    ("HalfKP", 125_388, 0x5d69_d5b8),
    ("HalfKPE9", 1_128_492, 0x5d69_d5b8),
    ("HalfKP_vm", 69_660, 0x0b6b_1d9a),
    ("HalfKA1", 138_510, 0x5f13_4cb8),
    ("HalfKA_hm1", 76_950, 0x7f13_4cb8),
    ("HalfKA2", 131_949, 0x5f23_4cb8),
    ("HalfKA_hm2", 73_305, 0x7f23_4cb8),
];

struct Dense {
    biases: Vec<i32>,
    rows: Vec<Vec<i8>>,
}

impl Dense {
    fn random(rng: &mut Rng, inputs: usize, outputs: usize) -> Self {
        let most = if inputs > 128 { 12 } else { 60 };
        let mut draw = |most: i32| rng.below(2 * most as usize + 1) as i32 - most;
        let biases = (0..outputs).map(|_| draw(3000) + 1000).collect();
        // The padding is random too, and must have no effect.
        let row = |_| (0..inputs.next_multiple_of(32)).map(|_| draw(most) as i8).collect();
        Self { biases, rows: (0..outputs).map(row).collect() }
    }

    fn apply(&self, inputs: &[i32]) -> Vec<i32> {
        let dot = |row: &[i8]| row.iter().zip(inputs).map(|(&w, x)| i32::from(w) * x).sum::<i32>();
        self.rows.iter().zip(&self.biases).map(|(row, bias)| bias + dot(row)).collect()
    }
}

pub struct Reference {
    set: (&'static str, usize, u32),
    is_sfnn: bool,
    width: usize,
    hidden: [usize; 2],
    /// The biases, and then a row for each feature.
    transformer: Vec<i16>,
    stacks: Vec<[Dense; 3]>,
}

impl Reference {
    /// `name` is such as `K-P 256x2-32-32` or `SFNN HalfKA2 128-7-64`. An SFNN has 9 stacks.
    pub fn random(name: &str) -> Self {
        let (is_sfnn, name) = (name.starts_with("SFNN"), name.trim_start_matches("SFNN "));
        let (set, sizes) = name.split_once(' ').unwrap();
        let set @ (_, features, _) = SETS.into_iter().find(|it| it.0 == set).unwrap();
        let sizes =
            Vec::from_iter(sizes.replace("x2", "").split('-').map(|it| it.parse().unwrap()));
        let (width, hidden): (usize, _) = (sizes[0], [sizes[1], sizes[2]]);
        let rng = &mut Rng::new(width as u64);
        let (stacks, inputs, outputs) = match is_sfnn {
            true => (9, [width, 2 * hidden[0]], hidden[0].next_multiple_of(8)),
            false => (1, [2 * width, hidden[0]], hidden[0]),
        };
        // A run of prime length is repeated, which is quick and still gives every row its own values.
        let weight =
            |place| if place % 97 == 0 { rng.bits() as i16 } else { rng.below(41) as i16 - 19 };
        let mut transformer = Vec::from_iter((0..250_007).map(weight));
        transformer = transformer.repeat((features + 1) * width / 250_007 + 1);
        transformer.truncate((features + 1) * width);
        let sizes = [(inputs[0], outputs), (inputs[1], hidden[1]), (hidden[1], 1)];
        let stack = |_| sizes.map(|(inputs, outputs)| Dense::random(rng, inputs, outputs));
        Self { set, is_sfnn, width, hidden, transformer, stacks: (0..stacks).map(stack).collect() }
    }

    /// Gives it `count` stacks, each of which puts out its own number, whatever the position.
    pub fn with_numbered_stacks(self, count: i32) -> Self {
        let blank = |Dense { biases, rows }: &Dense| Dense {
            biases: vec![0; biases.len()],
            rows: vec![vec![0; rows[0].len()]; rows.len()],
        };
        let stack = |number| {
            let mut layers = self.stacks[0].each_ref().map(blank);
            layers[2].biases[0] = number;
            layers
        };
        Self { stacks: (0..count).map(stack).collect(), ..self }
    }

    pub fn file(&self, description: &str) -> Vec<u8> {
        let mut layers = 0xec42_e90d ^ (2 * self.width as u32);
        for outputs in [self.hidden[0], self.hidden[1], 1] {
            layers = (0xcc03_dae4 + outputs as u32) ^ (layers >> 1) ^ (layers << 31);
            layers = layers.wrapping_add(if outputs > 1 { 0x538d_24c7 } else { 0 });
        }
        let (transformer, layers) = match self.is_sfnn {
            true => (0x5f13_4ab8, 0x6333_718a),
            false => (self.set.2 ^ (2 * self.width as u32), layers),
        };
        let header = [0x7af3_2f16, transformer ^ layers, description.len() as u32];
        let mut file = header.map(u32::to_le_bytes).concat();
        file.extend(description.bytes().chain(transformer.to_le_bytes()));
        for block in <[_; 2]>::from(self.transformer.split_at(self.width)) {
            if self.is_sfnn {
                compress(block, &mut file);
            } else {
                block.iter().for_each(|weight| file.extend_from_slice(&weight.to_le_bytes()));
            }
        }
        for stack in &self.stacks {
            file.extend(layers.to_le_bytes());
            for Dense { biases, rows } in stack {
                file.extend(biases.iter().flat_map(|bias| bias.to_le_bytes()));
                file.extend(rows.concat().into_iter().map(|weight| weight as u8));
            }
        }
        file
    }

    /// The output, before any division by `FV_SCALE`.
    pub fn output(&self, sfen: &str) -> i32 {
        let is_black = sfen.split(' ').nth(1) == Some("b");
        let views = [is_black, !is_black].map(|is_black| pieces(sfen, is_black));
        let sums = [0, 1].map(|it| self.sums(&views[it], sfen, is_black == (it == 0)));
        let clip = |sums: &[i32]| Vec::from_iter(sums.iter().map(|sum| (sum >> 6).clamp(0, 127)));
        if !self.is_sfnn {
            let inputs = Vec::from_iter(sums.concat().iter().map(|&sum| sum.clamp(0, 127).into()));
            let [first, second, last] = &self.stacks[0];
            return last.apply(&clip(&second.apply(&clip(&first.apply(&inputs)))))[0];
        }
        let doubled = |sum: i16| i32::from(sum.wrapping_add(sum)).clamp(0, 254);
        let half = self.width / 2;
        let products = sums.map(|sums| {
            Vec::from_iter((0..half).map(|i| doubled(sums[i]) * doubled(sums[half + i]) / 512))
        });
        let [ours, theirs] = views.map(|pieces| own_king(&pieces) % 9 / 3);
        let [first, second, last] = &self.stacks[3 * ours + theirs];
        let sums = first.apply(&products.concat());
        let (sums, shortcut) = sums.split_at(self.hidden[0]);
        let squares = sums.iter().map(|&sum| (i64::from(sum).pow(2) >> 19).min(127) as i32);
        let inputs = Vec::from_iter(squares.chain(clip(sums)));
        last.apply(&clip(&second.apply(&inputs)))[0] + shortcut.iter().sum::<i32>()
    }

    fn sums(&self, pieces: &[usize], sfen: &str, is_black: bool) -> Vec<i16> {
        let (king, name) = (own_king(pieces), self.set.0);
        let mirrors = king / 9 > 4 && name.contains('_');
        let mirror = |at: usize| if mirrors { 9 * (8 - at / 9) + at % 9 } else { at };
        let position = kiban_shogi::setup::position(sfen).ok().filter(|_| name == "HalfKPE9");
        let contest = |piece: usize| {
            let (Some(position), 90..) = (&position, piece) else { return 0 };
            let at = if is_black { (piece - 90) % 81 } else { 80 - (piece - 90) % 81 };
            let count = |is_black| attackers(position, at, is_black).min(2);
            3 * count(is_black) + count(!is_black)
        };
        let mut sums = self.transformer[..self.width].to_vec();
        for &piece in pieces {
            let seen = if piece < 90 {
                piece
            } else {
                piece - (piece - 90) % 81 + mirror((piece - 90) % 81)
            };
            let shared = if seen >= 1629 { seen - 81 } else { seen };
            let features = match (name, piece) {
                ("K-A2", 1548..) => vec![shared, piece + 81],
                ("K-P" | "K-A2", _) => vec![piece],
                ("HalfKA1" | "HalfKA_hm1", _) => vec![1710 * mirror(king) + seen],
                ("HalfKA2" | "HalfKA_hm2", _) => vec![1629 * mirror(king) + shared],
                (_, 1548..) => vec![],
                _ => vec![1548 * (81 * contest(piece) + mirror(king)) + seen],
            };
            for feature in features {
                let row = &self.transformer[(feature + 1) * self.width..];
                sums.iter_mut().zip(row).for_each(|(sum, &weight)| *sum = sum.wrapping_add(weight));
            }
        }
        sums
    }
}

fn attackers(position: &Position, at: usize, is_black: bool) -> usize {
    let node = Node::of(position);
    let board = node.view(Player::BLACK);
    let side = usize::from(!is_black);
    let reaches =
        |&from: &u8| attacks(side, board.kind_at(from), from, board.occupied()) >> at & 1 == 1;
    squares(board.pieces(side)).filter(reaches).count()
}

fn own_king(pieces: &[usize]) -> usize {
    pieces.iter().find(|piece| (1548..1629).contains(*piece)).map_or(44, |piece| piece - 1548)
}

/// The format's number for each piece, as one player sees it.
fn pieces(sfen: &str, is_black: bool) -> Vec<usize> {
    let fields: Vec<&str> = sfen.split(' ').collect();
    let owner = |letter: char| usize::from(letter.is_uppercase() != is_black);
    let mut pieces = Vec::new();
    for (rank, row) in fields[0].split('/').enumerate() {
        let (mut file, mut name) = (9, String::new());
        for letter in row.chars() {
            name.push(letter.to_ascii_uppercase());
            if let Some(empty) = letter.to_digit(10) {
                (file, name) = (file - empty as usize, String::new());
            } else if letter != '+' {
                let names = ["P", "L", "N", "S", "G", "B", "+B", "R", "+R", "K"];
                let plane = names.iter().position(|&known| known == name).unwrap_or(4);
                (file, name) = (file - 1, String::new());
                let at = if is_black { 9 * file + rank } else { 80 - 9 * file - rank };
                pieces.push(90 + 81 * (2 * plane + owner(letter)) + at);
            }
        }
    }
    for held in fields[2].trim_matches('-').split_inclusive(char::is_alphabetic) {
        let (count, letter) =
            (held[..held.len() - 1].parse().unwrap_or(1), held.chars().last().unwrap());
        let kind = "PLNSGBR".find(letter.to_ascii_uppercase()).unwrap();
        let first =
            [1, 39, 49, 59, 69, 79, 85][kind] + owner(letter) * [19, 5, 5, 5, 5, 3, 3][kind];
        pieces.extend(first..first + count);
    }
    let in_play = pieces.iter().filter(|&&piece| piece < 1548).count();
    pieces.extend(vec![0; 38 - in_play]);
    pieces
}

fn compress(numbers: &[i16], file: &mut Vec<u8>) {
    let mut bytes = Vec::new();
    for mut number in numbers.iter().copied() {
        while !(-64..64).contains(&number) {
            bytes.push(number as u8 | 128);
            number >>= 7;
        }
        bytes.push(number as u8 & 127);
    }
    file.extend(b"COMPRESSED_LEB128".iter().chain(&(bytes.len() as u32).to_le_bytes()));
    file.append(&mut bytes);
}
