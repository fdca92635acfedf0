/**
 * @typedef {{wins: number, draws: number, losses: number}} Tally
 * @typedef {Tally & {engine: number, name: string, elo: number, error: number, los: number | null,
 *                    faults: number, mean_goal?: number}} Rank
 * @typedef {Tally & {engines: number[], elo: number | null, elo_low: number | null, elo_high: number | null,
 *                    los: number, pairs: number[], by_pairs: Record<string, number | null> | null}} Pairing
 * @typedef {{played: number, missing: number, ratings: Rank[], pairings: Pairing[],
 *            sprt: {lower: number, upper: number, verdict: string | null} | null,
 *            tuning: {games: number[], parameters: {key: string, start: number, value: number, path: number[]}[]} | null}} Summary
 * @typedef {{games: number, elo: (number | null)[], llr: number | null}} Point
 * @typedef {{engines: {name: string}[], roles?: string[], sprt: {elo0: number, elo1: number, model: string} | null}} Manifest
 */

/** @type {{terms: Manifest, summary: Summary, curve: Point[], test: string | null, warnings: string[],
 *          mean_times: (number | null)[], csv_header: string, running: boolean}} */
const { terms, summary, curve, test, warnings, mean_times: meanTimes, csv_header: csvHeader, running } = data;

const roles = terms.roles ?? ["Black", "White"];
const isPair = terms.engines.length === 2;

const signed = (/** @type {number | null} */ value, infinite = "") => (value === null ? `${infinite}∞` : `${value >= 0 ? "+" : "−"}${Math.round(Math.abs(value))}`);
const percent = (/** @type {number | null} */ share) => (share === null || Number.isNaN(share) ? "" : `${(100 * share).toFixed(1)}%`);
const countOf = (/** @type {Tally} */ { wins, draws, losses }) => wins + draws + losses;
const scoreOf = (/** @type {Tally} */ tally) => (tally.wins + tally.draws / 2) / countOf(tally);
const tallyText = (/** @type {Tally} */ { wins, draws, losses }) => `+${wins} =${draws} −${losses}`;

/** The sequential test's verdict in plain words, above its figures. */
function verdict() {
  if (!summary.sprt || !terms.sprt) return [];
  const [first, second] = terms.engines.map(({ name }) => name);
  const { elo0, elo1, model } = terms.sprt;
  const unit = model === "normalized" ? "normalized Elo (nElo)" : "Elo";
  const lead = (/** @type {number} */ likely, /** @type {number} */ unlikely) => `The lead of ${first} over ${second} is more likely ${likely} ${unit} than ${unlikely}.`;
  const [look, text] = { H1: ["ahead", `Passed. ${lead(elo1, elo0)}`], H0: ["behind", `Failed. ${lead(elo0, elo1)}`] }[summary.sprt.verdict ?? ""] ?? ["", "Undecided. The test needs more games that differ."];
  return [element("div", `verdict ${look}`, element("strong", "", text), element("p", "", test ?? ""))];
}

/** The result of a match between two engines, or of a tuning. */
function pairLines() {
  if (summary.tuning) return summary.tuning.parameters.map(({ key, start, value }) => `${key}: ${start} → ${value}`);
  const [pairing] = summary.pairings;
  if (!isPair || !countOf(pairing)) return [];
  const interval = (/** @type {Record<string, any>} */ of) => `(95%: ${signed(of.elo_low, "−")} to ${signed(of.elo_high, "+")})`;
  const byPairs = pairing.by_pairs;
  const estimate = byPairs ? ` Elo ${signed(byPairs.elo)} ${interval(byPairs)}, nElo ${byPairs.nelo?.toFixed(2)} ± ${byPairs.nelo_error?.toFixed(2)},` : "";
  return [
    `${terms.engines[0].name}: ${tallyText(pairing)}, Elo ${signed(pairing.elo, pairing.wins ? "+" : "−")} ${interval(pairing)}`,
    `By pairs (LL, LD, DD+WL, WD, WW: ${pairing.pairs.join(", ")}):${estimate} LOS ${percent(pairing.los)}`,
  ];
}

function showHeadline() {
  const progress = `${summary.played} games are played and ${summary.missing}`;
  const state = !summary.missing ? [] : [running ? element("p", "", `Running: ${progress} are to come.`) : element("p", "warning", `Incomplete: ${progress} are missing.`)];
  part("headline").append(...verdict(), ...pairLines().map((line) => element("p", "", line)), ...warnings.map((line) => element("p", "warning", line)), ...state);
}

/**
 * @param {Rank} row
 * @param {Rank} column
 */
function crossCell(row, column) {
  const met = summary.pairings.find(({ engines }) => row !== column && engines.includes(row.engine) && engines.includes(column.engine));
  if (!met || !countOf(met)) return element("td", "", "·");
  const own = met.engines[0] === row.engine ? met : { wins: met.losses, draws: met.draws, losses: met.wins, los: 1 - met.los };
  const cell = element("td", own.wins > own.losses ? "ahead" : own.wins < own.losses ? "behind" : "", tallyText(own));
  return Object.assign(cell, { title: `Score ${percent(scoreOf(own))}, LOS ${percent(own.los)}` });
}

function showCrosstable() {
  const ranks = summary.ratings;
  const goal = terms.roles ? ["Mean goal"] : [];
  const heads = ["Elo", "±", "Games", "Score", "LOS", ...goal, "Faults", "ms a move", ...ranks.map((_, place) => `vs ${place + 1}`)];
  const rows = ranks.map((rank, place) => {
    const figures = [signed(rank.elo), rank.error.toFixed(0), countOf(rank), percent(scoreOf(rank)), percent(rank.los),
      ...goal.map(() => rank.mean_goal?.toFixed(1) ?? ""), rank.faults, meanTimes[rank.engine - 1]?.toFixed(0) ?? ""];
    return element("tr", "", element("td", "", String(place + 1)), element("td", "text", swatch(colourOf(rank.engine - 1)), rank.name),
      ...figures.map((value) => element("td", "", String(value))), ...ranks.map((other) => crossCell(rank, other)));
  });
  const head = element("tr", "", element("th", ""), element("th", "text", "Engine"), ...heads.map((text) => element("th", "", text)));
  part("crosstable").append(head, ...rows);
  const haveMet = (/** @type {Rank} */ row, /** @type {Rank} */ next) => crossCell(row, next).title !== "";
  if (ranks.slice(1).every((next, place) => haveMet(ranks[place], next))) return;
  part("los-basis").textContent = "by their own games where they have met, and otherwise by their ratings";
}

function showCurves() {
  if (!curve.length) return;
  const counts = curve.map((point) => point.games);
  const column = (/** @type {number} */ index) => curve.map((point) => point.elo[index]);
  part("curves").append(isPair
    ? chart("Elo difference, with its 95% interval", counts, [{ colour: colourOf(0), values: column(1) }], { band: [column(0), column(2)] })
    : chart("Elo ratings", counts, terms.engines.map((_, index) => ({ colour: colourOf(index), values: column(index) })), {}));
  if (summary.sprt) {
    const line = { colour: colourOf(0), values: curve.map((point) => point.llr) };
    part("curves").append(chart("Log-likelihood ratio (LLR)", counts, [line], { marks: [[summary.sprt.lower, "H0"], [summary.sprt.upper, "H1"]] }));
  }
}

showHeadline();
part("ratings").hidden = Boolean(summary.tuning);
if (summary.tuning) {
  const { games: counts, parameters } = summary.tuning;
  part("curves").append(...parameters.map(({ key, start, value, path }, index) =>
    chart(key, counts, [{ colour: colourOf(index), values: path }], { whole: true, base: start, marks: [[value, `result ${value}`]] })));
} else {
  showCrosstable();
  showCurves();
}
part("terms").textContent = JSON.stringify(terms, null, 2);
