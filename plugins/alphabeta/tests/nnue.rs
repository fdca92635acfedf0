//! Networks in YaneuraOu's format, held to a plain reference.

mod reference;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use kiban_alphabeta::nnue::{Evaluator, Network};
use kiban_alphabeta::search::{NO_MOVE, SearchPosition};
use kiban_alphabeta::{ShogiPosition, TrainableGame};
use kiban_game::{Game, Player, Rng};
use kiban_network::Model;
use kiban_shogi::Shogi;

use self::reference::Reference;

const DIVISOR: i32 = 3;
static MODEL: LazyLock<Arc<Model>> =
    LazyLock::new(|| Model::built_in(ShogiPosition::LAYOUT).unwrap().into());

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
fn check_random_walks(name: &str, description: &str) {
    let reference = Reference::random(name);
    let network = Arc::new(read(&reference.file(description)).unwrap());
    assert_eq!(network.name(), name);
    let mut rng = Rng::new(1);
    let mut values = std::collections::BTreeSet::new();
    for (setup, period) in [
        ("", 1),
        ("3R3nl/l1+P2sgk1/5p3/P1S1pnpGp/1P1PsN1p1/1G1p1PP1P/2N1PS3/3KG4/L6RL w P2b3p 100", 3),
        ("lnsgkgsnl/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1", 12),
        ("9/9/2+r3+n2/4k4/9/4K4/2+L3+B2/9/9 b Pp 1", 2),
        ("4k4/9/9/9/9/9/9/9/9 b 2G18P2r2b4s4n4l 1", 2),
    ] {
        let mut pos = ShogiPosition::open_start(setup, &MODEL).unwrap();
        let stacks = network.stack_choice(None, None).unwrap();
        pos.evaluate_with(Evaluator::new(network.clone(), stacks.into(), DIVISOR));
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
    for name in [
        "K-P 256x2-32-32",
        "K-A2 96x2-12-20",
        "HalfKP 64x2-8-96",
        "HalfKPE9 16x2-16-32",
        "HalfKP_vm 32x2-32-32",
        "SFNN HalfKA1 32-15-32",
        "SFNN HalfKA_hm1 96-15-64",
        "SFNN HalfKA2 64-7-64",
        "SFNN HalfKA_hm2 128-15-32",
    ] {
        check_random_walks(name, "words that say nothing");
    }
}

#[test]
#[ignore = "needs over a gigabyte of memory"]
fn so_are_those_of_networks_of_full_size() {
    check_random_walks("HalfKP 256x2-32-32", "");
    check_random_walks("SFNN HalfKA_hm2 1536-15-32", "");
    let header = "Features=HalfKA2(Friend)[131949->1024x2],Network=SFNN-1024{LayerStack=9}";
    check_random_walks("SFNN HalfKA2 1024-7-64", header);
}

#[test]
fn the_usual_shapes_are_told_apart() {
    for sizes in ["512x2-16-32", "512x2-8-64", "768x2-16-64", "1024x2-8-32", "1024x2-8-96"] {
        let name = format!("K-P {sizes}");
        assert_eq!(read(&Reference::random(&name).file("")).unwrap().name(), name);
    }
    for sizes in ["1024-7-64", "1024-15-64", "1536-15-32", "2304-15-64", "3072-7-64"] {
        let name = format!("SFNN K-A2 {sizes}");
        assert_eq!(read(&Reference::random(&name).file("")).unwrap().name(), name);
    }
}

#[test]
fn a_file_of_another_length_is_refused() {
    for name in ["K-P 128x2-32-32", "SFNN K-P 128-15-32"] {
        let file = Reference::random(name).file("a");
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
    let file = Reference::random("K-P 64x2-32-32").file("");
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
    let file = Reference::random("SFNN K-P 128-16-32").file("");
    for byte in [0x80, 0] {
        let mut damaged = file.clone();
        damaged[10_000..11_000].fill(byte);
        assert!(refusal(&damaged).contains("are damaged"));
    }
}

#[test]
fn another_architecture_is_refused_by_name() {
    let reference = Reference::random("K-P 64x2-32-32");
    for (features, expected) in [
        ("HalfKPE4(Friend)[501552->256x2]", "is HalfKPE4(Friend)[501552->256x2],"),
        ("HalfKP(Friend)[41024->256x2]", "is HalfKP(Friend)[41024->256x2],"),
        ("K+P[1710->64x2]", "too long for K-P 64x2-32-32 (its header says K+P"),
    ] {
        let file = reference.file(&format!("Features={features},Network=Affine"));
        let cause = refusal(&[file, vec![0; 99]].concat());
        assert!(cause.contains(expected), "{cause}");
    }
}

#[test]
fn an_sfnn_has_the_layers_that_its_name_gives() {
    let header = "Features=K-A2(Friend)[1791->128x2],Network=SFNN_KA2_128_16_32_K3K3{LayerStack=9}";
    check_random_walks("SFNN K-A2 128-16-32", header);
}

#[test]
fn a_header_that_contradicts_the_weights_is_refused() {
    let [plain, sfnn] = ["K-P 64x2-32-32", "SFNN K-P 128-15-32"].map(Reference::random);
    for (reference, description, expected) in [
        (&plain, "Features=K+P[1710->64x2],Network=Affine(SqrClippedReLU[32])", "SqrClippedReLU"),
        (&plain, "Features=K+P[1710->64x2],QA=255", "qa is not 127"),
        (&plain, "Features=HalfKP(Friend)[125388->64x2]", "those of K-P"),
        (&sfnn, "Network=SFNN_KP_128_15_32_K3K3_PROGRESS8{LayerStack=72}", "too short"),
        (&sfnn, "Network=SFNN_KP_128_15_32_C64_S48X2_K3K3", "shards do not fit"),
        (&sfnn, "Features=HalfKA2(Friend)[73305->128x2],Network=SFNN-128", "HalfKA2"),
    ] {
        let cause = refusal(&reference.file(description));
        assert!(cause.contains(expected), "{cause}");
    }
}

/// The stack that a network with `count` of them and this `name` uses for `sfen`.
fn stack(
    name: &str,
    count: i32,
    sfen: &str,
    folder: Option<&Path>,
    mode: Option<&str>,
) -> Result<i32, String> {
    let reference = Reference::random("SFNN K-P 32-15-32").with_numbered_stacks(count);
    let network = read(&reference.file(&format!("Network=SFNN{name}{{LayerStack={count}}}")))?;
    let stacks = network.stack_choice(folder, mode)?;
    let mut pos = ShogiPosition::open_start(sfen, &MODEL).unwrap();
    pos.evaluate_with(Evaluator::new(network.into(), stacks.into(), 1));
    Ok(pos.raw_evaluation())
}

/// White is to move. As each player sees it, its king is on 2h and Black's on 5e.
const HELD: &str = "9/1k7/9/9/4K4/9/9/9/9 w RSN2Pbl 1";

#[test]
fn a_stack_is_chosen_by_the_hands_and_then_the_kings_with_the_mover_first() {
    for (words, zones, [ours, theirs]) in [
        ("HAND4", 2, [1, 0]),
        ("HAND16", 4, [2, 1]),
        ("HAND64", 8, [5, 3]),
        ("HAND64Z", 8, [2, 3]),
        ("HAND256", 16, [5, 11]),
        ("HAND1024", 32, [10, 23]),
        ("KING3_BY_KING3", 3, [2, 1]),
        ("K9K9", 9, [7, 4]),
        ("KING9ZONE_BY_KING9ZONE", 9, [3, 1]),
        ("K13K13Z", 13, [7, 4]),
        ("K21K21", 21, [4, 1]),
        ("K29K29", 29, [12, 1]),
    ] {
        let found = stack(&format!("_KP_32_15_32_{words}"), zones * zones, HELD, None, None);
        assert_eq!(found, Ok(ours * zones + theirs), "{words}");
    }
    assert_eq!(stack("_KP_32_15_32_HAND4_K3K3", 36, HELD, None, None), Ok(2 * 9 + 7));
}

#[test]
fn a_choice_that_the_file_leaves_open_comes_from_its_folder() {
    assert_eq!(stack("-32", 169, HELD, None, None), Ok(7 * 13 + 4));
    assert!(stack("-32", 81, HELD, None, None).unwrap_err().contains("LS_BUCKET_MODE"));
    assert_eq!(stack("-32", 81, HELD, None, Some("k9k9z")), Ok(3 * 9 + 1));
    assert!(stack("-32", 9, HELD, None, Some("hand4")).unwrap_err().contains("do not fit hand4"));

    let folder = tempfile::tempdir().unwrap();
    let chosen = |sfen, mode| stack("-32", 9, sfen, Some(folder.path()), mode);
    assert!(chosen(HELD, Some("progress8kpabs")).unwrap_err().contains("progress.bin"));
    // The 76 weights add up to 0.76, which are the log-odds of 5.45 eighths.
    let weights = 0.01_f64.to_le_bytes().repeat(81 * 1548);
    std::fs::write(folder.path().join("progress.bin"), weights).unwrap();
    assert!(chosen(HELD, None).unwrap_err().contains("progress.bin"));
    let entered = "9/9/9/9/k3K4/9/9/9/9 b - 1";
    for (sfen, mode, expected) in [
        (HELD, "kingrank9", 7),
        (HELD, "progress8ek", 5),
        (entered, "progress8kpabs", 5),
        (entered, "progress8ek", 8),
    ] {
        assert_eq!(chosen(sfen, Some(mode)), Ok(expected), "{mode}");
    }
}
