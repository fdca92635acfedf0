/**
 * @typedef {{ply: number, side: string, move: string, best: string | null, line: string[], win_rate: number, loss: number,
 *            points_lost: number | null, label: string | null, missed_win: string[] | null, allowed_win: string[] | null,
 *            lead: number | null, plan: string | null}} Verdict
 */

/** @type {Record<string, string[]>} Each text in English and in Japanese. `{}` stands for a value. */
const WORDS = {
  language: ["日本語", "English"],
  black: ["Black", "黒"], white: ["White", "白"], shogiblack: ["Sente", "先手"], shogiwhite: ["Gote", "後手"],
  inaccuracy: ["Inaccuracy", "疑問手"], mistake: ["Mistake", "悪手"], blunder: ["Blunder", "大悪手"],
  start: ["The start", "開始局面"], move: ["Move {}", "{}手目"], moves: ["Moves", "手数"], won: ["{} won", "{}の勝ち"],
  wonByFoul: ["{} won, after the opponent's foul", "{}の反則勝ち"], leftOut: ["Earlier moves that are left out: {}", "最初の{}手は省略"],
  winRate: ["{}'s win rate, in %", "{}の勝率（%）"], lead: ["Black's lead, in points", "黒のリード（目）"],
  loses: ["loses {}% of win rate", "勝率 −{}%"], losesPoints: ["loses {} points", "{}目の損"],
  turning: ["Turning points", "勝負どころ"], none: ["No move loses much.", "大きな悪手はありません。"],
  better: ["Better: {}", "最善手：{}"], missed: ["Missed win, proved: {}", "勝ちを逃しました（証明済み）：{}"],
  allowed: ["Allows a win, proved: {}", "相手の勝ちが生じました（証明済み）：{}"],
  missedShort: ["missed win", "勝ち逃し"], allowedShort: ["allows a win", "頓死"],
  lastChance: ["This was the last chance to stop the win.", "これが最後の受けの機会でした。"],
  plan: ["The win is {}.", "勝ち筋：{}"], leave: ["Back to the game", "本譜に戻る"], inLine: ["{} of {} in this line", "変化 {}/{}"],
  territory: ["Territory", "地を表示"], all: ["All moves", "棋譜"], record: ["The annotated record", "解析付きの棋譜"],
  keys: ["← → step, ↑ ↓ go to a marked move, B shows the better line, and Esc leaves it.", "← → 一手ずつ、↑ ↓ 悪手へ、B 最善手順、Esc 本譜へ"],
  games: ["Games", "対局"], game: ["Game", "対局"], date: ["Date", "日付"], result: ["Winner", "勝者"],
  accuracy: ["Accuracy", "正確さ"], accuracyNote: ["Accuracy is the share of moves that have no label.", "正確さは、疑問手・悪手・大悪手でない手の割合です。"],
  overTime: ["Accuracy over time, in %", "正確さの推移（%）"], phases: ["By phase of the game", "局面別"],
  phase0: ["Opening", "序盤"], phase1: ["Middle game", "中盤"], phase2: ["Endgame", "終盤"], meanLoss: ["Mean loss", "平均損失"],
  worst: ["The worst moves", "大きな悪手"], quiz: ["Find the win", "勝ちを探そう"], problems: ["These positions, for kiban solve", "kiban solve 用の問題ファイル"],
  ask: ["{} wins. Click where the first move goes.", "{}の勝ちです。初手のマスをクリックしてください。"],
  right: ["Right: {}", "正解：{}"], wrong: ["The win that was proved starts elsewhere. Your move was not checked, and may win too.", "証明済みの勝ちは別の手から始まります。この手は未検証で、勝ちの可能性もあります。"], reveal: ["Show the answer", "答えを見る"],
};

let language = navigator.language.startsWith("ja") ? 1 : 0;

/**
 * @param {string} key
 * @param {(string | number)[]} values
 */
const say = (key, ...values) => WORDS[key][language].replace(/\{\}/g, () => String(values.shift()));

const sideName = (/** @type {string} */ game, /** @type {string} */ side) => say(game === "shogi" ? game + side : side);

/** What a move loses, in words. */
const lossOf = (/** @type {Verdict} */ { loss, points_lost: points }) =>
  [...(points === null ? [] : [say("losesPoints", points.toFixed(1))]), ...(points === null || loss >= 0.005 ? [say("loses", Math.round(100 * loss))] : [])].join(", ");

const badge = (/** @type {Verdict} */ { label }) => (label ? element("span", `badge ${label}`, say(label)) : "");

/** Draws the page now, and again whenever the reader changes the language. */
function inEitherLanguage(/** @type {() => void} */ draw) {
  const show = () => {
    document.documentElement.lang = ["en", "ja"][language];
    for (const place of document.querySelectorAll("[data-word]")) place.textContent = say(place.getAttribute("data-word") ?? "");
    draw();
  };
  part("language").onclick = () => {
    language = 1 - language;
    show();
  };
  show();
}
