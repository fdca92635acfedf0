//! Networks in YaneuraOu's format, held to a plain reference.

mod reference;

use std::sync::Arc;

use kiban_alphabeta::model::Model;
use kiban_alphabeta::nnue::{Evaluator, Network};
use kiban_alphabeta::search::{NO_MOVE, SearchPosition};
use kiban_alphabeta::{ShogiPosition, TrainableGame};
use kiban_game::{Game, Player, Rng};
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use self::reference::{Family, Reference};

const DIVISOR: i32 = 3;

fn read(file: &[u8]) -> Result<Network, String> {
    Network::read(&mut &*file, file.len() as u64)
}

fn refusal(file: &[u8]) -> String {
    read(file).err().expect("the file was accepted")
}

/// The position with the other side to move.
fn passed(game: &Shogi) -> Shogi {
    let (now, next) = if game.to_move() == Player::BLACK { (" b ", " w ") } else { (" w ", " b ") };
    Shogi::from_setup(&game.sfen().replacen(now, next, 1)).unwrap()
}

/// Makes moves and passes and takes them back at random, and evaluates only now and then.
fn check_random_walks(reference: &Reference, description: &str, name: &str) {
    let network = Arc::new(read(&reference.file(description)).unwrap());
    assert_eq!(network.name(), name);
    let (mut rng, model) = (Rng::new(1), Arc::new(Model::built_in::<ShogiPosition>().unwrap()));
    let mut values = std::collections::BTreeSet::new();
    for (setup, period) in [
        ("", 1),
        ("3R3nl/l1+P2sgk1/5p3/P1S1pnpGp/1P1PsN1p1/1G1p1PP1P/2N1PS3/3KG4/L6RL w P2b3p 100", 3),
        ("lnsgkgsnl/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1", 12),
        ("9/9/2+r3+n2/4k4/9/4K4/2+L3+B2/9/9 b Pp 1", 2),
        ("4k4/9/9/9/9/9/9/9/9 b 2G18P2r2b4s4n4l 1", 2),
    ] {
        let start = Position {
            game: "shogi".into(),
            setup: setup.into(),
            moves: Vec::new(),
            role: Player::BLACK,
        };
        let mut pos = ShogiPosition::open(&start, model.clone()).unwrap();
        pos.evaluate_with(Evaluator::new(network.clone(), DIVISOR));
        let mut games = vec![Shogi::from_setup(setup).unwrap()];
        for _ in 0..500 {
            let mut game = games[games.len() - 1].clone();
            if rng.below(period) == 0 {
                let expected = (reference.output(&game.sfen()) / DIVISOR).clamp(-31_753, 31_753);
                assert_eq!(pos.raw_evaluation(), expected, "{name}: {}", game.sfen());
                assert_eq!(pos.evaluate(), expected * 100 / 90);
                values.insert(expected);
            }
            let moves = pos.root_moves(true);
            match (rng.below(12), rng.pick(&moves)) {
                (0, _) if !pos.is_forced() => {
                    pos.make(NO_MOVE);
                    games.push(passed(&game));
                }
                (4.., Some(mv)) => {
                    game.replay(&pos.text(mv)).unwrap();
                    pos.make(mv);
                    games.push(game);
                }
                _ if games.len() > 1 => {
                    pos.unmake();
                    games.pop();
                }
                _ => {}
            }
        }
    }
    assert!(values.len() > 300, "{name} gave only {} values", values.len());
}

#[test]
fn kept_up_values_are_those_of_the_reference() {
    for (family, width, hidden, name) in [
        (Family::KP, 256, [32, 32], "K-P 256x2-32-32"),
        (Family::HalfKP, 64, [8, 96], "HalfKP 64x2-8-96"),
        (Family::Sfnn, 128, [15, 32], "SFNN-128"),
    ] {
        check_random_walks(
            &Reference::random(family, width, hidden),
            "words that say nothing",
            name,
        );
    }
}

#[test]
#[ignore = "needs over a gigabyte of memory"]
fn so_are_those_of_networks_of_full_size() {
    for (family, width, hidden, name) in [
        (Family::HalfKP, 256, [32, 32], "HalfKP 256x2-32-32"),
        (Family::HalfKP, 1024, [8, 64], "HalfKP 1024x2-8-64"),
        (Family::Sfnn, 1536, [15, 32], "SFNN-1536"),
    ] {
        check_random_walks(
            &Reference::random(family, width, hidden),
            "words that say nothing",
            name,
        );
    }
}

#[test]
fn the_usual_shapes_are_told_apart() {
    for (width, hidden @ [first, second]) in
        [(512, [16, 32]), (512, [8, 64]), (768, [16, 64]), (1024, [8, 32]), (1024, [8, 96])]
    {
        let network = read(&Reference::random(Family::KP, width, hidden).file("")).unwrap();
        assert_eq!(network.name(), format!("K-P {width}x2-{first}-{second}"));
    }
}

#[test]
fn a_file_of_another_length_is_refused() {
    for (family, hidden, name) in
        [(Family::KP, [32, 32], "K-P 128x2-32-32"), (Family::Sfnn, [15, 32], "SFNN-128")]
    {
        let file = Reference::random(family, 128, hidden).file("a");
        for length in (0..400).chain([file.len() / 2]) {
            assert!(refusal(&file[..length]).contains("short"), "{name}: {length}");
        }
        assert_eq!(refusal(&file[..file.len() - 5]), format!("it is 5 bytes too short for {name}"));
        let huge = Network::read(&mut &*file, 1 << 50).err().unwrap();
        assert!(huge.contains("bytes too long"), "{huge}");
    }
}

#[test]
fn a_damaged_header_is_refused() {
    let file = Reference::random(Family::KP, 64, [32, 32]).file("");
    let layers_hash = 16 + 2 * 64 * 1711;
    for place in (0..16).chain(layers_hash..layers_hash + 4) {
        for bit in 0..8 {
            let mut damaged = file.clone();
            damaged[place] ^= 1 << bit;
            assert!(read(&damaged).is_err(), "byte {place}, bit {bit}");
        }
    }
    assert!(refusal(b"kiban alphabeta-model 1\n").contains("not a network in YaneuraOu's format"));
}

#[test]
fn damaged_compressed_weights_are_refused() {
    let file = Reference::random(Family::Sfnn, 128, [16, 32]).file("");
    for byte in [0x80, 0] {
        let mut damaged = file.clone();
        damaged[10_000..11_000].fill(byte);
        assert_eq!(refusal(&damaged), "its compressed weights are damaged");
    }
}

#[test]
fn another_architecture_is_refused_by_name() {
    let reference = Reference::random(Family::KP, 64, [32, 32]);
    for (description, expected) in [
        (
            "Features=HalfKPE9(Friend)[1128492->256x2],Network=Affine",
            "is HalfKPE9(Friend)[1128492->256x2],",
        ),
        (
            "Features=HalfKP(Friend)[41024->256x2],Network=Affine",
            "is HalfKP(Friend)[41024->256x2],",
        ),
        (
            "Features=HalfKA_hm2(Friend)[73305->1536x2],Network=SFNN-1536{LayerStack=81}",
            "=81}, and",
        ),
        (
            "Features=K+P[1710->64x2],Network=Affine",
            "too long for K-P 64x2-32-32 (its header says K+P",
        ),
    ] {
        let cause = refusal(&[reference.file(description), vec![0; 99]].concat());
        assert!(cause.contains(expected), "{cause}");
    }
}

#[test]
fn an_sfnn_has_the_layers_that_its_name_gives() {
    for hidden @ [first, second] in [[16, 32], [7, 64]] {
        let description = format!(
            "ModelType=SFNNWithoutPsqt;Features=HalfKA_hm2(Friend)[73305->128x2],\
             Network=SFNN_HALFKAHM2_128_{first}_{second}_K3K3{{LayerStack=9}}"
        );
        let name = format!("SFNN-128-{first}-{second}");
        check_random_walks(&Reference::random(Family::Sfnn, 128, hidden), &description, &name);
    }
}

#[test]
fn a_header_that_contradicts_the_weights_is_refused() {
    let plain = Reference::random(Family::KP, 64, [32, 32]);
    let sfnn = Reference::random(Family::Sfnn, 128, [15, 32]);
    let mirrored = "Features=HalfKA_hm2(Friend)[73305->128x2],Network=SFNN_HALFKAHM2_128_15_32";
    for (reference, description, expected) in [
        (&plain, "Features=K+P[1710->64x2],Network=Affine(SqrClippedReLU[32])", "SqrClippedReLU"),
        (&plain, "Features=K+P[1710->64x2],qa=255", "qa is not 127"),
        (&plain, "Features=HalfKP(Friend)[125388->64x2]", "those of K-P"),
        (&sfnn, &format!("{mirrored}_K3K3_PROGRESS8{{LayerStack=72}}"), "PROGRESS8"),
        (&sfnn, &format!("{mirrored}_HAND4{{LayerStack=9}}"), "HAND4"),
        (&sfnn, "Features=HalfKA2(Friend)[73305->128x2],Network=SFNN-128", "HalfKA2"),
    ] {
        let cause = refusal(&reference.file(description));
        assert!(cause.contains(expected), "{cause}");
    }
}

#[test]
fn stacks_that_the_folder_chooses_by_progress_are_refused() {
    let network = read(&Reference::random(Family::Sfnn, 128, [15, 32]).file("")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let check = |choice| network.check_stack_choice(&folder.path().join("nn.bin"), choice);
    assert_eq!(check(None), Ok(()));
    assert!(check(Some("progress8kpabs")).unwrap_err().contains("progress8kpabs"));
    std::fs::write(folder.path().join("progress.bin"), "").unwrap();
    assert!(check(None).unwrap_err().contains("progress.bin"));
    assert_eq!(check(Some("kingrank9")), Ok(()));
}
