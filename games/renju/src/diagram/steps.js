/** The stones of the line. Those of the position have an empty number. */
const stones = [...document.querySelectorAll("g")].filter((stone) => stone.dataset.ply);
const [restart, back, forward] = [...document.querySelectorAll("button")];
let shown = 0;

/** @param {number} plies */
function showUpTo(plies) {
  shown = plies;
  for (const stone of stones) stone.style.display = Number(stone.dataset.ply) > plies ? "none" : "";
  restart.disabled = back.disabled = plies === 0;
  forward.disabled = plies === stones.length;
  document.getElementById("step")?.replaceChildren(`${plies} of ${stones.length} moves`);
}

restart.onclick = () => showUpTo(0);
back.onclick = () => showUpTo(shown - 1);
forward.onclick = () => showUpTo(shown + 1);
document.onkeydown = ({ key }) => ({ ArrowLeft: back, ArrowRight: forward })[key]?.click();
showUpTo(stones.length);
