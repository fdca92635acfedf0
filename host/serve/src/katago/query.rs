//! A query of KataGo's JSON protocol, checked and in Kiban's terms.

use std::collections::BTreeSet;
use std::time::Duration;

use kiban_analysis::Query;
use kiban_base::games::GameKind;
use kiban_game::text::excerpt;
use kiban_game::{Game, Player};
use kiban_go::{Go, Grid, Point, Rule, Setup};
use kiban_protocol::gtp::Restriction;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::launch::with_term;
use super::params::{FASTEST_REPORTS, Params, plain};
use super::restrictions::{self, point};
use super::results::View;

/// The most moves of one query, and the most lists of moves to avoid or allow.
const MAX_MOVES: usize = 5000;
const MAX_RESTRICTIONS: usize = 1000;

/// The fields that ask for more, and the keys of what they add.
const INCLUDES: [(&str, &[&str]); 5] = [
    ("includeOwnership", &["ownership"]),
    ("includeOwnershipStdev", &["ownershipStdev"]),
    ("includeMovesOwnership", &["movesOwnership"]),
    ("includePolicy", &["policy", "humanPolicy"]),
    ("includePVVisits", &["pvVisits", "pvEdgeVisits"]),
];

/// A field, and what is wrong with it.
pub type Complaint = (String, String);

/// Colours and vertices, as they were written.
type Pairs = Vec<(String, String)>;

pub struct Request {
    setup: String,
    grid: Grid,
    /// As a plugin reads them.
    moves: Vec<String>,
    /// Who is to move before each of them, and after the last.
    movers: Vec<Player>,
    /// Each turn to analyse, with its priority.
    pub turns: Vec<(usize, i64)>,
    pub params: Params,
    restrictions: Vec<Restriction>,
    wanted: Vec<&'static str>,
    /// When to report first during the search, and how often from then on.
    pub reports: Option<(Duration, Duration)>,
    pub warning: Option<Complaint>,
    /// The fields that nothing has read.
    pub unused: Vec<String>,
}

/// The fields that are still to be read. A null counts as absent.
pub struct Fields(pub Map<String, Value>);

fn wrong<T>(field: &str, cause: impl ToString) -> Result<T, Complaint> {
    Err((field.into(), cause.to_string()))
}

impl Fields {
    pub fn take<T: DeserializeOwned>(&mut self, field: &str) -> Result<Option<T>, Complaint> {
        serde_json::from_value(self.0.remove(field).unwrap_or_default())
            .or_else(|it| wrong(field, it))
    }

    pub fn require<T: DeserializeOwned>(&mut self, field: &str) -> Result<T, Complaint> {
        self.take(field)?.map_or_else(|| wrong(field, "The query must have this field"), Ok)
    }

    fn seconds(&mut self, field: &str) -> Result<Option<Duration>, Complaint> {
        let time = |seconds: f64| match seconds {
            0.001..=1e6 => Ok(Duration::from_secs_f64(seconds).max(FASTEST_REPORTS)),
            _ => wrong(field, "Must be from 0.001 to 1000000 seconds"),
        };
        self.take(field)?.map(time).transpose()
    }

    fn rule(&mut self) -> Result<Rule, Complaint> {
        let rule =
            Rule::of_katago(&plain(&self.require("rules")?)).or_else(|it| wrong("rules", it))?;
        let Some(bonus) = self.take::<Value>("whiteHandicapBonus")? else { return Ok(rule) };
        with_term(rule, "whiteHandicapBonus", &plain(&bonus))
            .or_else(|it| wrong("whiteHandicapBonus", it))
    }

    fn grid(&mut self) -> Result<Grid, Complaint> {
        let (width, height) = (self.require("boardXSize")?, self.require("boardYSize")?);
        let field = if Grid::new(width, width).is_ok() { "boardYSize" } else { "boardXSize" };
        Grid::new(width, height).or_else(|error| wrong(field, error))
    }

    fn restrictions(&mut self) -> Result<Vec<Restriction>, Complaint> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Written {
            player: String,
            moves: Vec<String>,
            until_depth: usize,
        }
        let mut all = Vec::new();
        for (field, allows) in [("avoidMoves", false), ("allowMoves", true)] {
            let lists: Vec<Written> = self.take(field)?.unwrap_or_default();
            let most = if allows { 2 } else { MAX_RESTRICTIONS };
            if lists.len() > most {
                return wrong(field, format!("Must have at most {most} entries"));
            }
            for Written { player, moves: vertices, until_depth: plies } in lists {
                all.push(Restriction { allows, player: colour(field, &player)?, vertices, plies });
            }
        }
        Ok(all)
    }

    fn turns(&mut self, moves: usize) -> Result<Vec<(usize, i64)>, Complaint> {
        let turns: Vec<usize> = self.take("analyzeTurns")?.unwrap_or(vec![moves]);
        let usual = self.take("priority")?.unwrap_or(0);
        let priorities = self.take("priorities")?.unwrap_or(vec![usual; turns.len()]);
        if let Some(turn) = turns.iter().find(|&&turn| turn > moves) {
            return wrong("analyzeTurns", format!("Invalid turn number: {turn}"));
        } else if priorities.len() != turns.len() {
            return wrong("priorities", "Must be as long as analyzeTurns");
        }
        let mut seen = BTreeSet::new();
        Ok(turns.into_iter().zip(priorities).filter(|&(turn, _)| seen.insert(turn)).collect())
    }

    /// `usual` with the query's changes, and a warning of those that Kiban does not have.
    fn params(&mut self, usual: &Params) -> Result<(Params, Option<Complaint>), Complaint> {
        let (mut params, mut unknown) = (usual.clone(), Vec::new());
        for (key, value) in self.take::<Map<_, _>>("overrideSettings")?.unwrap_or_default() {
            let is_known = params.set(&key, &plain(&value));
            if !is_known.or_else(|cause| wrong("overrideSettings", format!("{key}: {cause}")))? {
                unknown.push(excerpt(&key));
            }
        }
        for field in ["maxVisits", "analysisPVLen", "rootPolicyTemperature"] {
            if let Some(value) = self.take::<serde_json::Number>(field)? {
                params.set(field, &value.to_string()).or_else(|cause| wrong(field, cause))?;
            }
        }
        let warning = format!("Kiban has none of these, and ignores them: {}", unknown.join(", "));
        Ok((params, (!unknown.is_empty()).then(|| ("overrideSettings".into(), warning))))
    }

    fn unused(self) -> Vec<String> {
        let given = self.0.into_iter().filter(|(_, value)| *value != false && !value.is_null());
        given.map(|(field, _)| field).take(20).collect()
    }
}

fn colour(field: &str, text: &str) -> Result<Player, Complaint> {
    Player::parse(text)
        .map_or_else(|| wrong(field, format!("'{}' is neither B nor W", excerpt(text))), Ok)
}

fn stones(field: &str, grid: Grid, pairs: Pairs) -> Result<Vec<(Player, Point)>, Complaint> {
    if pairs.len() > MAX_MOVES {
        return wrong(field, format!("Must have at most {MAX_MOVES} entries"));
    }
    let stone = |(who, at): &(String, String)| {
        Ok((colour(field, who)?, point(grid, at).or_else(|it| wrong(field, it))?))
    };
    pairs.iter().map(stone).collect()
}

impl Request {
    /// Reads the `fields` of a query but for its id.
    pub fn read(mut fields: Fields, usual: &Params) -> Result<Self, Complaint> {
        let (grid, rule) = (fields.grid()?, fields.rule()?);
        let played = stones("moves", grid, fields.require("moves")?)?;
        let placed = fields.take("initialStones")?.unwrap_or_default();
        let mut setup =
            Setup { stones: stones("initialStones", grid, placed)?, ..Setup::even(grid) };
        if setup.stones.len() >= 2 && setup.stones.iter().all(|it| it.0 == Player::BLACK) {
            setup.give_handicap(&Vec::from_iter(setup.stones.iter().map(|&(_, point)| point)));
        }
        let named = fields.take::<String>("initialPlayer")?;
        let named = named.map(|it| colour("initialPlayer", &it)).transpose()?;
        setup.turn = named.or(played.first().map(|&(player, _)| player)).unwrap_or(setup.turn);
        let area_komi = if rule.button { 7.0 } else { 7.5 };
        let usual_komi = if rule.counts_territory() { 6.5 } else { area_komi };
        setup.komi = fields.take("komi")?.unwrap_or(usual_komi);
        if setup.komi.abs() > 1000.0 {
            return wrong("komi", "Must be from -1000 to 1000");
        }

        let mut game = Go::under(rule, &setup).or_else(|error| wrong("initialStones", error))?;
        let (mut moves, mut movers) = (Vec::new(), vec![setup.turn]);
        for (number, (player, point)) in played.into_iter().enumerate() {
            moves.push(game.history_text(player, point));
            if game.replay(&moves[number]).is_err() {
                return wrong("moves", format!("Illegal move {number}: {}", grid.text(point)));
            }
            movers.push(player.opponent());
        }

        let mut wanted = Vec::new();
        for (field, keys) in INCLUDES {
            wanted.extend(if fields.take(field)? == Some(true) { keys } else { &[] });
        }
        let every = fields.seconds("reportDuringSearchEvery")?;
        let first = fields.seconds("firstReportDuringSearchAfter")?;
        let (params, warning) = fields.params(usual)?;
        let request = Self {
            setup: rule.setup_text(&setup),
            grid,
            turns: fields.turns(moves.len())?,
            moves,
            movers,
            params,
            restrictions: fields.restrictions()?,
            wanted,
            reports: first.or(every).map(|first| (first, every.unwrap_or(Duration::MAX))),
            warning,
            unused: fields.unused(),
        };
        request.search(0)?;
        Ok(request)
    }

    /// The search of a turn, and how its results are shown.
    pub fn search(&self, turn: usize) -> Result<(Query, View), Complaint> {
        let mover = self.movers[turn];
        let position = GameKind::Go.position(self.setup.clone(), self.moves[..turn].into(), mover);
        let mut query = Query { budget: self.params.budget(), ..Query::new(position) };
        let viewpoint = self.params.viewpoint.unwrap_or(mover);
        let view = View { grid: self.grid, mover, viewpoint, wanted: self.wanted.clone() };
        query.search.go.insert(self.params.query(mover, true)).wants_move_owners =
            view.wants("movesOwnership");
        query.search.nodes = self.params.visits();
        if let Some((first, every)) = self.reports {
            query.search.report_every = first.min(every);
        }
        let field =
            if self.restrictions.iter().any(|it| it.allows) { "allowMoves" } else { "avoidMoves" };
        restrictions::apply(&mut query.search, self.grid, mover, &self.restrictions)
            .or_else(|it| wrong(field, it))?;
        Ok((query, view))
    }
}
