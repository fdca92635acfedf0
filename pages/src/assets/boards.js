/**
 * @typedef {{game: string, setup: string, moves: string[]}} Line  A start and moves, as a plugin gets them.
 * @typedef {{marks?: string[], numberFrom?: number, owners?: string}} Notes
 *   Moves to ring, the first move to number, and a digit for each point from A1: 0 is White's and 9 Black's.
 */

/**
 * The position at the end of a line of shogi, Go or renju.
 * @param {Line} line
 * @param {Notes} notes
 */
const board = (line, notes = {}) =>
  line.game === "shogi" ? figure([shogiReplay(line).position], line.moves.at(-1) ?? null, notes.marks) : stoneBoard(line, notes);

/** A line's moves as its game's players write them. */
const notationOf = (/** @type {Line} */ line) => (line.game === "shogi" ? shogiReplay(line).notation : line.moves.map((move) => move.replace(/^.:/, "")));

/**
 * @param {Line} line
 * @param {Notes} notes
 */
function stoneBoard({ game, setup: fields, moves }, { marks = [], numberFrom = Infinity, owners = "" }) {
  /** @type {Record<string, string>} */
  const setup = Object.fromEntries(fields.split(" ").map((field) => field.split("=")));
  const [width, height] = setup.size.split("x").map(Number);
  const letters = game === "go" ? "ABCDEFGHJKLMNOPQRSTUVWXYZ" : "abcdefghijklmnopqrstuvwxyz";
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
  let isBlack = setup.turn === "b";
  const points = moves.map((move) => {
    if (move[1] === ":") isBlack = move[0] === "b";
    const [point, own, other] = [move.replace(/^.:/, ""), ...(isBlack ? ["black", "white"] : ["white", "black"])];
    isBlack = !isBlack;
    if (point !== "pass") stones.set(point, own);
    if (game === "go" && point !== "pass") {
      for (const side of neighbours(point)) if (stones.get(side) === other) captureIfDead(side);
      captureIfDead(point);
    }
    return point;
  });

  const picture = shape("svg", { class: "goban", viewBox: `-1.1 -0.7 ${width + 0.8} ${height + 0.8}` });
  const ink = { stroke: "#6b5730", "stroke-width": 0.03 };
  for (let x = 0; x < width; x++) {
    picture.append(shape("line", { x1: x, x2: x, y1: 0, y2: height - 1, ...ink }), shape("text", { x, y: height - 0.22 }, letters[x]));
  }
  for (let y = 0; y < height; y++) {
    picture.append(shape("line", { x1: 0, x2: width - 1, y1: y, y2: y, ...ink }), shape("text", { x: -0.78, y }, String(height - y)));
  }
  const isStar = (/** @type {number} */ at, /** @type {number} */ side) => Math.min(at, side - 1 - at) === (side < 13 ? 2 : 3) || (side > 15 && 2 * at === side - 1);
  for (let index = 0; index < width * height; index++) {
    const [cx, row] = [index % width, Math.floor(index / width) + 1];
    const [point, cy] = [letters[cx] + row, height - row];
    const [colour, number] = [stones.get(point), points.lastIndexOf(point) - numberFrom + 1];
    if (isStar(cx, width) && isStar(cy, height)) picture.append(shape("circle", { cx, cy, r: 0.1, fill: ink.stroke }));
    picture.append(shape("circle", { class: colour ? "stone" : "empty", "data-point": point, cx, cy, r: 0.47, ...(colour ? { fill: colour, ...ink } : { fill: "transparent" }) }));
    const share = owners ? (Number(owners[index]) - 4.5) / 4.5 : 0;
    const owner = share > 0 ? "black" : "white";
    if (Math.abs(share) > 0.3 && owner !== colour) {
      const half = 0.2 * Math.abs(share);
      picture.append(shape("rect", { class: "owner", x: cx - half, y: cy - half, width: 2 * half, height: 2 * half, fill: owner }));
    }
    if (colour && number > 0) picture.append(shape("text", { class: `on-${colour}`, x: cx, y: cy }, String(number)));
    else if (colour && point === points.at(-1)) picture.append(shape("circle", { cx, cy, r: 0.15, fill: "#e5484d" }));
    if (marks.includes(point)) picture.append(shape("circle", { class: "mark", cx, cy, r: 0.4 }));
  }
  return picture;
}
