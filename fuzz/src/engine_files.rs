//! The files that users bring from other engines: networks and opening books.

use std::io::Cursor;

use kiban_alphabeta::book::Book;
use kiban_alphabeta::nnue::{Evaluator, Network};
use kiban_puct::network as go;
use kiban_shogi::play::Node;
use kiban_shogi::setup;

use crate::target::Target;

fn evaluates(file: &[u8]) -> bool {
    let Ok(network) = Network::read(&mut &*file, file.len() as u64) else { return false };
    let Ok(stacks) = network.stack_choice(None, None) else { return false };
    setup::position(setup::START).is_ok_and(|start| {
        let node = Node::of(&start);
        Evaluator::new(network.into(), stacks.into(), 1).value(0, |_| (&node, None));
        true
    })
}

/// A whole network is too large to be found by chance, so the bytes also stand in for parts of one.
fn nn_bin(bytes: &[u8]) -> bool {
    /// The hashes of K-P 64x2-8-8.
    const HASHES: [u32; 2] = [0x3f57_177f, 0x6333_76c8];
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let filler = |count| Vec::from_iter(bytes.iter().copied().chain([0]).cycle().take(count));
    let header = words(&[0x7af3_2f16, HASHES[0] ^ HASHES[1], bytes.len() as u32]);
    let described = [&header, bytes, &words(&HASHES[..1])].concat();
    evaluates(bytes);
    evaluates(&[&header[..4], bytes].concat());
    let compressed = [&header, bytes, &[0; 4], b"COMPRESSED_LEB128", &header[8..], bytes];
    evaluates(&compressed.concat());
    let layers = 8 * (4 + 128) + 8 * (4 + 32) + 4 + 32;
    let rows = filler(2 * 64).repeat(1711);
    evaluates(&[described, rows, words(&HASHES[1..]), filler(layers)].concat())
}

fn book(bytes: &[u8]) -> bool {
    let answers = |bytes: &[u8], extension| {
        let Ok(mut book) = Book::new(Cursor::new(bytes), extension) else { return false };
        let flipped = setup::START.replace(" b ", " w ");
        [setup::START, &flipped].map(|sfen| book.moves(sfen)).iter().all(Result::is_ok)
    };
    answers(bytes, "sbk");
    answers(bytes, "bin");
    answers(&[b"YANE-BINBOOK-V1\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", bytes].concat(), "ybb");
    answers(bytes, "db")
}

fn go_network(bytes: &[u8]) -> bool {
    let Ok(network) = go::Network::read(&mut &*bytes) else { return false };
    let input = go::Input {
        width: 3,
        points: vec![0x3f_ffff; 6],
        globals: Default::default(),
        profile: Vec::new(),
    };
    let space = &mut go::Workspace::new(go::Instructions::available()[0]);
    network.evaluate(&input, 0.5, space).policy.len() == 7
}

pub static TARGETS: &[Target] = &[
    Target { name: "go_network", parse: go_network, examples: &[include_str!("go_network.txt")] },
    Target { name: "nn_bin", parse: nn_bin, examples: &["Features=K+P[1710->64x2],Network=SFNN"] },
    Target {
        name: "book",
        parse: book,
        examples: &[
            "#YANEURAOU-DB2016 1.00\nsfen 4k4/9/9/9/9/9/9/9/4K4 w 2Pg 9\nG*5b none -1 0\n\
             sfen lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b - 1\n7g7f 3c3d 9 32 2\n",
            "sfen lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b -\n2g2f\nsfen 9 b -",
        ],
    },
];
