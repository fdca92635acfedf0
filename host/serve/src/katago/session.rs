//! `kiban analysis`: a query on each line of input, and a result on each line of output.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use kiban_analysis::{Analysis, Analyst, Pool, Ticket, Update};
use kiban_base::games::GameKind;
use kiban_base::{lines, note};
use kiban_game::threads::{cores, locked};
use kiban_runtime::engine::Engine;
use serde_json::{Map, Value, json};

use super::launch::Launch;
use super::params::VERSION;
use super::query::{Complaint, Fields, Request};
use crate::streams::say;

/// The most turns that may wait or run.
const MAX_OPEN: usize = 200_000;
/// The visits of a query, where neither it nor the config sets any limit.
const USUAL_VISITS: u64 = 500;

/// A turn that has had no last result yet.
struct Open {
    id: Arc<str>,
    turn: usize,
    ticket: Ticket,
}

/// What the session shares with its searches.
struct Shared {
    out: Mutex<File>,
    /// By the order of arrival.
    open: Mutex<BTreeMap<u64, Open>>,
}

struct Session {
    launch: Launch,
    pool: Pool,
    shared: Arc<Shared>,
    arrivals: u64,
}

pub fn serve(launch: Launch, out: File) -> anyhow::Result<()> {
    // KaTrain shows its user only a line with the first words.
    let pool = Pool::new(&Engine::new(launch.config.clone(), GameKind::Go), &[], launch.analysts)
        .map_err(|cause| anyhow!("Uncaught exception: {cause}"))?;
    note!("kiban: Started, ready to begin handling requests");
    let shared = Arc::new(Shared { out: Mutex::new(out), open: Mutex::default() });
    let mut session = Session { launch, pool, shared, arrivals: 0 };
    for line in lines::read(io::stdin()).iter().filter(|line| !line.is_blank()) {
        let text = line.fault.map_or(Ok(&line.text), |fault| Err(fault.to_owned()));
        match text.and_then(|text| serde_json::from_str(text).map_err(|it| it.to_string())) {
            Ok(query) => session.handle(query),
            Err(cause) => session
                .shared
                .send(&json!({"error": format!("The line is no JSON object: {cause}")})),
        }
    }
    if session.launch.quits_without_waiting {
        session.terminate(|_| true);
    }
    Ok(())
}

impl Session {
    fn handle(&mut self, query: Map<String, Value>) {
        let Some(id) = query.get("id").and_then(Value::as_str).map(Arc::from) else {
            self.shared.send(&json!({"error": "Request must have a string \"id\" field"}));
            return;
        };
        let handled =
            if query.contains_key("action") { self.act(query) } else { self.analyse(&id, query) };
        if let Err((field, cause)) = handled {
            self.shared.send(&json!({"error": cause, "field": field, "id": *id}));
        }
    }

    /// Does what an action says, and echoes it.
    fn act(&mut self, query: Map<String, Value>) -> Result<(), Complaint> {
        let (mut fields, mut echo) = (Fields(query.clone()), Value::from(query));
        match fields.require::<String>("action")?.as_str() {
            "query_version" => {
                (echo["version"], echo["git_hash"]) = (VERSION.into(), "<omitted>".into())
            }
            "query_models" => {
                let usual = self.launch.model.as_deref().unwrap_or("built-in".as_ref());
                let models = [(Some(usual), false), (self.launch.human_model.as_deref(), true)];
                let described = models.into_iter().filter_map(|(path, imitates)| {
                    let name = path?.to_string_lossy();
                    Some(
                        json!({"name": name, "internalName": name, "usesHumanSLProfile": imitates}),
                    )
                });
                echo["models"] = described.collect();
            }
            // What the engines keep never changes an answer for the worse.
            "clear_cache" => {}
            action @ ("terminate" | "terminate_all") => {
                let id: Option<String> =
                    (action == "terminate").then(|| fields.require("terminateId")).transpose()?;
                let turns: Option<Vec<usize>> = fields.take("turnNumbers")?;
                self.shared.send(&echo);
                self.terminate(|open| {
                    id.as_ref().is_none_or(|id| *id == *open.id)
                        && turns.as_ref().is_none_or(|it| it.contains(&open.turn))
                });
                return Ok(());
            }
            _ => {
                let known =
                    "Must be query_version, query_models, clear_cache, terminate or terminate_all";
                return Err(("action".into(), known.into()));
            }
        }
        self.shared.send(&echo);
        Ok(())
    }

    fn terminate(&self, is_meant: impl Fn(&Open) -> bool) {
        let tickets = Vec::from_iter(
            self.shared.open().values().filter(|it| is_meant(it)).map(|it| it.ticket.clone()),
        );
        self.pool.cancel(&tickets);
    }

    fn analyse(&mut self, id: &Arc<str>, mut query: Map<String, Value>) -> Result<(), Complaint> {
        query.remove("id");
        let request = Arc::new(Request::read(Fields(query), &self.launch.params)?);
        let unused = request.unused.iter().filter(|_| self.launch.warns_of_unused_fields);
        let unused = unused.map(|field| (field.clone(), "Kiban does not use this field".into()));
        for (field, warning) in request.warning.iter().cloned().chain(unused) {
            self.shared.send(&json!({"warning": warning, "field": field, "id": **id}));
        }
        // No search can end before its turn is listed.
        let mut open = self.shared.open();
        if open.len() + request.turns.len() > MAX_OPEN {
            return Err(("analyzeTurns".into(), format!("At most {MAX_OPEN} turns may wait")));
        }
        for &(turn, priority) in &request.turns {
            self.arrivals += 1;
            let (shared, request, own_id, place) =
                (self.shared.clone(), request.clone(), id.clone(), self.arrivals);
            let analysts = self.launch.analysts;
            let ticket = self.pool.submit(priority, move |analyst| {
                let threads = cores() / shared.open().len().clamp(1, analysts);
                let result = analyst.and_then(|it| shared.search(it, (&own_id, turn), &request, threads));
                shared.open().remove(&place);
                let nothing = || json!({"id": *own_id, "isDuringSearch": false, "turnNumber": turn, "noResults": true});
                shared.send(&result.unwrap_or_else(nothing));
            });
            open.insert(place, Open { id: id.clone(), turn, ticket });
        }
        Ok(())
    }
}

impl Shared {
    fn open(&self) -> MutexGuard<'_, BTreeMap<u64, Open>> {
        locked(&self.open)
    }

    /// The process ends if the GUI has gone, since a search may have no limit.
    fn send(&self, message: &Value) {
        let mut out = locked(&self.out);
        if out.write_all(format!("{message}\n").as_bytes()).is_err() {
            std::process::exit(0);
        }
    }

    /// Searches a turn on at most so many `threads`, and gives its last result if there is any.
    fn search(
        &self,
        analyst: &mut Analyst,
        (id, turn): (&str, usize),
        request: &Request,
        threads: usize,
    ) -> Option<Value> {
        let (mut query, view) = request.search(turn).ok()?;
        let go = query.search.go.get_or_insert_default();
        go.threads = Some(go.threads.unwrap_or(threads).min(threads).max(1));
        if query.budget.is_none() {
            query.search.nodes.get_or_insert(USUAL_VISITS);
        }
        let result = |mut analysis: Analysis, is_running: bool| {
            // KataGo lists no move that has had no visit.
            if analysis.details.as_ref().is_some_and(|it| it.candidates.is_empty()) {
                analysis.report.lines.clear();
            }
            let mut result = json!({"id": id, "isDuringSearch": is_running, "turnNumber": turn});
            view.fields(&analysis).into_iter().for_each(|(key, value)| result[key] = value);
            result
        };
        let (mut due, every) = request.reports.unwrap_or((Duration::MAX, Duration::MAX));
        let started = Instant::now();
        let answer = analyst.analyse(query, |update| match update {
            Update::Progress(analysis) if started.elapsed() >= due => {
                // A report may come a little early, and should not wait for the one after it.
                due = started.elapsed().saturating_add(every / 10 * 9);
                self.send(&result(*analysis, true));
            }
            Update::Message(level, text) => say(level, &text),
            Update::Progress(_) => {}
        });
        let answer = answer.inspect_err(|cause| self.send(&json!({"error": cause, "id": id})));
        let (_, analysis) = answer.ok().filter(|(_, it)| !it.report.lines.is_empty())?;
        Some(result(analysis, false))
    }
}
