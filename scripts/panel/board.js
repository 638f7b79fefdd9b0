// Draws the board, and says which controls and lamps found a place on it.
import { describe, set, svg } from "./dom.js";
import { drawExit, drawKnob } from "./knobs.js";
import { drawSignal } from "./signals.js";
import { drawTrack } from "./track.js";
import { drawTrains } from "./trains.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").Diagram} Diagram */
/** @typedef {import("./types.js").Update} Update */

/**
 * @template {{name: string}} T
 * @param {T[]} things
 * @param {string} name
 */
function named(things, name) {
  return things.find((thing) => thing.name.toLowerCase() === name.toLowerCase());
}

/**
 * @param {Diagram} diagram
 * @param {import("./types.js").Control} control
 */
function spotFor(diagram, control) {
  const signal = named(diagram.signals, control.at?.kind === "signal" ? control.at.name : control.name);
  if (signal) {
    return { ...signal, ...(control.kind === "knob" ? signal.knob : signal.exit) };
  }
  return control.kind === "exit" ? named(diagram.joints, control.at?.name ?? control.name) : undefined;
}

/**
 * @param {Board} board
 * @param {Element} parent
 * @param {Set<object>} drawn
 * @returns {Update[]}
 */
function drawLamps(board, parent, drawn) {
  return board.lamps.flatMap((lamp, index) => {
    const spot = named(board.diagram.lamps, lamp.name);
    if (!spot) {
      return [];
    }
    drawn.add(lamp);
    const element = parent.appendChild(svg("circle", { "data-lamp": lamp.name, role: "img", cx: spot.x, cy: spot.y, r: 3.5 }));
    return (/** @type {import("./types.js").State} */ state) => {
      set(element, "class", `board-lamp ${lamp.colour}${state.lamps[index] ? " lit" : ""}${lamp.flashing ? " flashing" : ""}`);
      describe(element, `${lamp.label ?? lamp.name}: ${state.lamps[index] ? "lit" : "dark"}`);
    };
  });
}

/**
 * @param {Board} board
 * @param {Element} parent
 * @param {import("./types.js").Tower} tower
 * @returns {{updates: Update[], drawn: Set<object>}}
 */
export function drawBoard(board, parent, tower) {
  /** @type {Set<object>} */
  const drawn = new Set();
  parent.replaceChildren();
  if (!board.diagram.pieces.length) {
    parent.append(svg("text", { x: 20, y: 30 }, "This plant has no layout. Its inputs and tracks are below; inspect a relay by its name."));
  }
  const updates = [...drawTrack(board, parent, tower), ...drawLamps(board, parent, drawn)];
  board.controls.forEach((control, index) => {
    const spot = ["knob", "exit"].includes(control.kind) && spotFor(board.diagram, control);
    if (spot) {
      drawn.add(control);
      updates.push((control.kind === "knob" ? drawKnob : drawExit)(control, index, spot, parent, tower));
    }
  });
  board.signals.forEach((signal, index) => {
    const spot = named(board.diagram.signals, signal.name);
    if (spot) {
      drawn.add(signal);
      updates.push(drawSignal(signal, index, spot, parent, tower));
    }
  });
  return { updates: [...updates, drawTrains(board, parent)], drawn };
}
