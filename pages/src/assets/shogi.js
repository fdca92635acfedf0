/**
 * @typedef {{cells: string[], hands: string}} Position  Cells run from 9a to 1i, as in an SFEN.
 */

/** @type {Record<string, string>} */
const NAMES = {
  P: "歩", L: "香", N: "桂", S: "銀", G: "金", B: "角", R: "飛", K: "玉",
  "+P": "と", "+L": "杏", "+N": "圭", "+S": "全", "+B": "馬", "+R": "龍",
};

/** @param {string} id */
const part = (id) => /** @type {HTMLButtonElement} */ (document.getElementById(id));

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/**
 * @param {string} sfen
 * @returns {Position}
 */
function parse(sfen) {
  const [rows, , hands] = sfen.split(" ");
  const marks = rows.match(/\+?[a-z]|\d/gi) ?? [];
  return { cells: marks.flatMap((mark) => (Number(mark) ? Array(Number(mark)).fill("") : [mark])), hands };
}

/**
 * A hand, or a question mark where the positions differ in it.
 * @param {Position[]} positions
 * @param {RegExp} letters
 * @param {string} mark
 */
function hand(positions, letters, mark) {
  const texts = positions.map(({ hands }) =>
    [...hands.matchAll(letters)].map(([, count, letter]) => NAMES[letter.toUpperCase()] + count).join(" "));
  return element("div", "hand", `${mark} ${new Set(texts).size > 1 ? "?" : texts[0] || "なし"}`);
}

/**
 * What all `positions` agree on; where they differ, a faint piece or a question mark.
 * @param {Position[]} positions
 * @param {string | null} move
 */
function figure(positions, move) {
  const board = element("div", "board", ...[..."987654321 "].map((file) => element("small", "", file)));
  for (let index = 0; index < 81; index++) {
    const square = `${9 - (index % 9)}${"abcdefghi"[Math.floor(index / 9)]}`;
    const seen = new Set(positions.map(({ cells }) => cells[index]));
    const pieces = [...seen].filter(Boolean);
    const piece = pieces.length === 1 ? pieces[0] : "";
    const looks = [/[a-z]/.test(piece) && "white", piece[0] === "+" && "promoted", seen.size > 1 && "maybe"];
    const glyph = element("span", looks.filter(Boolean).join(" "), pieces.length > 1 ? "?" : NAMES[piece.toUpperCase()] ?? "");
    const role = move?.slice(2, 4) === square ? " to" : move?.slice(0, 2) === square ? " from" : "";
    board.append(Object.assign(element("div", `cell${role}`, glyph), { title: square }));
    if (index % 9 === 8) board.append(element("small", "", "一二三四五六七八九"[(index - 8) / 9]));
  }
  const made = element("figure", "", hand(positions, /(\d*)([a-z])/g, "△"), board, hand(positions, /(\d*)([A-Z])/g, "▲"));
  return Object.assign(made, { lang: "ja" });
}
