/**
 * @typedef {{wins: number, draws: number, losses: number}} Tally
 * @typedef {Tally & {engine: number, name: string, elo: number, error: number, los: number | null,
 *                    faults: number, mean_goal?: number}} Rank
 * @typedef {Tally & {engines: number[], elo: number | null, elo_low: number | null, elo_high: number | null,
 *                    los: number, pairs: number[], by_pairs: Record<string, number | null> | null}} Pairing
 * @typedef {{played: number, missing: number, repeated: number, ratings: Rank[], pairings: Pairing[],
 *            sprt: {lower: number, upper: number} | null}} Summary
 * @typedef {{games: number, elo: (number | null)[], llr: number | null}} Point
 */

const PAGE_LENGTH = 15;
const MATE = 100000;

/** @type {{terms: {engines: {name: string}[], roles?: string[]}, summary: Summary, curve: Point[], test: string | null}} */
const { terms, summary, curve, test } = JSON.parse(part("match").textContent ?? "");

/** @type {Game[]} */
const games = (part("games").textContent ?? "").split("\n").filter(Boolean).map((line) => JSON.parse(line));
games.sort((a, b) => a.id - b.id);

const roles = terms.roles ?? ["Black", "White"];
const isPair = terms.engines.length === 2;

const signed = (/** @type {number | null} */ value, infinite = "") => (value === null ? `${infinite}∞` : `${value >= 0 ? "+" : "−"}${Math.round(Math.abs(value))}`);
const percent = (/** @type {number | null} */ share) => (share === null || Number.isNaN(share) ? "" : `${(100 * share).toFixed(1)}%`);
const countOf = (/** @type {Tally} */ { wins, draws, losses }) => wins + draws + losses;
const scoreOf = (/** @type {Tally} */ tally) => (tally.wins + tally.draws / 2) / countOf(tally);
const tallyText = (/** @type {Tally} */ { wins, draws, losses }) => `+${wins} =${draws} −${losses}`;
const namesOf = (/** @type {Game} */ game) => game.seats ?? [game.black ?? "", game.white ?? ""];
const resultOf = (/** @type {Game} */ game) => game.goals?.join("–") ?? { black: "1–0", white: "0–1" }[game.winner ?? ""] ?? "½–½";

function showHeadline() {
  const lines = [];
  const [pairing] = summary.pairings;
  if (isPair && countOf(pairing)) {
    const interval = `${signed(pairing.elo_low, "−")} to ${signed(pairing.elo_high, "+")}`;
    const elo = signed(pairing.elo, pairing.wins ? "+" : "−");
    lines.push(`${terms.engines[0].name}: ${tallyText(pairing)}, Elo ${elo} (95%: ${interval}), LOS ${percent(pairing.los)}`);
    const value = (/** @type {string} */ key) => [key, `${key}_error`].map((at) => pairing.by_pairs?.[at]?.toFixed(2) ?? "∞").join(" ± ");
    const estimate = pairing.by_pairs ? `; Elo ${value("elo")}, nElo ${value("nelo")}` : "";
    lines.push(`Pairs (LL, LD, DD+WL, WD, WW): ${pairing.pairs.join(", ")}${estimate}`);
  }
  if (test) lines.push(test);
  part("headline").append(...lines.map((line) => element("p", "", line)));
  if (summary.repeated) part("headline").append(element("p", "warning", `Games that repeat another: ${summary.repeated}. The error bars are too narrow.`));
  if (summary.missing) part("headline").append(element("p", "warning", `Incomplete: ${summary.played} games are played and ${summary.missing} are missing.`));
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
  const heads = ["Elo", "±", "Games", "Score", "LOS", ...goal, "Faults", ...ranks.map((_, place) => `vs ${place + 1}`)];
  const rows = ranks.map((rank, place) => {
    const swatch = element("span", "swatch");
    swatch.style.background = colourOf(rank.engine - 1);
    const figures = [signed(rank.elo), rank.error.toFixed(0), countOf(rank), percent(scoreOf(rank)), percent(rank.los),
      ...goal.map(() => rank.mean_goal?.toFixed(1) ?? ""), rank.faults];
    return element("tr", "", element("td", "", String(place + 1)), element("td", "text", swatch, rank.name),
      ...figures.map((value) => element("td", "", String(value))), ...ranks.map((other) => crossCell(rank, other)));
  });
  const head = element("tr", "", element("th", ""), element("th", "text", "Engine"), ...heads.map((text) => element("th", "", text)));
  part("crosstable").append(head, ...rows);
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

/** The game on the board and its moves so far, and the first game in the list. */
let [shown, plies, listStart] = [games[0], 0, 0];

/** @param {number} count */
function showPlies(count) {
  const total = shown.moves.length;
  plies = Math.min(Math.max(count, 0), total);
  const draw = { shogi: shogiBoard, go: stoneBoard, renju: stoneBoard }[shown.game] ?? factBoard;
  part("view").replaceChildren(draw(shown, plies));
  Object.assign(part("ply"), { max: total, value: plies });
  const score = shown.scores?.[plies - 1] ?? null;
  const facts = plies <= (shown.opening_plies ?? 0) ? ["opening"] : [`${shown.times_ms[plies - 1]} ms`, ...(score === null ? [] : [Math.abs(score) >= MATE ? (score > 0 ? "mates" : "is mated") : `score ${signed(score)}`])];
  const move = plies ? `Move ${plies} of ${total}: ${shown.moves[plies - 1]} (${facts.join(", ")}).` : "The start.";
  const end = plies === total ? ` ${resultOf(shown)} by ${shown.reason}${shown.detail ? `: ${shown.detail}` : ""}.` : "";
  part("move").textContent = move + end;
  part("first").disabled = part("back").disabled = plies === 0;
  part("last").disabled = part("forward").disabled = plies === total;
}

/** @param {Game} game */
function showGame(game) {
  shown = game;
  part("players").textContent = `Game ${game.id}: ${namesOf(game).map((name, seat) => `${name} (${roles[seat]})`).join(" vs ")}`;
  showPlies(game.moves.length);
  showList(listStart);
}

/** @param {number} first */
function showList(first) {
  const wanted = part("filter").value.trim().toLowerCase();
  const fits = (/** @type {Game} */ game) => [...namesOf(game), game.reason].some((text) => text.toLowerCase().includes(wanted));
  const numbered = games.filter((game) => String(game.id) === wanted);
  const found = numbered.length ? numbered : games.filter(fits);
  listStart = first;
  const page = found.slice(first, first + PAGE_LENGTH);
  const row = (/** @type {string} */ tag, /** @type {string[]} */ [id, result, moves, ...texts]) =>
    element("tr", "", element(tag, "", id), ...texts.map((text) => element(tag, "text", text)), element(tag, "", result), element(tag, "", moves));
  part("list").replaceChildren(row("th", ["#", "Result", "Moves", ...roles, "Reason"]), ...page.map((game) => {
    const made = row("td", [String(game.id), resultOf(game), String(game.moves.length), ...namesOf(game), game.reason]);
    made.onkeydown = ({ key }) => key === "Enter" && showGame(game);
    return Object.assign(made, { className: game === shown ? "chosen" : "", tabIndex: 0, onclick: () => showGame(game) });
  }));
  part("range").textContent = page.length ? `${first + 1}–${first + page.length} of ${found.length}` : "none";
  part("earlier").disabled = first === 0;
  part("later").disabled = first + PAGE_LENGTH >= found.length;
}

showHeadline();
showCrosstable();
showCurves();
part("terms").textContent = JSON.stringify(terms, null, 2);
part("first").onclick = () => showPlies(0);
part("back").onclick = () => showPlies(plies - 1);
part("forward").onclick = () => showPlies(plies + 1);
part("last").onclick = () => showPlies(Infinity);
part("ply").oninput = () => showPlies(Number(part("ply").value));
part("filter").oninput = () => showList(0);
part("earlier").onclick = () => showList(listStart - PAGE_LENGTH);
part("later").onclick = () => showList(listStart + PAGE_LENGTH);
document.onkeydown = ({ key, target }) => {
  const id = { ArrowLeft: "back", ArrowRight: "forward" }[key];
  if (id && !(target instanceof HTMLInputElement)) part(id).click();
};
part("replay").hidden = !shown;
if (shown) showGame(shown);
else showList(0);
