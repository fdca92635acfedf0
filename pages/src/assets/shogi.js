/**
 * @typedef {{cells: string[], hands: string}} Position  Cells run from 9a to 1i, as in an SFEN.
 */

/** @type {Record<string, string>} */
const NAMES = {
  P: "歩", L: "香", N: "桂", S: "銀", G: "金", B: "角", R: "飛", K: "玉",
  "+P": "と", "+L": "杏", "+N": "圭", "+S": "全", "+B": "馬", "+R": "龍",
};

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
 * @param {string[]} marks  Moves whose squares get a ring.
 */
function figure(positions, move, marks = []) {
  const board = element("div", "board", ...[..."987654321 "].map((file) => element("small", "", file)));
  for (let index = 0; index < 81; index++) {
    const square = `${9 - (index % 9)}${"abcdefghi"[Math.floor(index / 9)]}`;
    const seen = new Set(positions.map(({ cells }) => cells[index]));
    const pieces = [...seen].filter(Boolean);
    const piece = pieces.length === 1 ? pieces[0] : "";
    const looks = [/[a-z]/.test(piece) && "white", piece[0] === "+" && "promoted", seen.size > 1 && "maybe"];
    const glyph = element("span", looks.filter(Boolean).join(" "), pieces.length > 1 ? "?" : NAMES[piece.toUpperCase()] ?? "");
    const role = move?.slice(2, 4) === square ? " to" : move?.slice(0, 2) === square ? " from" : "";
    const ring = marks.some((mark) => [mark.slice(0, 2), mark.slice(2, 4)].includes(square)) ? " mark" : "";
    const cell = Object.assign(element("div", `cell${role}${ring}`, glyph), { title: square });
    cell.dataset.point = square;
    board.append(cell);
    if (index % 9 === 8) board.append(element("small", "", "一二三四五六七八九"[(index - 8) / 9]));
  }
  const made = element("figure", "", hand(positions, /(\d*)([a-z])/g, "△"), board, hand(positions, /(\d*)([A-Z])/g, "▲"));
  return Object.assign(made, { lang: "ja" });
}

/**
 * The position after the moves of a shogi game, and those moves as a KIF writes them.
 * @param {Line} game
 */
function shogiReplay(game) {
  const { cells, hands } = parse(game.setup);
  const held = Object.fromEntries([..."RBGSNLPrbgsnlp"].map((letter) => [letter, 0]));
  for (const [, count, letter] of hands.matchAll(/(\d*)([a-z])/gi)) held[letter] = Number(count || 1);
  const index = (/** @type {string} */ square) => 9 * (square.charCodeAt(1) - 97) + 9 - Number(square[0]);
  let isBlack = game.setup.split(" ")[1] === "b";
  const square = (/** @type {string} */ text) => [Number(text[0]), text.charCodeAt(1) - 96];
  const notation = game.moves.map((move, ply) => {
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
