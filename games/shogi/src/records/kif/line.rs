//! What one line of a KIF, a KI2, a diagram or a composer's list says.

use kiban_game::Player;
use kiban_game::text::excerpt;
use kiban_records::text::half_width;

use super::words::{MARKS, is_ending, starts_move};
use crate::records::condition::Condition;
use crate::records::layout::{Kind, Square};
use crate::records::pieces::{self, WrittenHand};

/// Whose hand or pieces a line gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Side(Player),
    Attacker,
    Defender,
}

const BLACK: Owner = Owner::Side(Player::BLACK);
const WHITE: Owner = Owner::Side(Player::WHITE);

const OWNERS: [(&str, Owner); 19] = [
    ("先手", BLACK),
    ("下手", BLACK),
    ("▲", BLACK),
    ("☗", BLACK),
    ("後手", WHITE),
    ("上手", WHITE),
    ("△", WHITE),
    ("▽", WHITE),
    ("☖", WHITE),
    ("攻方", Owner::Attacker),
    ("攻め方", Owner::Attacker),
    ("詰方", Owner::Attacker),
    ("詰め方", Owner::Attacker),
    ("玉方", Owner::Defender),
    ("王方", Owner::Defender),
    ("受方", Owner::Defender),
    ("受け方", Owner::Defender),
    ("守方", Owner::Defender),
    ("守備方", Owner::Defender),
];
const HAND_WORDS: [&str; 5] = ["持駒", "持ち駒", "持ちごま", "もちごま", "手駒"];
const LIST_WORDS: [&str; 4] = ["配置", "盤面", "置駒", "駒"];

/// The headers that give a problem's solution.
const SOLUTION_KEYS: [&str; 7] = ["作意", "解答", "正解", "手順", "答", "棋譜", "指し手"];
/// How the names of the headers with free text end: 作品名, 作者, 表題, 戦型, 備考 and so on.
const FREE_TEXT_KEYS: [&str; 15] = [
    "名",
    "者",
    "題",
    "型",
    "戦",
    "考",
    "所",
    "誌",
    "典",
    "類",
    "法",
    "囲い",
    "手筋",
    "解説",
    "ヒント",
];

/// A statement. Moves keep the line's own spelling, for messages.
#[derive(Debug)]
pub enum Item<'a> {
    /// A hand without an owner is `持駒` alone.
    Hand(Option<Owner>, Result<WrittenHand, String>),
    /// Pieces without an owner carry on the list above.
    List(Option<Owner>, Result<Vec<(Square, Kind)>, String>),
    /// The numbers of the files, and whether they run from 9 as usual.
    FileLabels(bool),
    Border,
    /// The squares, and the rank that stands after them.
    Row(String, Option<usize>),
    Turn(Player),
    Handicap(String),
    /// `手数----指手--`
    MovesHeader,
    /// A number, and what follows it.
    Numbered(usize, &'a str),
    /// Moves of KI2.
    Marked(&'a str),
    /// `まで...`
    Summary(&'a str),
    Variation,
    /// A line with a position in SFEN, which these formats do not have.
    Sfen,
    /// A header that says nothing of the position.
    Header,
    /// A header, a title or a comment names a special condition.
    Condition {
        condition: Condition,
        is_comment: bool,
        /// Whether a blank line follows it.
        ends_paragraph: bool,
    },
    /// A line with pieces on it, in no known form.
    Unknown(String),
}

/// The statements of a trimmed line. A comment, or prose without pieces, has none.
pub fn items(line: &str) -> Vec<Item<'_>> {
    let plain: String = line.chars().map(half_width).collect();
    if plain.is_empty() || plain.starts_with(['*', '#', '&', '\'', '※']) {
        return Vec::new();
    }
    if let Some(item) = board_or_turn(&plain).or_else(|| moves(line, &plain)) {
        return vec![item];
    }
    // Forty pieces fit in far less, and looking for labels in a huge line would be slow.
    let labelled = if plain.len() < 2000 { labelled(&plain) } else { Vec::new() };
    if labelled.is_empty() { Vec::from_iter(other(line, &plain)) } else { labelled }
}

fn owner_at(text: &str) -> Option<(Owner, &str)> {
    let (owner, rest) =
        OWNERS.iter().find_map(|&(name, owner)| Some((owner, text.strip_prefix(name)?)))?;
    // A mark may stand before the name, as in ☗先手.
    let named = OWNERS.iter().find_map(|&(name, owner)| Some((owner, rest.strip_prefix(name)?)));
    Some(named.filter(|_| text.starts_with(MARKS)).unwrap_or((owner, rest)))
}

fn names_hand(text: &str) -> bool {
    let mut words = text.split(|mark: char| !mark.is_ascii_alphabetic());
    HAND_WORDS.iter().any(|word| text.contains(word))
        || words.any(|word| ["hand", "mochigoma"].iter().any(|it| word.eq_ignore_ascii_case(it)))
}

fn strip_any<'a>(text: &'a str, words: &[&str]) -> Option<&'a str> {
    words.iter().find_map(|word| text.strip_prefix(word))
}

fn board_or_turn(plain: &str) -> Option<Item<'static>> {
    const BARS: [char; 3] = ['|', '│', '┃'];
    if let Some(inside) = plain.strip_prefix(BARS) {
        let (cells, after) = inside.split_once(BARS).unwrap_or((inside, ""));
        return Some(Item::Row(cells.into(), after.trim().chars().next().and_then(pieces::digit)));
    }
    let packed = plain.replace(char::is_whitespace, "");
    if packed.starts_with(['+', '┌', '└', '┏', '┗'])
        && packed.chars().all(|c| "+-─━┌┐└┘┏┓┗┛".contains(c))
    {
        return Some(Item::Border);
    } else if packed == "987654321" || packed == "123456789" {
        return Some(Item::FileLabels(packed.starts_with('9')));
    }
    let turn = match packed.strip_prefix("手番") {
        Some(value) => {
            owner_at(value.trim_start_matches(':')).filter(|it| ["", "番"].contains(&it.1))
        }
        None => owner_at(&packed).filter(|it| ["番", "手番", "の番", "の手番"].contains(&it.1)),
    };
    let Some((Owner::Side(player), _)) = turn else { return None };
    Some(Item::Turn(player))
}

fn moves<'a>(line: &'a str, plain: &str) -> Option<Item<'a>> {
    if plain.starts_with("手数--") || (plain.starts_with("手数") && plain.contains("指手")) {
        return Some(Item::MovesHeader);
    } else if plain.starts_with("変化") {
        return Some(Item::Variation);
    } else if plain.starts_with("まで") {
        return Some(Item::Summary(line));
    } else if line.starts_with(MARKS) {
        let is_other = names_hand(plain)
            || plain.contains(':')
            || pieces::are_mentioned(plain.trim_start_matches(MARKS));
        return (starts_move(line) || !is_other).then_some(Item::Marked(line));
    }
    // The number may touch the move only if their digits differ in width, as in 1７六歩.
    let is_digit = |mark: char| {
        half_width(mark).is_ascii_digit() && mark.is_ascii() == line.as_bytes()[0].is_ascii()
    };
    let (number, rest) = line.split_at(line.find(|mark| !is_digit(mark)).unwrap_or(line.len()));
    let mv = rest
        .trim_start_matches(|mark: char| mark.is_whitespace() || ".:)".contains(half_width(mark)));
    let is_apart = mv.len() < rest.len() || rest.is_empty() || starts_move(mv) || is_ending(mv);
    let number = number.chars().map(half_width).collect::<String>().parse().ok()?;
    let has_other_pieces = || names_hand(plain) || pieces::are_mentioned(plain);
    let is_move =
        is_apart && !pieces::starts_list(plain) && (starts_move(mv) || !has_other_pieces());
    is_move.then_some(Item::Numbered(number, mv))
}

/// The label at the start of `text`, as its owner and whether it is of a hand, and what follows.
fn label_at(text: &str) -> Option<(Option<Owner>, bool, &str)> {
    let (owner, rest) = owner_at(text).map_or((None, text), |(owner, rest)| (Some(owner), rest));
    let inner = rest.trim_start_matches([' ', '側', 'の', '・']);
    if let Some(rest) = strip_any(inner, &HAND_WORDS) {
        return Some((owner, true, rest));
    }
    let rest = strip_any(inner, &LIST_WORDS).unwrap_or(rest);
    let ends = rest.is_empty() || rest.starts_with(is_punctuation) || pieces::starts_list(rest);
    // A mark alone starts a move.
    let is_mark_alone = text.strip_prefix(MARKS) == Some(rest) && !rest.starts_with(':');
    (owner.is_some() && ends && !is_mark_alone).then_some((owner, false, rest))
}

fn is_punctuation(mark: char) -> bool {
    mark.is_whitespace() || ":=…【】[]〔〕《》<>■□●○◆◇・".contains(mark)
}

/// The hands and lists of a line such as `攻方:5三銀 玉方:5一玉 持駒:金`.
fn labelled(plain: &str) -> Vec<Item<'static>> {
    const MAX_LABELS: usize = 8;
    // The problem's number may come first.
    let is_lead =
        |mark: char| is_punctuation(mark) || mark.is_ascii_digit() || "第問番.()".contains(mark);
    let (mut items, mut text) = (Vec::new(), plain.trim_start_matches(is_lead));
    while let Some((owner, is_hand, rest)) = label_at(text) {
        let next =
            rest.char_indices().map(|(at, _)| at).find(|&at| label_at(&rest[at..]).is_some());
        let value;
        (value, text) =
            rest.split_at(next.filter(|_| items.len() < MAX_LABELS).unwrap_or(rest.len()));
        let value = value.trim_matches(|mark| is_punctuation(mark) || "()「」は".contains(mark));
        // `攻方:持駒 銀` is one label in two parts.
        let is_split = is_hand && owner.is_none();
        let is_bare = |item: &mut Item| {
            is_split && matches!(item, Item::List(_, Ok(list)) if list.is_empty())
        };
        let owner =
            if let Some(Item::List(first, _)) = items.pop_if(is_bare) { first } else { owner };
        items.push(match (owner, pieces::hand(value)) {
            (_, hand) if is_hand => Item::Hand(owner, hand),
            // 先手 is also followed by a player's name.
            (Some(Owner::Side(_)), _)
                if value.is_empty() && !text.is_empty() && names_hand(text) =>
            {
                Item::List(owner, Ok(Vec::new()))
            }
            (Some(Owner::Side(_)), _) if !pieces::starts_list(value) => Item::Header,
            (_, hand @ Ok(_)) if !value.is_empty() && !value.starts_with(['な', '無']) => {
                Item::Hand(owner, hand)
            }
            (_, Ok(_)) => Item::List(owner, Ok(Vec::new())),
            _ => Item::List(owner, pieces::list(value)),
        });
    }
    items
}

fn other<'a>(line: &'a str, plain: &str) -> Option<Item<'a>> {
    let (key, value) =
        plain.split_once([':', '=']).map_or(("", plain), |it| (it.0.trim(), it.1.trim()));
    if let Some(name) = plain.strip_prefix("手合割").or(Some(value).filter(|_| key == "手合"))
    {
        return Some(Item::Handicap(name.trim_matches(is_punctuation).into()));
    } else if SOLUTION_KEYS.iter().any(|word| key.ends_with(word)) {
        let bare = line.split_once(['：', ':']).map(|it| it.1.trim()).filter(|it| starts_move(it));
        let moves = bare.or(line.find(MARKS).map(|at| &line[at..]));
        return Some(moves.map_or(Item::Header, Item::Marked));
    } else if key == "手数" || FREE_TEXT_KEYS.iter().any(|end| key.ends_with(end)) {
        return Some(Item::Header);
    } else if value
        .split(' ')
        .any(|word| word.matches('/').count() == 8 && word.contains('k') && !word.contains('.'))
    {
        return Some(Item::Sfen);
    } else if pieces::starts_list(plain) {
        return Some(Item::List(None, pieces::list(plain)));
    }
    if names_hand(plain)
        || pieces::are_mentioned(key)
        || pieces::are_mentioned(value.trim_start_matches(MARKS))
    {
        return Some(Item::Unknown(excerpt(line)));
    }
    (!key.is_empty()).then_some(Item::Header)
}
