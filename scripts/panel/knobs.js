// Entrance knobs and exit buttons, set in the lines of the board.
import { describe, pressable, set, svg } from "./dom.js";
import { placed } from "./geometry.js";

/** @typedef {import("./types.js").Control} Control */
/** @typedef {import("./types.js").Point & {dx: number, dy: number}} Spot */
/** @typedef {import("./types.js").Tower} Tower */
/** @typedef {import("./types.js").Update} Update */

/**
 * @param {Control} control
 * @param {number} index
 * @param {Spot} spot
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update}
 */
export function drawKnob(control, index, spot, parent, tower) {
  let turned = false;
  /** @param {string} name */
  const work = (name) => {
    const action = control.actions.find((one) => one.name === name);
    if (action) {
      tower.command(action.line);
      tower.inspect({ kind: "signal", name: control.name });
    }
  };
  const turn = () => work(turned ? "restore" : "turn");
  const group = svg("g", { "data-knob": control.name, transform: placed(spot, spot), "aria-keyshortcuts": "Enter T Delete" },
    svg("circle", { class: "reach", r: 11 }), svg("circle", { class: "rim", r: 9 }), svg("circle", { class: "glass", r: 6 }),
    svg("path", { class: "arrow", d: "M-4 -1.2H0V-3.5L4.5 0L0 3.5V1.2H-4Z" }), svg("circle", { class: "pip", cx: -7.6, r: 1.7 }));
  parent.append(pressable(group, (event) => (event.shiftKey ? turn() : work("push"))));
  group.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    work(turned ? "restore" : "pull");
  });
  group.addEventListener("keydown", (event) => {
    if (event.key.toLowerCase() === "t") {
      turn();
    } else if (event.key === "Delete" || event.key === "Backspace") {
      work(turned ? "restore" : "pull");
    }
  });
  return (state) => {
    const { position, light } = state.controls[index];
    turned = position === "turned";
    set(group, "class", `knob ${light}${turned ? " turned" : ""}`);
    describe(group, `Knob ${control.name}: ${light}${turned ? ", turned" : ""}`);
  };
}

/**
 * @param {Control} control
 * @param {number} index
 * @param {Spot} spot
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update}
 */
export function drawExit(control, index, spot, parent, tower) {
  const group = svg("g", { "data-exit": control.name, transform: placed(spot, spot) },
    svg("circle", { class: "reach", r: 8 }), svg("circle", { class: "face", r: 6 }),
    svg("path", { class: "arrow", d: "M-2.5 -3.2L3.8 0L-2.5 3.2Z" }));
  parent.append(pressable(group, () => tower.command(control.actions[0].line)));
  return (state) => {
    const { light } = state.controls[index];
    set(group, "class", `exit ${light}`);
    describe(group, `Exit ${control.name}: ${light === "steady" ? "lit" : light}`);
  };
}
