//! Networks in KataGo's format, held to a plain reference.

mod reference;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use kiban_game::Rng;
use kiban_puct::network::{Input, Instructions, Network, PROFILE_FEATURES, Workspace};

use self::reference::Reference;

fn random_input(width: usize, height: usize) -> Input {
    let mut rng = Rng::new(1);
    let globals = std::array::from_fn(|_| rng.fraction() - 0.5);
    let points = (0..width * height).map(|_| (rng.bits() & rng.bits()) as u32 >> 10 | 1).collect();
    Input { width, points, globals, profile: Vec::new() }
}

fn read(file: &[u8]) -> Result<Network, String> {
    Network::read(&mut &*file)
}

fn refusal(file: &[u8]) -> String {
    read(file).err().expect("the file was accepted")
}

fn gzipped(file: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_and_block_gives_the_plain_values_on_every_path() {
    let formats =
        [(8, "og"), (9, "o"), (11, "n"), (12, "g"), (14, "n"), (15, "no"), (16, "o"), (17, "aflo")];
    for (version, blocks) in formats {
        let first = Reference::new(version, blocks, version % 2 == 0, &random_input(2, 2));
        let network = read(&if version < 12 { gzipped(&first.file) } else { first.file }).unwrap();
        let mut spaces = Vec::from_iter(Instructions::available().into_iter().map(Workspace::new));
        for (width, height) in [(9, 9), (2, 2), (7, 11), (16, 4), (15, 8), (11, 11)] {
            let input = random_input(width, height);
            let expected = Reference::new(version, blocks, true, &input);
            for space in &mut spaces {
                let found = network.evaluate(&input, 0.0, space);
                let all =
                    [found.policy, found.results.into(), vec![found.lead / 20.0], found.ownership];
                let wanted = [
                    &expected.policy[..],
                    &expected.results,
                    &[expected.lead / 20.0],
                    &expected.ownership,
                ];
                assert_eq!(all.each_ref().map(Vec::len), wanted.map(<[f32]>::len));
                for (found, wanted) in all.concat().into_iter().zip(wanted.concat()) {
                    assert!(
                        (found - wanted).abs() < 0.005,
                        "{version} {width}: {found}, not {wanted}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_network_that_imitates_people_reads_their_profile() {
    let profile = Vec::from_iter((0..PROFILE_FEATURES).map(|place| (place % 3) as f32));
    let input = Input { profile, ..random_input(5, 5) };
    let expected = Reference::new(15, "no", true, &input);
    let network = read(&expected.file).unwrap();
    assert!(network.imitates);
    let found = network.evaluate(&input, 0.0, &mut Workspace::new(Instructions::available()[0]));
    let errors = found.policy.iter().zip(&expected.policy).map(|(a, b)| (a - b).abs());
    assert!(errors.fold(0.0, f32::max) < 0.005);
}

#[test]
fn a_damaged_huge_or_unknown_file_is_refused_with_its_cause() {
    let reference = |is_binary| Reference::new(15, "no", is_binary, &random_input(2, 2)).file;
    let (binary, text) = (reference(true), String::from_utf8(reference(false)).unwrap());
    for (old, new, cause) in [
        ("random 15", "random 18", "its format is 18, and Kiban reads 8 to 17"),
        ("random 15", "random 5", "its format is 5"),
        ("random 15", "<html> <body>", "not a network in KataGo's format"),
        ("0 0 0 0 0 0 0 0", "2 0 0 0 0 0 0 0", "unusable number '2' (in the header)"),
        ("0 0 0 0 0 0 0 0", "0 0 0 7 0 0 0 0", "newer than this Kiban"),
        ("ordinary_block", "wavelet_block", "unknown kind wavelet_block"),
        ("ACTIVATION_MISH", "ACTIVATION_GELU", "unknown activation ACTIVATION_GELU"),
        ("conv 5 5 22 20", "conv 5 5 22 99999999999", "unusable number '99999999999' (in conv)"),
        ("norm 20", "norm 21", "21 channels where 20 belong (in norm)"),
        ("bias 3\n", "bias 3\nnan ", "unusable number 'nan'"),
    ] {
        let found = refusal(text.replacen(old, new, 1).as_bytes());
        assert!(found.contains(cause), "{found}");
    }
    assert!(refusal(&[&binary[..], b"more"].concat()).contains("goes on after its last layer"));
    for length in (20..binary.len() - 2).step_by(4999) {
        read(&binary[..length]).err().expect("a part was accepted");
    }
    let mut packed = gzipped(&binary);
    assert!(refusal(&packed[..packed.len() / 2]).contains("cut short"));
    let checksum = packed.len() - 6;
    packed[checksum] ^= 1;
    assert!(refusal(&packed).contains("damaged"));
}
