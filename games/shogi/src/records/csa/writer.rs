//! Writes a CSA file of version 2.2, which has no variations.

use std::fmt::Write;

use kiban_game::{Game, Player, SetupError};
use kiban_records::GameTree;

use super::words::{ENDINGS, HEADERS, NAMES, move_text};
use crate::Shogi;
use crate::records::layout::Layout;
use crate::records::notation::describe;
use crate::records::record::ENDING;

/// The main line of a game as CSA.
pub fn write(tree: &GameTree) -> Result<String, SetupError> {
    let (mut game, mut text) = (Shogi::from_setup(&tree.setup)?, "V2.2\n".to_owned());
    // A comma would start another statement, so a name gets the wide one.
    let plain = |value: &str| value.replace(char::is_control, " ").replace(',', "，");
    let _ = writeln!(text, "N+{}\nN-{}", plain(&tree.players[0]), plain(&tree.players[1]));
    for (key, own) in HEADERS {
        text.extend(tree[GameTree::ROOT].get(own).map(|it| format!("${key}:{}\n", plain(it))));
    }
    text += &start(Layout::of(game.position()));
    for node in tree.line_from(GameTree::ROOT).map(|node| &tree[node]) {
        let mover = game.to_move();
        if let Some((_, usi)) = &node.mv {
            let mv = describe(&game, usi)?;
            let _ = writeln!(text, "{}", move_text(mover, mv.from, mv.to, mv.arriver()));
            game.play(mv.mv);
        } else if let Some(word) = node.get(ENDING) {
            let culprit = ["-", "+"][mover.side()];
            let is_it = |it: &&(&str, &str)| {
                it.1 == word && (!it.0.ends_with("ACTION") || it.0.starts_with(culprit))
            };
            let _ = writeln!(text, "%{}", ENDINGS.iter().find(is_it).map_or("CHUDAN", |it| it.0));
        }
        text.extend(node.time.map(|time| format!("T{}\n", time.as_secs())));
        text.extend(node.comment.lines().map(|line| format!("'*{line}\n")));
        text.extend(node.evaluation.as_ref().map(|it| format!("'** {}\n", it.centipawns)));
    }
    Ok(text)
}

fn start(mut layout: Layout) -> String {
    let (sign, mut text) = (|player: Player| ['+', '-'][player.side()], String::new());
    if let Some((_, squares)) = layout.as_handicap() {
        let mut even = Layout::handicap(&[]);
        let piece = |it: &usize| Some(format!("{it}{}", NAMES[even.take((it / 10, it % 10))?.1]));
        text = format!("PI{}\n", String::from_iter(squares.iter().filter_map(piece)));
    } else {
        for rank in 1..=9 {
            let cell = |file| match layout.take((file, rank)) {
                Some((owner, kind)) => format!("{}{}", sign(owner), NAMES[kind]),
                None => " * ".into(),
            };
            let _ = writeln!(text, "P{rank}{}", String::from_iter((1..=9).rev().map(cell)));
        }
        for (hand, owner) in layout.hands.iter().zip(Player::BOTH).filter(|it| *it.0 != [0; 7]) {
            let pieces = hand.iter().zip(NAMES).map(|(&n, it)| format!("00{it}").repeat(n.into()));
            let _ = writeln!(text, "P{}{}", sign(owner), String::from_iter(pieces));
        }
    }
    format!("{text}{}\n", sign(layout.turn))
}
