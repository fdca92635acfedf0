//! A record of any game with all that its file holds: headers, comments and variations.
//!
//! ```
//! use kiban_game::Player;
//! use kiban_records::GameTree;
//!
//! let mut tree = GameTree::of_line("go", "size=9".into(), Player::BLACK, ["E5", "C3"]);
//! let after_e5 = tree.main_line()[1];
//! let variation = tree.add_line(after_e5, Player::WHITE, ["G7", "G6"])[0];
//! tree[variation].add_comment("Better.");
//! assert_eq!(tree.moves(), ["E5", "C3"]);
//! assert_eq!(tree[after_e5].children.len(), 2);
//! ```

use std::ops::{Index, IndexMut};
use std::time::Duration;

use kiban_game::Player;
use serde::{Deserialize, Serialize};

/// A node's place in its tree.
pub type NodeId = usize;

/// One game or problem.
#[derive(Clone, Debug, PartialEq)]
pub struct GameTree {
    /// The game's name, such as `shogi`.
    pub game: &'static str,
    /// The position at `start`, as `Game::from_setup` reads it.
    pub setup: String,
    /// Who is to move there.
    pub turn: Player,
    /// The root, unless the record sets the board up anew in mid-game, or a renju player passes.
    pub start: NodeId,
    /// Black's and White's names, which are empty if the record has none.
    pub players: [String; 2],
    /// When it was played, as the record writes that.
    pub date: String,
    /// If the record names one.
    pub winner: Option<Player>,
    /// Whether the loser broke a rule. A move that cannot be played is not in the main line.
    pub ends_in_foul: bool,
    nodes: Vec<Node>,
}

/// A move, or in a file another thing that can stand in a line of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// Who moves, and the move as `Game::parse_move` reads it. Readers check only the main line's.
    pub mv: Option<(Player, String)>,
    /// It may have several lines.
    pub comment: String,
    /// What the move took.
    pub time: Option<Duration>,
    /// That of the position after the move.
    pub evaluation: Option<Evaluation>,
    /// What a review thinks of the move.
    pub label: Option<Label>,
    /// All else that the file has here, under the keys of SGF or, in shogi, of KIF. The root's are
    /// the headers. A key comes once for each of its values.
    pub properties: Vec<(String, String)>,
    /// The first carries the line on, and the others are variations.
    pub children: Vec<NodeId>,
}

/// How an engine sees a position, for Black.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Evaluation {
    /// From 0 to 1.
    pub win_rate: f64,
    /// In hundredths of a pawn.
    pub centipawns: i32,
    /// In Go's points.
    pub lead: Option<f32>,
    /// Whether it is the view of the engine that made the move, and not a reviewer's.
    pub is_movers: bool,
}

/// How bad a move is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Label {
    /// A small loss.
    Inaccuracy,
    /// A clear one.
    Mistake,
    /// One that can decide a game.
    Blunder,
}

impl Node {
    /// The first value of `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.properties.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// Adds a value of `key`.
    pub fn add(&mut self, key: &str, value: impl ToString) {
        self.properties.push((key.into(), value.to_string()));
    }

    /// Adds lines below those of the comment.
    pub fn add_comment(&mut self, text: &str) {
        if !self.comment.is_empty() {
            self.comment.push('\n');
        }
        self.comment += text;
    }
}

impl GameTree {
    /// The node before the first move.
    pub const ROOT: NodeId = 0;

    /// The game of `moves`, which the players make in turn.
    pub fn of_line(
        game: &'static str,
        setup: String,
        turn: Player,
        moves: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let (players, date, nodes) = (Default::default(), String::new(), vec![Node::default()]);
        let (start, winner, ends_in_foul) = (Self::ROOT, None, false);
        let mut tree =
            Self { game, setup, turn, start, players, date, winner, ends_in_foul, nodes };
        tree.add_line(Self::ROOT, turn, moves);
        tree
    }

    /// Adds `node` as the last child of `parent`.
    pub fn add(&mut self, parent: NodeId, node: Node) -> NodeId {
        let id = self.nodes.len();
        self.nodes.push(node);
        self.nodes[parent].children.push(id);
        id
    }

    /// Adds a move as the last child of `parent`.
    pub fn add_move(&mut self, parent: NodeId, player: Player, text: impl ToString) -> NodeId {
        self.add(parent, Node { mv: Some((player, text.to_string())), ..Node::default() })
    }

    /// Gives the node of each of `moves` from `parent` on, and adds those that are not there yet.
    pub fn add_line(
        &mut self,
        mut parent: NodeId,
        mut player: Player,
        moves: impl IntoIterator<Item = impl ToString>,
    ) -> Vec<NodeId> {
        let mut line = Vec::new();
        for text in moves {
            let mv = Some((player, text.to_string()));
            let known = self[parent].children.iter().copied().find(|&child| self[child].mv == mv);
            parent = known.unwrap_or_else(|| self.add(parent, Node { mv, ..Node::default() }));
            line.push(parent);
            player = player.opponent();
        }
        line
    }

    /// `first`, and then the first child of each node.
    pub fn line_from(&self, first: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(first), |&node| self[node].children.first().copied())
    }

    /// The start, and then the node of each move of the main line.
    pub fn main_line(&self) -> Vec<NodeId> {
        self.line_from(self.start).filter(|&it| it == self.start || self[it].mv.is_some()).collect()
    }

    /// The main line's moves as `Game::replay` reads them: one that is out of turn is `b:D4`.
    pub fn moves(&self) -> Vec<String> {
        let mut turn = self.turn;
        let text = |(player, text): &(Player, String)| {
            let is_due = std::mem::replace(&mut turn, player.opponent()) == *player;
            if is_due { text.clone() } else { format!("{}:{text}", player.letter()) }
        };
        self.line_from(self.start).skip(1).filter_map(|it| self[it].mv.as_ref()).map(text).collect()
    }

    /// The number of moves before [`start`](Self::start), which the main line leaves out.
    pub fn moves_before_start(&self) -> usize {
        let before = self.line_from(Self::ROOT).filter(|&it| self[it].mv.is_some()).count();
        before + 1 - self.main_line().len()
    }

    /// All of them, the root first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }
}

impl Index<NodeId> for GameTree {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }
}

impl IndexMut<NodeId> for GameTree {
    fn index_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node]
    }
}
