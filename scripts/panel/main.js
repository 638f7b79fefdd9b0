// The panel. The plant lives in the server; the page asks for its state ten times a second, and so it needs
// nothing to recover from a lost connection, and every page shows the same.
import { drawBoard } from "./board.js";
import { drawDeck } from "./deck.js";
import { addToLog, setUpDesk, showDesk } from "./desk.js";
import { byId, fieldById } from "./dom.js";
import { showInspection } from "./inspector.js";
import { listTrains } from "./trains.js";
import { Viewport } from "./viewport.js";

const POLL_MS = 100;
const RETRY_MS = 1000;
const PATIENCE_MS = 30000;

const viewport = new Viewport(byId("board"));
/** What this page has been told so far. */
const known = { generation: 0, version: -1, logged: 0 };
/** @type {import("./types.js").Thing[]} what has been inspected, the present one last */
const trail = [];
/** @type {import("./types.js").Board} */
let board;
/** @type {import("./types.js").Update[]} */
let updates = [];
/** @type {Promise<unknown>} actions go one at a time, so that they keep their order */
let sending = Promise.resolve();
/** @type {import("./types.js").Thing | undefined} what has been typed in, until it is found on the board */
let sought;

/**
 * @param {string} action
 * @param {object} given
 */
async function post(action, given) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MS);
  try {
    const response = await fetch(`api/${action}`, {
      method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(given), signal: patience.signal,
    });
    if (!response.ok) {
      throw new Error((await response.text()).trim());
    }
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

/** @type {import("./types.js").Tower} */
const tower = {
  send(action, given = {}) {
    sending = sending.then(() => post(action, given)).catch((error) => addToLog([{ kind: "error", text: `Not done: ${error.message}` }]));
    return sending;
  },
  command(line) {
    tower.send("command", { line });
  },
  inspect(thing) {
    if (JSON.stringify(thing) !== JSON.stringify(trail[trail.length - 1])) {
      trail.push(thing);
    }
    known.version = -1;
  },
};

/** @param {string | false | undefined} text */
function alertOf(text) {
  const element = byId("alert");
  element.hidden = !text;
  if (element.textContent !== (text || "")) {
    element.textContent = text || "";
  }
}

/**
 * @param {import("./types.js").News} news
 * @param {import("./types.js").State} state
 */
function trouble({ error, stopped_by: cause, playback }, { halted }) {
  return [
    error && `The edited plant did not load. The last good one runs on.\n${error}`,
    cause && `Stopped: ${cause}`,
    halted ? "The plant is halted, and every signal reads stop. Mend its file, or Restart."
      : cause && !playback && "The recording ends here. Choose a speed to go on, or Restart.",
  ].filter(Boolean).join("\n");
}

async function redraw() {
  const reply = await post("board", {});
  board = reply.board;
  document.title = `${board.title} \u2013 Towerman`;
  byId("title").textContent = board.title;
  const drawing = drawBoard(board, byId("board"), tower);
  updates = [...drawing.updates, ...drawDeck(board, byId("deck"), tower, drawing.drawn), listTrains(board, tower)];
  viewport.show(board.diagram);
  byId("log").replaceChildren();
  byId("knob-help")?.toggleAttribute("hidden", !board.controls.some((control) => control.kind === "knob"));
  Object.assign(known, { generation: reply.generation, version: -1, logged: 0 });
}

async function refresh() {
  const inspect = trail[trail.length - 1];
  /** @type {import("./types.js").News} */
  const news = await post("state", { ...known, inspect });
  const { state } = news;
  if (news.generation !== known.generation) {
    await redraw();
  } else if (state) {
    known.version = inspect === trail[trail.length - 1] ? news.version : -1;
    known.logged = news.log[news.log.length - 1]?.id ?? known.logged;
    updates.forEach((update) => update(state));
    showDesk(news, state);
    if (news.inspection) {
      const element = showInspection(board, news.inspection, tower);
      if (sought && sought.name === inspect.name) {
        sought = undefined;
        if (element) {
          viewport.seek(element);
        }
      }
    }
    alertOf(trouble(news, state));
    document.body.dataset.ready = "true";
  }
}

async function poll() {
  try {
    await refresh();
    setTimeout(poll, POLL_MS);
  } catch (error) {
    known.version = -1;
    alertOf(`The connection to the plant is lost, so the board may be out of date. Trying again. (${error})`);
    setTimeout(poll, RETRY_MS);
  }
}

setUpDesk(tower);
byId("find").onsubmit = (event) => {
  event.preventDefault();
  const name = fieldById("wanted").value.trim();
  if (name) {
    sought = { kind: "any", name };
    tower.inspect(sought);
  }
};
byId("back").onclick = () => {
  trail.splice(Math.max(1, trail.length - 1));
  known.version = -1;
};
poll();
