//! CSA's words, and what KIF has for them.

use kiban_game::Player;

use crate::records::layout::{Kind, Square};

/// By kind.
pub const NAMES: [&str; 14] =
    ["FU", "KY", "KE", "GI", "KA", "HI", "KI", "OU", "TO", "NY", "NK", "NG", "UM", "RY"];

/// What may follow a `%`.
pub const ENDINGS: [(&str, &str); 18] = [
    ("TORYO", "投了"),
    ("TSUMI", "詰み"),
    ("TIME_UP", "切れ負け"),
    ("ILLEGAL_MOVE", "反則負け"),
    ("KACHI", "入玉勝ち"),
    ("+ILLEGAL_ACTION", "反則勝ち"),
    ("-ILLEGAL_ACTION", "反則勝ち"),
    ("CHUDAN", "中断"),
    ("SENNICHITE", "千日手"),
    ("OUTE_SENNICHITE", "反則勝ち"),
    ("JISHOGI", "持将棋"),
    ("HIKIWAKE", "引き分け"),
    ("MAX_MOVES", "最大手数"),
    ("MATTA", "中断"),
    ("FUZUMI", "不詰"),
    ("ERROR", "中断"),
    ("+TIME_UP", "切れ負け"),
    ("-TIME_UP", "切れ負け"),
];

/// The headers that follow a `$`. Any other keeps its key.
pub const HEADERS: [(&str, &str); 12] = [
    ("EVENT", "棋戦"),
    ("SITE", "場所"),
    ("START_TIME", "開始日時"),
    ("END_TIME", "終了日時"),
    ("TIME_LIMIT", "持ち時間"),
    ("TIME", "持ち時間"),
    ("TIME+", "先手持ち時間"),
    ("TIME-", "後手持ち時間"),
    ("MAX_MOVES", "最大手数"),
    ("JISHOGI", "持将棋"),
    ("OPENING", "戦型"),
    ("NOTE", "備考"),
];

pub fn ending_word(ending: &str) -> Option<&'static str> {
    ENDINGS.iter().find(|it| it.0 == ending).map(|it| it.1)
}

/// A move such as `+7776FU`, whose piece is the one that arrives. A drop has no `from`.
pub fn move_text(mover: Player, from: Option<Square>, to: Square, kind: Kind) -> String {
    let (sign, from) = (['+', '-'][mover.side()], from.unwrap_or((0, 0)));
    format!("{sign}{}{}{}{}{}", from.0, from.1, to.0, to.1, NAMES.get(kind).unwrap_or(&"??"))
}
