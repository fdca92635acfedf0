//! The syntax of SGF. It is read here because `sgf-parse` either refuses what real programs write
//! or, when lenient, stops at the first fault without a word.

use kiban_game::SetupError;
use kiban_game::text::excerpt;

/// In one game, with its variations.
const MAX_NODES: usize = 1_000_000;
const MAX_VALUES: usize = 2_000_000;
/// Some programs open a variation for every move.
const MAX_DEPTH: usize = 10_000;

/// The properties whose values are never prose.
const POSITION_PROPERTIES: [&str; 9] = ["B", "W", "AB", "AW", "AE", "SZ", "KM", "HA", "PL"];
/// The others that often follow a name or a comment.
const USUAL_PROPERTIES: [&str; 12] =
    ["PB", "PW", "BR", "WR", "RE", "RU", "DT", "EV", "PC", "GN", "TM", "C"];

/// One value of a property. `AB[aa][bb]` is two of these.
#[derive(Clone, Copy, Debug)]
pub struct Property<'a> {
    /// The line on which the value starts, from 1.
    pub line: usize,
    /// Trimmed, with its escapes as they are written.
    pub value: &'a str,
    pub(super) untrimmed: &'a str,
    name: &'a str,
    pub(super) node: usize,
}

impl Property<'_> {
    /// Whether this is the property `name`. Old files spell `AB` as `AddBlack`.
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
            || self.name.bytes().filter(|byte| !byte.is_ascii_lowercase()).eq(name.bytes())
    }

    /// Its name as today's files spell it.
    pub(super) fn key(&self) -> String {
        let capitals = self.name.replace(|letter: char| letter.is_ascii_lowercase(), "");
        if self.name.len() <= 2 || capitals.is_empty() {
            self.name.to_uppercase()
        } else {
            capitals
        }
    }

    /// The error for a value that is wrong: its line, the property, and the `cause`.
    pub fn error(&self, cause: &str) -> SetupError {
        let (name, value) = (excerpt(self.name), excerpt(self.value).replace('\n', " "));
        error_at(self.line, format!("{name}[{value}] {cause}"))
    }
}

/// A game as it is written. Its methods look along the main line, which is the first variation.
#[derive(Clone, Debug, Default)]
pub struct Game<'a> {
    /// The main line's come first.
    pub(super) properties: Vec<Property<'a>>,
    main_line: usize,
    /// The parent of each node after the root.
    pub(super) parents: Vec<usize>,
}

impl<'a> Game<'a> {
    /// The nodes that have properties.
    pub fn nodes(&self) -> impl Iterator<Item = &[Property<'a>]> {
        self.properties[..self.main_line].chunk_by(|one, next| one.node == next.node)
    }

    /// Each value of the property `name`, in any node.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Property<'a>> {
        self.properties[..self.main_line].iter().filter(move |property| property.is(name))
    }

    /// The first value of the property `name` that is not empty.
    pub fn get(&self, name: &str) -> Option<&Property<'a>> {
        self.all(name).find(|property| !property.value.is_empty())
    }

    /// The first node with two children. Nodes are numbered as they are written, so a first child
    /// follows its parent.
    fn first_fork(&self) -> usize {
        let later_children = (1..).zip(&self.parents).filter(|&(node, &parent)| parent + 1 != node);
        later_children.map(|(_, &parent)| parent).min().unwrap_or(usize::MAX)
    }

    /// The problems that the variations set up, if the game has no stone before it forks. Otherwise
    /// the game is the one problem.
    pub(super) fn problems(self) -> Vec<Self> {
        let is_played = |it: &Property| ["AB", "AW", "AE", "B", "W"].iter().any(|key| it.is(key));
        let has_stones = |game: &Self| game.all("AB").chain(game.all("AW")).next().is_some();
        let branches = (!self.trunk().any(is_played)).then(|| self.branches().filter(has_stones));
        let found = Vec::from_iter(branches.into_iter().flatten());
        if found.is_empty() { vec![self] } else { found }
    }

    /// The properties up to the first fork.
    fn trunk(&self) -> impl Iterator<Item = &Property<'a>> {
        let fork = self.first_fork();
        self.properties.iter().filter(move |it| it.node <= fork)
    }

    /// A game for each variation of the first fork, if there is one. It holds the nodes up to the
    /// fork, and that variation's first line.
    fn branches(&self) -> impl Iterator<Item = Self> {
        let fork = self.first_fork();
        // By node: the child of the fork that it follows from by first children, or 0 for none.
        let mut starts = vec![0];
        for (node, &parent) in (1..).zip(&self.parents) {
            let inherited = if parent + 1 == node { starts[parent] } else { 0 };
            starts.push(if parent == fork { node } else { inherited });
        }
        let trunk = Vec::from_iter(self.trunk().copied());
        let rest = Vec::from_iter(self.properties.iter().copied().filter(|it| starts[it.node] > 0));
        let lines = rest.chunk_by(|a, b| starts[a.node] == starts[b.node]).map(<[_]>::to_vec);
        Vec::from_iter(lines).into_iter().map(move |line| {
            let properties = [&trunk[..], &line].concat();
            Self { main_line: properties.len(), properties, parents: Vec::new() }
        })
    }
}

fn error_at(line: usize, cause: impl std::fmt::Display) -> SetupError {
    SetupError(format!("line {line}: {cause}"))
}

fn skip_blanks(text: &str) -> &str {
    text.trim_start_matches(|c: char| c.is_whitespace() || c.is_control())
}

/// The property's name at the start of `text`, and what follows it.
fn split_name(text: &str) -> (&str, &str) {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.split_at(text.bytes().take_while(is_part).count())
}

/// Whether `text` goes on as SGF does between values.
fn is_syntax(text: &str) -> bool {
    let (name, rest) = split_name(skip_blanks(text));
    match skip_blanks(rest).bytes().next() {
        None | Some(b'[') => true,
        Some(next) => name.is_empty() && b";()".contains(&next),
    }
}

/// Where the first game starts. Prose may come before it, with brackets of its own.
pub fn find_game(text: &str) -> Option<usize> {
    text.match_indices('(').map(|(at, _)| at).find(|&at| {
        let inside = skip_blanks(&text[at + 1..]);
        // The Nihon Ki-in leaves out the first semicolon.
        let (name, rest) = split_name(inside);
        let is_property = name.len() == 2 && name.bytes().all(|byte| byte.is_ascii_uppercase());
        inside.strip_prefix(';').map_or(is_property && rest.starts_with('['), is_syntax)
    })
}

/// The games of a text, in order.
pub struct Scanner<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    /// An error after which nothing more is read.
    fn give_up(&mut self, cause: impl std::fmt::Display) -> SetupError {
        self.rest = "";
        error_at(self.line, cause)
    }

    /// Takes what lies before the next game. A move there is an error with this `cause`.
    fn skip_to_game(&mut self, cause: &str) -> Result<(), SetupError> {
        let line = self.line;
        let between = self.take(find_game(self.rest).unwrap_or(self.rest.len()));
        match [";B[", ";W["].iter().filter_map(|mv| between.find(mv)).min() {
            Some(at) => Err(error_at(line + between[..at].matches('\n').count(), cause)),
            None => Ok(()),
        }
    }

    /// Takes the value whose `[` is next.
    fn value(&mut self, name: &str) -> Result<&'a str, SetupError> {
        let bytes = self.rest.as_bytes();
        let mut end = 1;
        loop {
            match bytes.get(end) {
                None => {
                    let name = excerpt(name);
                    return Err(self.give_up(format!("the file is cut off in a value of {name}")));
                }
                Some(b'\\') => end += 2,
                Some(b']') if !is_prose_after(name, &self.rest[end + 1..]) => break,
                Some(_) => end += 1,
            }
        }
        Ok(&self.take(end + 1)[1..end])
    }

    /// Takes the game whose `(` is next. A fault of syntax spoils only this game.
    fn game(&mut self) -> Result<Game<'a>, SetupError> {
        let (mut game, mut fault) = (Game::default(), None);
        // The nodes at which the open variations branch off, and the node that is being read.
        let (mut branches, mut node) = (Vec::new(), None);
        let (mut is_main_line, mut name) = (true, "");
        loop {
            self.take(self.rest.len() - skip_blanks(self.rest).len());
            match self.rest.chars().next() {
                None => {
                    return Err(self.give_up("the file is cut off: the game has no closing ')'"));
                }
                Some('[') if !name.is_empty() => {
                    let (line, untrimmed) = (self.line, self.value(name)?);
                    let (value, node) = (untrimmed.trim(), *node.get_or_insert(0));
                    let property = Property { line, value, untrimmed, name, node };
                    if has_swallowed_property(value) {
                        fault.get_or_insert_with(|| property.error("has lost a closing bracket"));
                    }
                    game.properties.push(property);
                    game.main_line += usize::from(is_main_line);
                }
                Some(mark @ ('(' | ')' | ';')) => {
                    self.take(1);
                    name = "";
                    match mark {
                        '(' => branches.push(node),
                        ')' => {
                            node = Some(branches.pop().flatten().unwrap_or(0));
                            is_main_line = false;
                        }
                        _ => {
                            game.parents.extend(node);
                            node = Some(game.parents.len());
                        }
                    }
                }
                Some(other) => {
                    name = split_name(self.rest).0;
                    if name.is_empty() || !is_syntax(self.rest) {
                        fault.get_or_insert_with(|| {
                            let stray = excerpt(self.rest.lines().next().unwrap_or_default());
                            error_at(self.line, format!("'{stray}' is not a property of SGF"))
                        });
                    }
                    self.take(name.len().max(other.len_utf8()));
                }
            }
            if branches.is_empty() {
                return fault.map_or(Ok(game), Err);
            } else if branches.len() > MAX_DEPTH {
                return Err(self.give_up(format!("the variations are more than {MAX_DEPTH} deep")));
            } else if game.parents.len() >= MAX_NODES {
                return Err(self.give_up(format!("the game has more than {MAX_NODES} nodes")));
            } else if game.properties.len() > MAX_VALUES {
                return Err(self.give_up(format!("the game has more than {MAX_VALUES} values")));
            }
        }
    }
}

/// Whether `value` ran on into the next property, as `PB[René]KM[6.5]` does when a wrong encoding
/// joins `é]` into one character, or splits a character into a letter and an escaping backslash.
fn has_swallowed_property(value: &str) -> bool {
    let Some((before, inner)) = value.rsplit_once('[') else { return false };
    let prose = before.trim_end_matches(|c: char| c.is_ascii_uppercase());
    let name = &before[prose.len()..];
    let has_name = POSITION_PROPERTIES.contains(&name) || USUAL_PROPERTIES.contains(&name);
    let prose = prose.trim_end_matches(|c: char| c.is_whitespace() || ";()".contains(c));
    has_name
        && !inner.contains(']')
        && prose.strip_suffix("\\]").unwrap_or(prose).ends_with(|c: char| !c.is_ascii())
}

/// Servers write chat such as `C[ann [3k]: hello]` without escapes. The value goes on after such a
/// `]`, unless that would swallow a property.
fn is_prose_after(name: &str, after: &str) -> bool {
    if is_syntax(after) || POSITION_PROPERTIES.contains(&name) {
        return false;
    }
    let more = after.split(']').next().unwrap_or_default().as_bytes();
    !more.windows(2).any(|pair| pair[0].is_ascii_uppercase() && pair[1] == b'[')
}

impl<'a> Iterator for Scanner<'a> {
    type Item = Result<Game<'a>, SetupError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Err(error) = self.skip_to_game("a move stands before the start of a game") {
            return Some(Err(error));
        } else if self.rest.is_empty() {
            return None;
        }
        let game = self.game();
        // A `)` too many would end the game early.
        let after = self.skip_to_game("a move stands after the game's closing ')'");
        Some(game.and_then(|game| after.map(|()| game)))
    }
}
