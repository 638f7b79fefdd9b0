// The deck below the board: whatever levers, keys, buttons and lamps the plant's modules have declared.
import { button, html, set } from "./dom.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").State} State */
/** @typedef {import("./types.js").Tower} Tower */
/** @typedef {import("./types.js").Update} Update */

/** @type {Record<string, string>} */
const HEADINGS = {
  key: "Test keys", lever: "Levers", stand: "Hand switches", start: "Code start", pushbutton: "Buttons", release: "Releases",
  input: "Inputs", callon: "Call-on buttons", stop: "Train stop buttons", knob: "Entrance knobs", exit: "Exit buttons",
};
/** @type {Record<string, string>} */
const SHORT = { normal: "N", reverse: "R", center: "\u2022", left: "L", right: "R" };
/** @type {Record<string, number>} */
const HANDLE_ANGLES = { normal: -35, left: -35, reverse: 35, right: 35, "part-left": -18, "part-right": 18 };
/** @type {Record<string, number>} */
const RANKS = { lever: 0, start: 2 };
const MOST_SHOWN = 40; // a longer group of plain buttons starts folded

/**
 * @param {string} text
 * @param {string} colour
 * @param {(state: State) => string} read dark, steady or flashing
 * @param {Update[]} updates
 * @param {string} [name] for a lamp with no text of its own
 */
function lamp(text, colour, read, updates, name = text) {
  const element = html("span", { role: "img" }, text);
  updates.push((state) => {
    const light = read(state);
    set(element, "class", `lamp ${colour}${light === "dark" ? "" : " lit"}${light === "flashing" ? " flashing" : ""}`);
    set(element, "aria-label", `${name}: ${light === "steady" ? "lit" : light}`);
  });
  return element;
}

/**
 * @param {Board} board
 * @param {import("./types.js").Lamp} declared
 * @param {string} text
 * @param {Update[]} updates
 */
function declaredLamp(board, declared, text, updates) {
  const index = board.lamps.indexOf(declared);
  const lit = declared.flashing ? "flashing" : "steady";
  const element = lamp(text, declared.colour, (state) => (state.lamps[index] ? lit : "dark"), updates, declared.label ?? declared.name);
  element.dataset.lamp = declared.name;
  return element;
}

/**
 * @param {Board} board
 * @param {number} index
 * @param {Tower} tower
 * @param {Set<object>} drawn
 * @param {Update[]} updates
 */
function drawControl(board, index, tower, drawn, updates) {
  const control = board.controls[index];
  const { kind, name, actions } = control;
  const isLever = control.stays && actions.every((action) => SHORT[action.name]);
  const buttons = actions.map((action) =>
    button(isLever ? SHORT[action.name] : (action.label ?? action.name), () => tower.command(action.line), {
      "aria-label": `${kind} ${name} ${action.name}`, title: action.line,
    }));
  const lamps = board.lamps.filter((one) => one.control?.toLowerCase() === name.toLowerCase() && !drawn.has(one));
  const lights = lamps.map((one) => {
    drawn.add(one);
    return declaredLamp(board, one, one.name.startsWith(`${name}.`) ? one.name.slice(name.length + 1) : (one.label ?? one.name), updates);
  });
  if (control.has_light) {
    lights.push(lamp("", "white", (state) => state.controls[index].light, updates, `light of ${kind} ${name}`));
  }
  const caught = html("div", { class: "caught" }, "part way");
  const handle = html("div", { class: control.colour ? `handle painted ${control.colour}` : "handle" });
  handle.hidden = !isLever;
  updates.push((state) => {
    const at = actions.findIndex((action) => action.name === state.controls[index].position);
    handle.style.transform = `rotate(${HANDLE_ANGLES[state.controls[index].position ?? ""] ?? 0}deg)`;
    // A lever that a lock has caught on its way back must not look as if it were home.
    caught.hidden = !isLever || at >= 0;
    if (control.stays) {
      buttons.forEach((one, i) => set(one, "aria-pressed", String(i === at)));
    }
  });
  const label = control.label ?? name;
  const plate = isLever && /^\d/.test(name) && !label.split(" ").includes(name) ? `${name} ${label}` : label;
  return html("div", { class: "control", role: "group", "aria-label": `${kind} ${name}` },
    html("div", { class: "row" }, ...lights), html("div", { class: "name" }, plate), handle, caught,
    html("div", { class: "row" }, ...buttons));
}

/**
 * @param {string} heading
 * @param {HTMLElement[]} members
 * @param {boolean} [folded]
 */
function group(heading, members, folded = false) {
  return html("details", folded ? {} : { open: "" }, html("summary", {}, heading), html("div", { class: "row" }, ...members));
}

/**
 * Tracks and signals that are not in the layout.
 * @param {Board} board
 * @param {Tower} tower
 * @param {Set<object>} drawn
 * @param {Update[]} updates
 * @returns {[string, HTMLElement[]][]}
 */
function offTheDiagram(board, tower, drawn, updates) {
  const placed = new Set(board.diagram.pieces.map((piece) => piece.circuit?.toLowerCase()));
  const tracks = board.tracks.flatMap((name, index) => {
    if (placed.has(name.toLowerCase())) {
      return [];
    }
    const element = button(name, () => tower.command(`${element.getAttribute("aria-pressed") === "true" ? "vacate" : "occupy"} ${name}`));
    updates.push((state) => set(element, "aria-pressed", String(state.tracks[index] !== "vacant")));
    return [element];
  });
  const signals = board.signals.flatMap((signal, index) => {
    const element = button("", () => tower.inspect({ kind: "signal", name: signal.name }));
    if (!drawn.has(signal)) {
      updates.push((state) => (element.textContent = `${signal.name}: ${state.signals[index].aspect}`));
    }
    return drawn.has(signal) ? [] : [element];
  });
  return [["Tracks (pressed while occupied)", tracks], ["Signals", signals]];
}

/**
 * @param {Board} board
 * @param {HTMLElement} parent
 * @param {Tower} tower
 * @param {Set<object>} drawn what is on the board already
 * @returns {Update[]}
 */
export function drawDeck(board, parent, tower, drawn) {
  /** @type {Update[]} */
  const updates = [];
  /** @type {Map<string, HTMLElement[]>} */
  const groups = new Map([["lever", []], ["key", []]]);
  const order = board.controls.map((_, index) => index).filter((index) => !drawn.has(board.controls[index]));
  /** @param {number} index */
  const rank = (index) => RANKS[board.controls[index].kind] ?? 1;
  // Levers come first, since they have first call on a lamp that names their number.
  order.sort((a, b) => rank(a) - rank(b) || board.controls[a].name.localeCompare(board.controls[b].name, "en", { numeric: true }));
  for (const index of order) {
    const kind = board.controls[index].group ?? board.controls[index].kind;
    groups.set(kind, [...(groups.get(kind) ?? []), drawControl(board, index, tower, drawn, updates)]);
  }
  groups.set("Lamps", board.lamps.filter((one) => !drawn.has(one)).map((one) => declaredLamp(board, one, one.label ?? one.name, updates)));
  const all = [...groups, ...offTheDiagram(board, tower, drawn, updates)].filter(([, members]) => members.length);
  parent.replaceChildren(...all.map(([kind, members]) =>
    group(HEADINGS[kind] ?? kind[0].toUpperCase() + kind.slice(1).replaceAll("_", " "), members, ["callon", "stop"].includes(kind) || (!["lever", "key"].includes(kind) && members.length > MOST_SHOWN))));
  return updates;
}
