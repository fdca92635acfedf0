//! Seeded property tests of two promises: each request gets exactly one answer, and no answer is
//! for another position. Each script is sent at once, so its lines arrive during the searches.
//! GGP's test is in `general.rs`.

use kiban_game::{Game, Player, Rng};
use kiban_go::Go;

use crate::support::Talk;

const SEEDS: std::ops::Range<u64> = 0..12;
const STEPS: usize = 80;

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.below(items.len())]
}

#[test]
fn usi() {
    const REFUSED: &[&[u8]] = &[
        b"position",
        b"position startpos moves 7g7e",
        b"position sfen 9/9 b - 1",
        b"position sfen k8/9/9/9/9/9/8P/8P/8K b - 1",
        b"position startpos moves \xff\xff",
    ];
    const LIMITS: &[&[u8]] = &[
        b" infinite",
        b" ponder",
        b" btime -5 wtime 9000000 binc 7",
        b" byoyomi 9000000",
        b" movestogo 40",
        b" nodes 5",
        b" nodes",
        b" depth x",
        b" what 3",
        b" \xff",
    ];
    const OTHERS: &[&str] = &[
        "stop",
        "ponderhit",
        "ponderhit x",
        "gameover win",
        "usinewgame",
        "what",
        "setoption",
        "",
    ];
    for seed in SEEDS {
        let (mut rng, mut talk) = (Rng::new(seed), Talk::start("--set hash_mb=1"));
        // Black has only a king, so the square that a move leaves tells the position.
        let (mut king, mut expected, mut pings) = (None, Vec::new(), 0);
        talk.send("position");
        for _ in 0..STEPS {
            match rng.below(8) {
                0 | 1 => {
                    let file = 2 + rng.below(7);
                    let rank = format!("{}K{}", 9 - file, file - 1);
                    talk.send(format!("position sfen 4k4/9/9/9/9/9/9/9/{rank} b - 1"));
                    king = Some(file);
                }
                2 => {
                    talk.send(pick(&mut rng, REFUSED));
                    king = None;
                }
                3 | 4 => {
                    let limits = [pick(&mut rng, LIMITS), pick(&mut rng, LIMITS)].concat();
                    talk.send([&b"go"[..], &limits].concat());
                    let start = king.map_or("resign".into(), |file| format!("{file}i"));
                    expected.push(format!("bestmove {start}"));
                }
                5 => {
                    let time = pick(&mut rng, &["50", "infinite", "x", "5 6"]);
                    talk.send(format!("go mate {time}"));
                    let start = if king.is_some() { "" } else { "timeout" };
                    expected.push(format!("checkmate {start}"));
                }
                6 => {
                    talk.send("isready");
                    pings += 1;
                }
                _ => drop(talk.send(pick(&mut rng, OTHERS))),
            }
        }
        talk.send("quit");
        let mut lines = talk.exit();
        assert_eq!(lines.extract_if(.., |line| line == "readyok").count(), pings);
        lines.retain(|line| !line.starts_with("info"));
        assert_eq!(lines.len(), expected.len(), "seed {seed}: {lines:?}");
        for (line, start) in lines.iter().zip(expected) {
            assert!(line.starts_with(&start), "seed {seed}: {line} for {start}");
        }
    }
}

#[test]
fn gtp() {
    const VERTICES: &[&str] = &["A1", "B2", "C3", "B1", "A2", "D4", "Z9", "pass"];
    for seed in SEEDS {
        let (mut rng, mut talk) =
            (Rng::new(seed), Talk::start("--algorithm uct --set playouts=20"));
        let mut commands = vec!["boardsize 4".to_owned()];
        for _ in 0..STEPS {
            let colour = pick(&mut rng, &["b", "w"]);
            commands.push(match rng.below(8) {
                0 | 1 => format!("play {colour} {}", pick(&mut rng, VERTICES)),
                2 | 3 => format!("{} {colour}", pick(&mut rng, &["genmove", "lz-genmove_analyze"])),
                4 => format!("lz-analyze {colour} 1"),
                5 => pick(&mut rng, &["clear_board", "undo"]).into(),
                _ => pick(&mut rng, &["boardsize 99", "loadsgf none", "genmove", "what", "komi x"])
                    .into(),
            });
        }
        commands.push("showboard".into());
        for (id, command) in commands.iter().enumerate() {
            talk.send(format!(
                "{id} {command}{}",
                pick(&mut rng, &["", "", "\n", "\n# interrupt"])
            ));
        }
        let out = talk.end().join("\n");
        let responses: Vec<&str> = out.trim_end().split("\n\n").collect();
        assert_eq!(responses.len(), commands.len(), "seed {seed}: {out}");

        // The controller's own game, which follows only what was accepted.
        let mut history: Vec<String> = Vec::new();
        for (id, (command, response)) in commands.iter().zip(responses).enumerate() {
            assert_eq!(response[1..].split([' ', '\n']).next(), Some(&*id.to_string()));
            let game = Go::from_history("size=4", &history).unwrap();
            let words: Vec<&str> = command.split(' ').collect();
            match words[0] {
                _ if response.starts_with('?') => {}
                "play" | "genmove" | "lz-genmove_analyze" => {
                    let text = if words[0] == "play" { command } else { response };
                    let point = game.grid().parse(text.rsplit(' ').next().unwrap());
                    let player = Player::parse(words[1]).unwrap();
                    history.extend(point.map(|point| game.history_text(player, point)));
                }
                "clear_board" => history.clear(),
                "undo" => drop(history.pop().unwrap()),
                "showboard" => {
                    assert!(response.ends_with(game.to_string().trim_end()), "{response}")
                }
                _ => {}
            }
        }
    }
}

#[test]
fn gomocup() {
    const REFUSED: &[&str] = &["0,0,1\n0,0,2", "15,0,1", "what", "1,1,9"];
    const SILENT: &[&[u8]] = &[
        b"yxstop",
        b"INFO folder \x81\xff",
        b"INFO time_left soon",
        b"INFO kiban_set what=1",
        b"yxquerydatabaseall\n7,7\ndone",
    ];
    for seed in SEEDS {
        let (mut rng, mut talk) = (Rng::new(seed), Talk::probe(&["act=wait"]));
        talk.send("START 15\nINFO timeout_turn 9000000");
        let mut expected = vec!["OK".to_owned()];
        for _ in 0..STEPS {
            // We have four in one row, so the move that makes five tells the position.
            let row = rng.below(10);
            let stones =
                format!("0,{row},1\n0,12,2\n1,{row},1\n2,12,2\n2,{row},1\n4,12,2\n3,{row},1");
            let (five, error) = (format!("4,{row}"), "ERROR".to_owned());
            match rng.below(7) {
                0 => {
                    talk.send(format!("BOARD\n{stones}\n14,14,2\nDONE"));
                    expected.push(five);
                }
                1 => {
                    talk.send(format!("YXBOARD\n{stones}\nDONE\nTURN 14,14"));
                    expected.push(five);
                }
                2 => {
                    let command = pick(&mut rng, &["BOARD", "YXBOARD"]);
                    talk.send(format!("{command}\n{}\nDONE\nTURN 9,13", pick(&mut rng, REFUSED)));
                    expected.extend([error.clone(), error]);
                }
                3 => {
                    talk.send(format!("START {}\nBEGIN\nSTART 15", pick(&mut rng, &["99", "x"])));
                    expected.extend([error.clone(), error, "OK".into()]);
                }
                4 => {
                    talk.send("what");
                    expected.push("UNKNOWN".into());
                }
                _ => drop(talk.send(pick(&mut rng, SILENT))),
            }
        }
        // One stop ends every search before it.
        talk.send("yxstop\nEND");
        let lines = talk.exit();
        let answers =
            lines.iter().filter_map(|line| line.split(' ').next()).filter(|&it| it != "MESSAGE");
        assert_eq!(answers.collect::<Vec<_>>(), expected, "seed {seed}");
    }
}
