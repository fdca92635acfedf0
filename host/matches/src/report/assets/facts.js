/**
 * @typedef {{id: number, game: string, black: string | null, white: string | null, winner: string | null,
 *            reason: string, detail: string | null, setup: string, moves: string[], times_ms: number[],
 *            negotiation?: {rule: string, turns: string[], swapped: boolean},
 *            opening_plies?: number, scores?: (number | null)[], seats?: string[], goals?: number[],
 *            record: string | null, changes?: string[][], csv: string, download?: [string, string]}} Game
 */

/**
 * The position after the first `plies` moves of a shogi game, and those moves as a KIF writes them.
 * @param {Game} game
 * @param {number} plies
 */
function shogiReplay(game, plies) {
  const { cells, hands } = parse(game.setup);
  const held = Object.fromEntries([..."RBGSNLPrbgsnlp"].map((letter) => [letter, 0]));
  for (const [, count, letter] of hands.matchAll(/(\d*)([a-z])/gi)) held[letter] = Number(count || 1);
  const index = (/** @type {string} */ square) => 9 * (square.charCodeAt(1) - 97) + 9 - Number(square[0]);
  let isBlack = game.setup.split(" ")[1] === "b";
  const square = (/** @type {string} */ text) => [Number(text[0]), text.charCodeAt(1) - 96];
  const notation = game.moves.slice(0, plies).map((move, ply) => {
    const mark = isBlack ? "▲" : "△";
    if (move === "win") return `${mark}入玉勝ち`;
    const own = (/** @type {string} */ letter) => (isBlack ? letter.toUpperCase() : letter.toLowerCase());
    const to = index(move.slice(2));
    const [file, rank] = square(move.slice(2));
    const target = game.moves[ply - 1]?.slice(2, 4) === move.slice(2, 4) ? "同　" : "１２３４５６７８９"[file - 1] + "一二三四五六七八九"[rank - 1];
    const piece = move[1] === "*" ? move[0] : cells[index(move)].toUpperCase();
    const name = ["+L", "+N", "+S"].includes(piece) ? `成${NAMES[piece[1]]}` : NAMES[piece];
    if (move[1] === "*") {
      held[(cells[to] = own(move[0]))]--;
    } else {
      if (cells[to]) held[own(cells[to].slice(-1))]++;
      [cells[to], cells[index(move)]] = [move.slice(4) + cells[index(move)], ""];
    }
    isBlack = !isBlack;
    return mark + target + name + (move[1] === "*" ? "打" : `${move[4] ? "成" : ""}(${square(move).join("")})`);
  });
  const inHand = Object.entries(held).map(([letter, count]) => (count ? `${count > 1 ? count : ""}${letter}` : ""));
  return { position: { cells, hands: inHand.join("") }, notation };
}

/**
 * A shogi game after its first `plies` moves.
 * @param {Game} game
 * @param {number} plies
 */
const shogiBoard = (game, plies) => figure([shogiReplay(game, plies).position], game.moves[plies - 1] ?? null);

/**
 * A game of Go or renju after its first `plies` moves.
 * @param {Game} game
 * @param {number} plies
 */
function stoneBoard(game, plies) {
  /** @type {Record<string, string>} */
  const setup = Object.fromEntries(game.setup.split(" ").map((field) => field.split("=")));
  const [width, height] = setup.size.split("x").map(Number);
  const letters = game.game === "go" ? "ABCDEFGHJKLMNOPQRSTUVWXYZ" : "abcdefghijklmnopqrstuvwxyz";
  const place = (/** @type {string} */ point) => [letters.indexOf(point[0]), Number(point.slice(1))];
  /** @type {Map<string, string>} The colour on each point that has a stone. */
  const stones = new Map();
  for (const colour of ["black", "white"]) setup[colour]?.split(",").forEach((point) => stones.set(point, colour));

  const neighbours = (/** @type {string} */ point) => {
    const [x, y] = place(point);
    const sides = [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]];
    return sides.filter(([x, y]) => x >= 0 && x < width && y > 0 && y <= height).map(([x, y]) => letters[x] + y);
  };
  const captureIfDead = (/** @type {string} */ start) => {
    const chain = new Set([start]);
    for (const stone of chain) {
      for (const side of neighbours(stone)) {
        if (!stones.has(side)) return;
        if (stones.get(side) === stones.get(start)) chain.add(side);
      }
    }
    chain.forEach((stone) => stones.delete(stone));
  };
  game.moves.slice(0, plies).forEach((move, ply) => {
    if (move === "pass") return;
    const [own, other] = (ply % 2 === 0) === (setup.turn === "b") ? ["black", "white"] : ["white", "black"];
    stones.set(move, own);
    for (const side of game.game === "go" ? neighbours(move) : []) if (stones.get(side) === other) captureIfDead(side);
  });

  const board = shape("svg", { class: "goban", viewBox: `-1.1 -0.7 ${width + 0.8} ${height + 0.8}` });
  const ink = { stroke: "#6b5730", "stroke-width": 0.03 };
  for (let x = 0; x < width; x++) {
    board.append(shape("line", { x1: x, x2: x, y1: 0, y2: height - 1, ...ink }), shape("text", { x, y: height - 0.22 }, letters[x]));
  }
  for (let y = 0; y < height; y++) {
    board.append(shape("line", { x1: 0, x2: width - 1, y1: y, y2: y, ...ink }), shape("text", { x: -0.78, y }, String(height - y)));
  }
  for (const [point, colour] of stones) {
    const [cx, row] = place(point);
    const centre = { cx, cy: height - row };
    board.append(shape("circle", { class: "stone", "data-point": point, ...centre, r: 0.46, fill: colour, ...ink }));
    if (point === game.moves[plies - 1]) board.append(shape("circle", { ...centre, r: 0.15, fill: "#e5484d" }));
  }
  return board;
}

/**
 * The state of a GDL game after its first `steps` joint moves. Each relation of the form
 * `(name column row content)` that is often true is drawn as a board, and the rest is listed.
 * @param {Game} game
 * @param {number} steps
 */
function factBoard({ changes = [] }, steps) {
  /** @type {Set<string>} */
  const facts = new Set();
  for (const fact of changes.slice(0, steps + 1).flat()) if (!facts.delete(fact)) facts.add(fact);
  const changed = new Set(steps ? changes[steps] : []);
  /** @type {Map<string, {fact: string, x: string, y: string, content: string}[]>} */
  const relations = new Map();
  for (const fact of new Set(changes.flat())) {
    const [, name, x, y, content] = fact.match(/^\(\s*([^\s()]+) ([^\s()]+) ([^\s()]+) (.+?)\s*\)$/) ?? [];
    if (name) relations.set(name, [...(relations.get(name) ?? []), { fact, x, y, content }]);
  }
  const sorted = (/** @type {string[]} */ labels) => [...new Set(labels)].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const view = element("div", "wide");
  for (const cells of [...relations.values()].filter((cells) => cells.length >= 4)) {
    const [columns, rows] = [sorted(cells.map(({ x }) => x)), sorted(cells.map(({ y }) => y))];
    if (columns.length * rows.length > 900) continue;
    const square = (/** @type {string} */ x, /** @type {string} */ y) => {
      const here = cells.filter((cell) => cell.x === x && cell.y === y);
      const contents = here.filter(({ fact }) => facts.delete(fact)).map(({ content }) => content);
      return element("td", here.some(({ fact }) => changed.has(fact)) ? "changed" : "", contents.join(" "));
    };
    const lines = rows.reverse().map((y) => element("tr", "", element("th", "", y), ...columns.map((x) => square(x, y))));
    view.append(element("table", "facts", ...lines, element("tr", "", ...["", ...columns].map((x) => element("th", "", x)))));
  }
  view.append(element("p", "", ...sorted([...facts]).flatMap((fact) => [element(changed.has(fact) ? "mark" : "span", "", fact), " "])));
  return view;
}
