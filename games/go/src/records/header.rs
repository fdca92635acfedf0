//! Komi, handicaps and results, as servers and people of several countries write them.

use kiban_game::Player;
use kiban_records::text::half_width;

/// Words that may stand around a komi and do not change it.
const KOMI_WORDS: [&str; 17] = [
    "komi", "points", "point", "pts", "moku", "コミ", "込み", "込", "出し", "黒", "黑", "贴", "貼",
    "还", "덤", "공제", "先番",
];
const NONE_WORDS: [&str; 7] = ["none", "no", "なし", "無し", "無", "无", "없음"];

/// `text` in lower case and ASCII digits, without the `noise`.
fn plain(text: &str, noise: &[&str]) -> String {
    let digit = |c: char| "〇一二三四五六七八九".chars().position(|numeral| numeral == c);
    let ascii =
        text.chars().map(|c| digit(c).map_or(half_width(c), |n| char::from(b'0' + n as u8)));
    let text = noise
        .iter()
        .fold(ascii.collect::<String>().to_lowercase(), |text, word| text.replace(word, ""));
    let text = text.trim();
    if text.is_empty() || NONE_WORDS.contains(&text) { "0".into() } else { text.into() }
}

/// `6.5`, `6,5`, `6 1/2` or `1/2`.
fn mixed_number(text: &str) -> Option<f32> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let decimal = |word: &str| word.replace(',', ".").parse::<f32>().ok();
    let fraction = |word: &str| {
        let (above, below) = word.split_once('/')?;
        Some(decimal(above)? / decimal(below)?).filter(|part| (0.0..1.0).contains(part))
    };
    let size = match text.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        [only] => decimal(only).or_else(|| fraction(only))?,
        [whole, part] => decimal(whole)? + fraction(part)?,
        _ => return None,
    };
    Some(sign * size)
}

/// A komi in points. China counts it in stones, each worth two points, so 3.75 is 7.5. The Fox
/// server writes hundredths, of stones or of points: 375 is 7.5, and 650 is 6.5.
pub fn komi(text: &str, is_from_fox: bool) -> Option<f32> {
    let spelt =
        [("半", " 1/2"), ("반", " 1/2"), ("½", " 1/2"), ("¼", " 1/4"), ("¾", " 3/4"), ("逆", "-")];
    let text = spelt
        .iter()
        .fold(plain(text, &KOMI_WORDS), |text, (word, number)| text.replace(word, number));
    let mut komi = mixed_number(text.replace(['目', '집', '点', '子', '又'], " ").trim())?;
    let is_usual_in_hundredths = [275.0, 325.0, 375.0, 450.0, 550.0, 650.0, 750.0].contains(&komi);
    let is_in_hundredths = is_usual_in_hundredths || (is_from_fox && komi.abs() >= 25.0);
    if is_in_hundredths {
        komi /= 100.0;
    }
    let is_in_stones = text.contains('子')
        || [2.75, 3.25, 3.75].contains(&komi)
        || (is_in_hundredths && (komi == 3.5 || (2.0 * komi).fract().abs() == 0.5));
    Some(if is_in_stones { 2.0 * komi } else { komi }).filter(|komi| komi.abs() <= 1000.0)
}

/// The number of handicap stones in `4`, `四子` or `4 stones`.
pub fn handicap(text: &str) -> Option<u16> {
    let noise = ["stones", "子", "점", "让", "讓", "局", "互先", "定先", "先", "even"];
    let count: f32 = plain(text, &noise).parse().ok()?;
    (count.fract() == 0.0 && count <= 625.0).then_some(count as u16)
}

/// The winner in `B+R`, `White wins by resign!`, `Black loses on time` or `黒中押し勝ち`.
pub fn winner(result: &str) -> Option<Player> {
    if let Some(winner) = result.split_once('+').and_then(|(side, _)| Player::parse(side.trim())) {
        return Some(winner);
    }
    let result = result.to_lowercase();
    let first = |words: &[&str]| words.iter().filter_map(|word| result.find(word)).min();
    let earlier = |one: Option<usize>, other: Option<usize>| {
        one.or(other).map(|_| one.unwrap_or(usize::MAX) < other.unwrap_or(usize::MAX))
    };
    let is_black = earlier(first(&["black", "黒", "黑", "흑"]), first(&["white", "白", "백"]))?;
    let has_won =
        earlier(first(&["win", "won", "勝", "胜", "승"]), first(&["los", "負", "负", "패"]))?;
    // These words for a draw or a void game hold the word for a win.
    let is_void = first(&["無勝負", "无胜负", "무승부"]).is_some();
    (!is_void).then_some(Player((is_black != has_won).into()))
}
