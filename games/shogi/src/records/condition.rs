//! The special conditions under which a composition is no ordinary mating problem.

/// Words that name a condition wherever they stand in a title.
const NAMES: [&str; 31] = [
    "協力詰",
    "協力自玉",
    "ばか詰",
    "バカ詰",
    "馬鹿詰",
    "ばか自殺",
    "自殺詰",
    "自玉詰",
    "最悪詰",
    "安南詰",
    "安南協力",
    "取禁詰",
    "安北詰",
    "対面詰",
    "背面詰",
    "天竺詰",
    "禁欲詰",
    "強欲詰",
    "キルケ",
    "マドラシ",
    "ステイルメイト",
    "手必至",
    "手必死",
    "helpmate",
    "selfmate",
    "stalemate",
    "circe",
    "madrasi",
    "annan",
    "isardam",
    "andernach",
];
/// Words that have other uses too, and so count only in a header that classifies the problem.
const CLASSES: [&str; 17] = [
    "協力",
    "安南",
    "安北",
    "対面",
    "背面",
    "天竺",
    "禁欲",
    "強欲",
    "最悪",
    "必至",
    "必死",
    "フェアリー",
    "fairy",
    "pwc",
    "取禁",
    "成禁",
    "次の一手",
];
const SCREEN_NAMES: [&str; 3] = ["衝立", "ついたて", "tsuitate"];

const CLASS_KEYS: [&str; 4] = ["分類", "種類", "条件", "ルール"];
const TITLE_KEYS: [&str; 6] = ["作品名", "題名", "表題", "備考", "手数", "title"];

/// What a file says that its problem is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// Screen shogi, in which the attacker does not see the defender's moves.
    Screen,
    /// Other rules or another aim, by the word that names them.
    Fairy(&'static str),
}

impl Condition {
    /// The one that a header names. A title on a line of its own has an empty `key`.
    pub(super) fn of_header(key: &str, value: &str) -> Option<Self> {
        let is_any = |keys: &[&str]| keys.iter().any(|it| key.trim().eq_ignore_ascii_case(it));
        let classes: &[&str] = match () {
            () if is_any(&CLASS_KEYS) => &CLASSES,
            () if is_any(&TITLE_KEYS) || key.is_empty() => &[],
            () => return None,
        };
        let value = value.to_lowercase();
        // An English name must be a word of its own.
        let words = || value.split(|c: char| !c.is_ascii_alphabetic());
        let is_in_value = |name: &&str| {
            if name.is_ascii() { words().any(|it| it == *name) } else { value.contains(name) }
        };
        let fairy = NAMES.iter().chain(classes).copied().find(is_in_value);
        let screen = SCREEN_NAMES.iter().any(is_in_value).then_some(Self::Screen);
        fairy.map(|name| Self::Fairy(name.trim_start_matches('手'))).or(screen)
    }

    /// The one that a line of a KIF names. A comment counts only if it starts with the name.
    pub(super) fn of_line(line: &str) -> Option<Self> {
        if let Some(comment) = line.strip_prefix(['*', '#']) {
            let comment = comment.trim_start();
            let starts = NAMES.iter().chain(&SCREEN_NAMES).any(|name| comment.starts_with(name));
            return Self::of_header("", comment).filter(|_| starts);
        }
        let (key, value) = line.split_once(['：', ':']).unwrap_or(("", line));
        Self::of_header(key, value)
    }
}
