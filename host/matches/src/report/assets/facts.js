/**
 * @typedef {{id: number, game: string, black: string | null, white: string | null, winner: string | null,
 *            reason: string, detail: string | null, setup: string, moves: string[], times_ms: number[],
 *            negotiation?: {rule: string, turns: string[], swapped: boolean},
 *            opening_plies?: number, scores?: (number | null)[], seats?: string[], goals?: number[],
 *            record: string | null, changes?: string[][], csv: string, download?: [string, string]}} Game
 */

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
