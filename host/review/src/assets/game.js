/** @type {{review: {game: string, black: string, white: string, date: string, winner: string | null, setup: string,
 *           ends_in_foul: boolean, moves_left_out: number,
 *           start: [number, number | null], moves: Verdict[], history: string[], last_chance: number | null, owners: string[]},
 *          record: string}} */
const { review, record } = data;
const TURNING_POINTS = 6;
const LABELS = ["inaccuracy", "mistake", "blunder"];

/** The game up to `count` moves, and then `more`. */
const lineAt = (/** @type {number} */ count, /** @type {string[]} */ more = []) => ({ ...review, moves: [...review.history.slice(0, count), ...more] });
const notation = notationOf(lineAt(review.moves.length));
const marked = review.moves.filter((verdict) => verdict.label);
const severity = (/** @type {Verdict} */ it) => it.loss + (it.points_lost ?? 0) / 50 + (it.ply === review.last_chance ? 0.1 : 0) + (it.missed_win ? 0.2 : 0);
const turningPoints = [...marked].sort((a, b) => severity(b) - severity(a)).slice(0, TURNING_POINTS);

/** The moves of the game that are on the board. */
let ply = 0;
/** @type {{from: number, moves: string[], shown: number} | null} A line that is shown in the game's place. */
let branch = null;

/** @param {number} count */
function goTo(count) {
  [ply, branch] = [Math.min(Math.max(count, 0), review.moves.length), null];
  history.replaceState(null, "", `#${ply}`);
  show();
}

/** @param {number} change */
function step(change) {
  if (!branch) return goTo(ply + change);
  branch.shown = Math.min(Math.max(branch.shown + change, 0), branch.moves.length);
  show();
}

/**
 * A button that shows `moves`, which `side` starts after `from` moves of the game.
 * @param {string} word
 * @param {number} from
 * @param {string[]} moves
 * @param {string} side
 */
function lineButton(word, from, moves, side) {
  const played = review.game === "go" ? [`${side[0]}:${moves[0]}`, ...moves.slice(1)] : moves;
  const written = notationOf(lineAt(from, played)).slice(from);
  const enter = () => {
    branch = { from, moves: played, shown: 1 };
    show();
  };
  return button("line", enter, say(word, written.slice(0, 5).join(" ") + (written.length > 5 ? " …" : "")));
}

/** @param {Verdict | undefined} verdict */
function describe(verdict) {
  if (!verdict) return [element("p", "", say("start"))];
  const { side, line, label, missed_win: missed, allowed_win: allowed, plan } = verdict;
  const parts = [element("p", "", element("b", "", `${say("move", ply)} ${notation[ply - 1]} `), badge(verdict), label ? ` ${lossOf(verdict)}` : "")];
  if (line.length && line[0] !== verdict.move) parts.push(Object.assign(lineButton(missed ? "missed" : "better", ply - 1, line, side), { id: "better" }));
  if (allowed) parts.push(lineButton("allowed", ply, allowed, side));
  if (plan) parts.push(element("p", "", say("plan", plan)));
  if (ply === review.last_chance) parts.push(element("p", "", say("lastChance")));
  if (branch) parts.push(element("p", "", say("inLine", branch.shown, branch.moves.length)));
  return parts;
}

function graphs() {
  const counts = [0, ...review.moves.map((it) => it.ply)];
  /**
   * @param {string} title
   * @param {number[]} values
   * @param {number[] | undefined} range
   */
  const draw = (title, values, range) => {
    const dots = marked.filter((it) => it.label !== "inaccuracy" || turningPoints.includes(it)).map((it) => ({ count: it.ply, value: values[it.ply], className: it.label ?? "" }));
    const extras = { unit: say("moves"), whole: true, cursor: ply, height: review.start[1] === null ? 220 : 150, range, dots, onpick: goTo };
    return chart(title, counts, [{ colour: "#333", values }], extras);
  };
  const rates = draw(say("winRate", sideName(review.game, "black")), [review.start[0], ...review.moves.map((it) => it.win_rate)].map((rate) => 100 * rate), [0, 100]);
  return review.start[1] === null ? [rates] : [rates, draw(say("lead"), [review.start[1], ...review.moves.map((it) => it.lead ?? 0)], undefined)];
}

function show() {
  const verdict = review.moves[ply - 1];
  const owners = /** @type {HTMLInputElement} */ (document.getElementById("territory")).checked ? review.owners[ply] : "";
  const marks = verdict?.label ? verdict.line.slice(0, 1) : [];
  part("view").replaceChildren(branch ? board(lineAt(branch.from, branch.moves.slice(0, branch.shown)), { numberFrom: branch.from }) : board(lineAt(ply), { marks, owners }));
  part("view").classList.toggle("branch", Boolean(branch));
  part("verdict").replaceChildren(...describe(verdict));
  part("leave").hidden = !branch;
  part("graph").replaceChildren(...graphs());
  for (const item of document.querySelectorAll("[data-ply]")) item.classList.toggle("chosen", item.getAttribute("data-ply") === String(ply));
}

/**
 * @param {Verdict} verdict
 * @param {(Node | string)[]} children
 */
function moveButton(verdict, ...children) {
  const pick = () => {
    goTo(verdict.ply);
    part("view").scrollIntoView({ block: "nearest" });
  };
  const made = button(verdict.label ?? "", pick, `${verdict.ply}. ${notation[verdict.ply - 1]} `, ...children);
  made.dataset.ply = String(verdict.ply);
  return made;
}

function showLists() {
  const names = { black: review.black, white: review.white };
  const result = review.winner ? say(review.ends_in_foul ? "wonByFoul" : "won", sideName(review.game, review.winner)) : "";
  const leftOut = review.moves_left_out ? say("leftOut", review.moves_left_out) : "";
  part("facts").textContent = [review.date, `${say("moves")}: ${review.moves.length}`, leftOut, result].filter(Boolean).join(" · ");
  const proofs = (/** @type {Verdict} */ it) => [it.missed_win && say("missedShort"), it.allowed_win && say("allowedShort")].filter(Boolean);
  const points = turningPoints.map((it) => moveButton(it, badge(it), element("small", "", ` ${[sideName(review.game, it.side), lossOf(it), ...proofs(it)].join(" · ")}`)));
  part("turning").replaceChildren(...(points.length ? points : [say("none")]));
  part("moves").replaceChildren(...review.moves.map((it) => moveButton(it)));
  const row = (/** @type {string[]} */ [side, name]) => {
    const counts = LABELS.map((label) => element("td", "", String(marked.filter((it) => it.side === side && it.label === label).length)));
    return element("tr", "", element("td", "text", `${sideName(review.game, side)} ${name}`), ...counts);
  };
  part("counts").replaceChildren(element("tr", "", element("th", ""), ...LABELS.map((label) => element("th", "", say(label)))), ...Object.entries(names).map(row));
}

part("first").onclick = () => goTo(0);
part("last").onclick = () => goTo(Infinity);
part("back").onclick = () => step(-1);
part("forward").onclick = () => step(1);
part("earlier").onclick = () => goTo(marked.filter((it) => it.ply < ply).at(-1)?.ply ?? ply);
part("later").onclick = () => goTo(marked.find((it) => it.ply > ply)?.ply ?? ply);
part("leave").onclick = () => goTo(ply);
part("territory").onchange = () => {
  part("territory").blur();
  show();
};
part("territory-label").hidden = !review.owners.some(Boolean);
part("record").setAttribute("href", encodeURIComponent(record));
pressByKeys({ ArrowLeft: "back", ArrowRight: "forward", ArrowUp: "earlier", ArrowDown: "later", Home: "first", End: "last", Escape: "leave", b: "better" });

ply = Math.min(Math.max(Number.parseInt(location.hash.slice(1) || String(turningPoints[0]?.ply)) || 0, 0), review.moves.length);
inEitherLanguage(() => {
  showLists();
  show();
});
