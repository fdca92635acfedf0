const PAGE_LENGTH = 15;
const MATE = 100000;
/** The graph of scores ends here, so that a won game does not flatten its beginning. */
const SCORE_RANGE = 3000;
const RELOAD_MS = 5000;

/** @type {Game[]} */
const games = (part("games").textContent ?? "").split("\n").filter(Boolean).map((line) => JSON.parse(line));
games.sort((a, b) => a.id - b.id);

const namesOf = (/** @type {Game} */ game) => game.seats ?? [game.black ?? "", game.white ?? ""];
const resultOf = (/** @type {Game} */ game) => game.goals?.join("–") ?? { black: "1–0", white: "0–1" }[game.winner ?? ""] ?? "½–½";

/** The game on the board and its moves so far, and the first game in the list. */
let [shown, plies, listStart] = [games[0], 0, 0];

/** The shown game's moves in the notation of its records. */
let notation = [""];

/**
 * The side, 0 or 1, that made the move at `index`.
 * @param {Game} game
 * @param {number} index
 */
const moverOf = (game, index) => (index + Number(/(^| )(turn=)?w( |$)/.test(game.setup))) % 2;

/** Each engine's view of the shown game, both as Black's lead. */
function scoreChart() {
  const scores = shown.scores ?? [];
  if (!scores.length) return element("p", "note", "The engines gave no scores.");
  const lines = namesOf(shown).map((name, side) => {
    const lead = (/** @type {number} */ score) => Math.max(Math.min(side ? -score : score, SCORE_RANGE), -SCORE_RANGE);
    const values = scores.map((score, index) => (score === null || moverOf(shown, index) !== side ? null : lead(score)));
    return { name, colour: colourOf(terms.engines.findIndex((engine) => engine.name === name)), values };
  });
  return chart("Black's lead, as each engine saw it", scores.map((_, index) => index + 1), lines, { unit: "moves", whole: true, cursor: plies });
}

/** @param {number} count */
function showPlies(count) {
  const total = shown.moves.length;
  plies = Math.min(Math.max(count, 0), total);
  part("view").replaceChildren(shown.game === "gdl" ? factBoard(shown, plies) : board({ ...shown, moves: shown.moves.slice(0, plies) }));
  Object.assign(part("ply"), { max: total, value: plies });
  const score = shown.scores?.[plies - 1] ?? null;
  const facts = plies <= (shown.opening_plies ?? 0) ? ["opening"] : [`${shown.times_ms[plies - 1]} ms`, ...(score === null ? [] : [Math.abs(score) >= MATE ? (score > 0 ? "mates" : "is mated") : `score ${signed(score)}`])];
  const turns = shown.negotiation ? ` ${shown.negotiation.rule}, begun by ${namesOf(shown)[Number(shown.negotiation.swapped)]}: ${shown.negotiation.turns.join("; ")}.` : "";
  const move = plies ? `Move ${plies} of ${total}: ${notation[plies - 1]} (${facts.join(", ")}).` : "The start.";
  const end = plies === total ? ` ${resultOf(shown)} by ${shown.reason}${shown.detail ? `: ${shown.detail}` : ""}.` : "";
  part("move").textContent = move + end + (plies <= (shown.opening_plies ?? 0) ? turns : "");
  part("scores").replaceChildren(scoreChart());
  [...part("moves").children].forEach((item, index) => item.classList.toggle("chosen", index === plies - 1));
  const chosen = /** @type {HTMLElement | undefined} */ (part("moves").children[plies - 1]);
  part("moves").scrollTop = (chosen?.offsetTop ?? 0) - part("moves").clientHeight / 2;
  part("first").disabled = part("back").disabled = plies === 0;
  part("last").disabled = part("forward").disabled = plies === total;
}

/**
 * Makes the link `id` save `content` as a file.
 * @param {string} id
 * @param {string} name
 * @param {BlobPart} content
 */
function offer(id, name, content) {
  URL.revokeObjectURL(part(id).getAttribute("href") ?? "");
  Object.assign(part(id), { download: name, href: URL.createObjectURL(new Blob([content])) });
}

/** @param {Game} game */
function offerRecord({ download, changes, csv, ...game }) {
  if (download) offer("record", download[0], Uint8Array.from(atob(download[1]), (byte) => byte.charCodeAt(0)));
  else if (game.record) Object.assign(part("record"), { download: game.record, href: encodeURIComponent(game.record) });
  else offer("record", `game-${String(game.id).padStart(4, "0")}.json`, JSON.stringify(game));
  part("record").textContent = `Download ${part("record").getAttribute("download")}`;
}

/** @param {Game} game */
function showGame(game) {
  shown = game;
  part("players").textContent = `Game ${game.id}: ${namesOf(game).map((name, seat) => `${name} (${roles[seat]})`).join(" vs ")}`;
  notation = notationOf(game);
  part("moves").replaceChildren(...notation.map((text, index) => Object.assign(element("li", "", text), { onclick: () => showPlies(index + 1) })));
  offerRecord(game);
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

/** Reloads the page now and then, and keeps the reader's place in the address meanwhile. */
function follow() {
  let touched = 0;
  for (const kind of ["pointerdown", "keydown", "wheel"]) document.addEventListener(kind, () => (touched = Date.now()));
  setInterval(() => {
    if (!(/** @type {HTMLInputElement} */ (document.getElementById("follow")).checked) || Date.now() - touched < RELOAD_MS) return;
    // A reader who is at the end of the newest game goes on to the next.
    const isAtEnd = !shown || (shown === games.at(-1) && plies === shown.moves.length);
    const now = { game: isAtEnd ? "" : String(shown.id), ply: String(plies), list: String(listStart), filter: part("filter").value };
    history.replaceState(null, "", `#${new URLSearchParams(now)}`);
    location.reload();
  }, RELOAD_MS);
}

part("first").onclick = () => showPlies(0);
part("back").onclick = () => showPlies(plies - 1);
part("forward").onclick = () => showPlies(plies + 1);
part("last").onclick = () => showPlies(Infinity);
part("ply").oninput = () => showPlies(Number(part("ply").value));
part("filter").oninput = () => showList(0);
part("earlier").onclick = () => showList(listStart - PAGE_LENGTH);
part("later").onclick = () => showList(listStart + PAGE_LENGTH);
pressByKeys({ ArrowLeft: "back", ArrowRight: "forward" });
offer("csv", "games.csv", csvHeader + games.map((game) => game.csv).join(""));
part("replay").hidden = part("course").hidden = !shown;
part("following").hidden = !running;
if (running) follow();

const place = new URLSearchParams(location.hash.slice(1));
const kept = games.find((game) => String(game.id) === place.get("game"));
part("filter").value = place.get("filter") ?? "";
showList(Number(place.get("list")) || 0);
if (shown) showGame(kept ?? games[running ? games.length - 1 : 0]);
if (kept && place.has("ply")) showPlies(Number(place.get("ply")) || 0);
