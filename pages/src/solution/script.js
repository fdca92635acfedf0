/**
 * @typedef {{label: string, record: string, next: number, remaining: number}} Choice
 * @typedef {{positions: string[], count: number, prompt: string, move: string | null,
 *            choices: Choice[], stones: (Line & {marks: string[]}) | null}} Scene
 */

/** @type {Scene[]} */
const scenes = data;

/** @type {Choice[]} The choices made so far. */
let path = [];

/** @param {Choice[]} choices */
function show(choices) {
  path = choices;
  const scene = scenes[path.at(-1)?.next ?? 0];
  const positions = scene.positions.map(parse);
  const several = scene.count > 1;
  const omitted = scene.count > positions.length ? ` (${positions.length} are shown)` : "";
  part("view").replaceChildren(scene.stones ? board(scene.stones, { marks: scene.stones.marks, numberFrom: 0 }) : figure(positions, scene.move));
  part("prompt").textContent = scene.prompt;
  part("count").textContent = several ? `${scene.count} positions are possible${omitted}` : "";
  part("positions").replaceChildren(...(several ? positions.map((one) => figure([one], scene.move)) : []));
  part("choices").replaceChildren(...scene.choices.map((choice) => {
    const rest = element("small", "", choice.remaining ? `${choice.remaining} to mate` : "");
    return Object.assign(element("button", "", choice.label, rest), { onclick: () => show([...path, choice]) });
  }));
  part("record").replaceChildren(...path.map((choice, index) => {
    const onclick = () => show(path.slice(0, index + 1));
    return element("li", "", Object.assign(element("button", "", choice.record), { onclick }));
  }));
  part("restart").disabled = part("back").disabled = path.length === 0;
  part("forward").disabled = scene.choices.length === 0;
}

part("restart").onclick = () => show([]);
part("back").onclick = () => show(path.slice(0, -1));
part("forward").onclick = () => part("choices").querySelector("button")?.click();
pressByKeys({ ArrowLeft: "back", ArrowRight: "forward" });
// Stones stay where they are put, so a line of them is shown whole at first.
show(scenes[0].stones ? scenes.flatMap((scene) => scene.choices) : []);
