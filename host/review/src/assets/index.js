/**
 * @typedef {{moves: number, labels: number[], loss: number}} Tally
 * @typedef {{id: string, name: string, black: string, white: string, date: string, winner: "black" | "white" | null, tally: Tally}} Row
 * @typedef {{game: number, kind: string, setup: string, moves: string[], verdict: Verdict}} Moment
 */

/** @type {{summary: {games: Row[], phases: Tally[], worst: Moment[], problems: Moment[]}, problems: string}} */
const { summary, problems: problemFile } = data;
const LABELS = ["inaccuracy", "mistake", "blunder"];

const accuracy = (/** @type {Tally} */ { moves, labels }) => (moves ? 100 * (1 - (labels[0] + labels[1] + labels[2]) / moves) : null);
const digitsOf = (/** @type {Row} */ row) => (row.date.match(/\d+/g) ?? []).map((number) => number.padStart(4, "0")).join("");
const byDate = [...summary.games].sort((a, b) => digitsOf(a).localeCompare(digitsOf(b)));

/**
 * @param {Row} row
 * @param {string} hash
 * @param {(Node | string)[]} children
 */
const link = (row, hash, ...children) => Object.assign(element("a", "", ...children), { href: `${encodeURIComponent(row.name)}.html${hash}` });

/** The position of a moment, after `more` moves. */
const lineOf = (/** @type {Moment} */ { kind, setup, moves }, /** @type {string[]} */ more = []) => ({ game: kind, setup, moves: [...moves, ...more] });

/**
 * A table whose rows start with some cells, and go on with a tally.
 * @param {string[]} heads
 * @param {[(Node | string)[], Tally][]} rows
 */
function tallies(heads, rows) {
  const figures = (/** @type {Tally} */ it) => [it.moves, `${accuracy(it)?.toFixed(0) ?? "–"}%`, ...it.labels, `${((100 * it.loss) / (it.moves || 1)).toFixed(1)}%`];
  const head = element("tr", "", ...heads.map((text) => element("th", "text", text)), ...["moves", "accuracy", ...LABELS, "meanLoss"].map((key) => element("th", "", say(key))));
  return [head, ...rows.map(([cells, tally]) => element("tr", "", ...cells.map((cell) => element("td", "text", cell)), ...figures(tally).map((it) => element("td", "", String(it)))))];
}

let asked = 0;

/** @param {"ask" | "right" | "wrong"} stage */
function showQuiz(stage) {
  const moment = summary.problems[asked];
  const win = moment.verdict.missed_win ?? [];
  const answer = notationOf(lineOf(moment, win)).slice(moment.moves.length).join(" ");
  part("question").textContent = say(stage, stage === "ask" ? sideName(moment.kind, moment.verdict.side) : answer);
  part("view").replaceChildren(board(lineOf(moment, stage === "right" ? win : []), { numberFrom: moment.moves.length }));
  part("view").onclick = ({ target }) => {
    const point = /** @type {Element} */ (target).closest("[data-point]")?.getAttribute("data-point");
    if (point && stage !== "right") showQuiz(point === (moment.kind === "shogi" ? win[0].slice(2, 4) : win[0]) ? "right" : "wrong");
  };
  part("place").replaceChildren(link(summary.games[moment.game], `#${moment.verdict.ply}`, `${asked + 1} / ${summary.problems.length}`));
}

/** @param {number} change */
function askNext(change) {
  asked = (asked + change + summary.problems.length) % summary.problems.length;
  showQuiz("ask");
}

part("replay").hidden = !summary.problems.length;
part("problems").setAttribute("href", problemFile);
part("back").onclick = () => askNext(-1);
part("forward").onclick = () => askNext(1);
part("reveal").onclick = () => showQuiz("right");
if (summary.problems.length) pressByKeys({ ArrowLeft: "back", ArrowRight: "forward" });

inEitherLanguage(() => {
  part("facts").textContent = `${say("games")}: ${summary.games.length}`;
  part("phases").replaceChildren(...tallies([""], summary.phases.map((tally, index) => [[say(`phase${index}`)], tally])));
  const values = byDate.map((row) => accuracy(row.tally));
  const graph = chart(say("overTime"), byDate.map((_, index) => index + 1), [{ colour: colourOf(0), values }], { unit: say("games"), height: 180, range: [0, 100] });
  part("graph").replaceChildren(byDate.length > 1 ? graph : "");
  part("worst").replaceChildren(...summary.worst.map((moment) => {
    const { verdict, game } = moment;
    const text = `${summary.games[game].id}, ${say("move", verdict.ply)} ${notationOf(lineOf(moment, [verdict.move])).at(-1)} `;
    return link(summary.games[game], `#${verdict.ply}`, text, badge(verdict), element("small", "", ` ${lossOf(verdict)}`));
  }));
  const cells = (/** @type {Row} */ row) => [link(row, "", row.id), row.date, `${row.black} – ${row.white}`, row.winner ? row[row.winner] || say(row.winner) : ""];
  part("games").replaceChildren(...tallies([say("game"), say("date"), "", say("result")], byDate.map((row) => [cells(row), row.tally])));
  if (summary.problems.length) showQuiz("ask");
});
