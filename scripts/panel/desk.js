// The operator's desk: the clock, the log and its prompt, faults, recording, and stepping through a scenario.
import { button, byId, fieldById, html, rebuild, set } from "./dom.js";

/** @typedef {import("./types.js").Tower} Tower */

const SPEEDS = [0, 1, 2, 5, 20, 60];
const MOST_LOGGED = 300;

/** @param {number} milliseconds */
function clockText(milliseconds) {
  const seconds = Math.floor(milliseconds / 1000);
  const parts = [Math.floor(seconds / 60) % 60, seconds % 60].map((part) => String(part).padStart(2, "0"));
  return `${Math.floor(seconds / 3600)}:${parts.join(":")}.${Math.floor(milliseconds / 100) % 10}`;
}

/**
 * @param {Tower} tower
 * @param {boolean} earlier
 */
async function saveRecording(tower, earlier) {
  const reply = await tower.send("recording", { earlier });
  if (reply) {
    const address = URL.createObjectURL(new Blob([reply.text], { type: "text/plain" }));
    html("a", { href: address, download: "recording.scn" }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }
}

/**
 * The browser decodes UTF-16 by its mark; other bytes that are not UTF-8 are most likely Windows-1252.
 * @param {ArrayBuffer} bytes
 */
function decode(bytes) {
  const [first, second] = new Uint8Array(bytes);
  const label = first === 0xff && second === 0xfe ? "utf-16le" : first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(label, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/**
 * The up and down arrows bring back earlier lines.
 * @param {Tower} tower
 */
function setUpPrompt(tower) {
  const field = fieldById("line");
  /** @type {string[]} */
  const history = [];
  let at = 0;
  byId("prompt").onsubmit = (event) => {
    event.preventDefault();
    if (field.value.trim()) {
      tower.command(field.value);
      at = history.push(field.value);
    }
    field.value = "";
  };
  field.onkeydown = (event) => {
    const to = at + Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    if (to !== at && to >= 0 && to <= history.length) {
      event.preventDefault();
      at = to;
      field.value = history[at] ?? "";
    }
  };
}

/** @param {Tower} tower */
export function setUpDesk(tower) {
  byId("speeds").append(...SPEEDS.map((speed) => button(speed ? `${speed}\u00d7` : "Pause", () => tower.send("speed", { speed }))));
  byId("step").onclick = () => tower.send("step");
  byId("restart").onclick = () => tower.send("restart");
  byId("acknowledge").onclick = () => tower.command("acknowledge alarms");
  byId("repair").onclick = () => tower.command("repair all");
  byId("save").onclick = () => saveRecording(tower, false);
  byId("save-earlier").onclick = () => saveRecording(tower, true);
  byId("open").onclick = () => byId("file").click();
  byId("file").onchange = async () => {
    const file = fieldById("file").files?.[0];
    if (file) {
      await tower.send("scenario", { name: file.name, text: decode(await file.arrayBuffer()) });
      fieldById("file").value = "";
    }
  };
  byId("titles").onchange = () => tower.send("scenario", { index: Number(fieldById("titles").value) });
  byId("close-scenario").onclick = () => tower.send("scenario");
  setUpPrompt(tower);
}

/** @param {{kind: string, text: string}[]} entries */
export function addToLog(entries) {
  const log = byId("log");
  const added = entries.map((entry) => html("div", { class: entry.kind }, entry.text));
  log.append(...added);
  while (log.children.length > MOST_LOGGED) {
    log.firstChild?.remove();
  }
  if (entries.length) {
    const { kind, text } = entries[entries.length - 1];
    // A long entry is read from its start. The log is far from the levers, so a refusal shows on the board too.
    log.scrollTop = added[added.length - 1].offsetTop;
    byId("reply").textContent = kind === "error" || (kind === "output" && !text.includes("\n")) ? text.split("\n")[0] : "";
  }
}

/** @param {import("./types.js").Playback} playback */
function showPlayback({ titles, index, lines, done, failed }) {
  rebuild(byId("titles"), [titles, index], () => titles.map((title, i) => html("option", i === index ? { value: i, selected: "" } : { value: i }, title)));
  const list = byId("lines");
  const before = list.dataset.key;
  rebuild(list, [lines, done, failed], () =>
    lines.map((line, i) => html("li", { class: i < done ? "done" : i > done ? "" : failed ? "failed" : "next" }, line)));
  if (list.dataset.key !== before) {
    list.scrollTop = (/** @type {HTMLElement} */ (list.children[done] ?? list.lastChild)?.offsetTop ?? 0) - list.clientHeight / 2;
  }
}

/**
 * @param {import("./types.js").News} news
 * @param {import("./types.js").State} state
 */
export function showDesk(news, state) {
  const speed = news.playback && !news.playback.playing ? 0 : news.speed;
  byId("clock").textContent = clockText(state.time);
  SPEEDS.forEach((one, i) => set(byId("speeds").children[i], "aria-pressed", String(one === speed)));
  byId("save-earlier").hidden = !news.has_earlier;
  byId("alarm").hidden = state.alarms.length === 0;
  rebuild(byId("alarms"), state.alarms, () => state.alarms.map((alarm) => html("li", {}, alarm)));
  byId("trouble").hidden = state.faults.length === 0;
  rebuild(byId("faults"), state.faults, () => state.faults.map((fault) => html("li", {}, fault)));
  byId("playback").hidden = !news.playback;
  if (news.playback) {
    showPlayback(news.playback);
  }
  addToLog(news.log);
}
