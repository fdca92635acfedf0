/**
 * @typedef {{colour: string, values: (number | null)[], name?: string}} Series  `null` is an infinite or missing value.
 */

/** @param {number} index */
const colourOf = (index) => `hsl(${(210 + 137.5 * index) % 360} 65% 42%)`;

/** @param {string} colour */
function swatch(colour) {
  const made = element("span", "swatch");
  made.style.background = colour;
  return made;
}

/**
 * About five round numbers from `low` to `high`.
 * @param {number} low
 * @param {number} high
 * @param {number} least  The smallest step.
 */
function ticks(low, high, least) {
  const rough = Math.max((high - low) / 6, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => Number(((first + index) * step).toPrecision(9)));
}

/**
 * Curves over the number of games, or of another `unit`.
 * @param {string} title
 * @param {number[]} games
 * @param {Series[]} lines
 * @param {{band?: (number | null)[][], marks?: [number, string][], unit?: string, whole?: boolean, base?: number, cursor?: number,
 *          height?: number, range?: number[], dots?: {count: number, value: number, className: string}[], onpick?: (count: number) => void}} extras
 *   A band's two edges, levels to mark, whether the first values must fit too, a level that must fit, a count to point at,
 *   the lowest and the highest level, points to stress, and what a click on a count does.
 */
function chart(title, games, lines, { band = [], marks = [], unit = "games", whole = false, base = 0, cursor, height = 260, range, dots = [], onpick }) {
  const [width, left, right, top, bottom] = [560, 48, 545, 10, height - 38];
  // The first games swing so far that they would flatten the rest.
  const settled = [...lines.map(({ values }) => values), ...band].flatMap((values) => values.slice(whole ? 0 : Math.floor(games.length / 10)));
  const levels = [base, ...marks.map(([level]) => level), ...settled.filter((value) => value !== null)];
  const room = (Math.max(...levels) - Math.min(...levels)) / 12 || 1;
  const [low, high] = range ?? [Math.min(...levels) - room, Math.max(...levels) + room];
  const most = games.at(-1) || 1;
  const x = (/** @type {number} */ count) => left + ((right - left) * count) / most;
  const y = (/** @type {number} */ value) => bottom - ((bottom - top) * (Math.min(Math.max(value, low), high) - low)) / (high - low);
  const points = (/** @type {(number | null)[]} */ values, /** @type {number | null} */ infinite = null) =>
    values.map((value) => value ?? infinite).flatMap((value, index) => (value === null ? [] : [`${x(games[index])},${y(value)}`]));
  const rule = (/** @type {number} */ level, /** @type {string} */ stroke) => shape("line", { x1: left, x2: right, y1: y(level), y2: y(level), stroke });

  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  for (const level of ticks(low, high, 0)) {
    picture.append(rule(level, level ? "#e4e4e4" : "#999"), shape("text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, String(level)));
  }
  for (const count of ticks(0, most, 1)) picture.append(shape("text", { x: x(count), y: bottom + 16, "text-anchor": "middle" }, String(count)));
  picture.append(shape("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, unit));
  if (cursor !== undefined) picture.append(shape("line", { x1: x(cursor), x2: x(cursor), y1: top, y2: bottom, stroke: "#d9a400" }));
  if (band.length) {
    const outline = [...points(band[0], low), ...points(band[1], high).reverse()];
    picture.append(shape("polygon", { points: outline.join(" "), fill: lines[0].colour, opacity: 0.15 }));
  }
  for (const [level, label] of marks) picture.append(rule(level, "#b3261e"), shape("text", { x: left + 4, y: y(level) - 4 }, label));
  for (const { colour, values } of lines) {
    picture.append(shape("polyline", { points: points(values).join(" "), fill: "none", stroke: colour, "stroke-width": 2 }));
  }
  for (const { count, value, className } of dots) picture.append(shape("circle", { class: className, cx: x(count), cy: y(value), r: 4.5 }));
  if (onpick) {
    picture.classList.add("pickable");
    picture.onclick = ({ clientX }) => {
      const box = picture.getBoundingClientRect();
      onpick(Math.round((((clientX - box.left) * width) / box.width - left) * (most / (right - left))));
    };
  }
  const legend = lines.flatMap(({ colour, name }) => (name ? [element("span", "legend", swatch(colour), name)] : []));
  return element("section", "chart", element("h2", "", title), picture, ...legend);
}
