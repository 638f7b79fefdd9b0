// Signals on the board, with their real aspects. Each lens also has the initial of its colour.
import { describe, pressable, set, svg } from "./dom.js";
import { degrees, placed } from "./geometry.js";

/** @typedef {import("./types.js").Arm} Arm */

/** @type {Record<string, number>} */
const ROW_ANGLES = { "-": 0, "/": -45, "|": 90, "\\": 45 };
const RADIUS = 6;

/**
 * @param {Arm | undefined} arm none while the signal is dark
 * @param {number} x
 * @param {number} upright the turn that undoes the signal's own
 */
function drawArm(arm, x, upright) {
  const marks = ["arm", arm?.colour ?? "", arm?.row ? "position" : "", arm?.flashing ? "flashing" : ""];
  const face = arm?.row
    ? svg("line", { class: "row-of-lights", x1: -4, x2: 4, transform: `rotate(${ROW_ANGLES[arm.row]})` })
    : svg("text", { y: 3 }, arm?.colour?.[0].toUpperCase() ?? "");
  return svg("g", { class: marks.join(" "), transform: `translate(${x} 0) rotate(${upright})` }, svg("circle", { class: "lens", r: RADIUS }), face);
}

/**
 * The symbol lies along the track, with its foot at the joint and its top arm furthest on.
 * @param {import("./types.js").Signal} signal
 * @param {number} index
 * @param {import("./types.js").SignalSpot} spot
 * @param {Element} parent
 * @param {import("./types.js").Tower} tower
 * @returns {import("./types.js").Update}
 */
export function drawSignal(signal, index, spot, parent, tower) {
  const upright = -degrees(spot.dx, spot.dy);
  const armCount = Math.max(...signal.looks.map((look) => look.arms.length));
  const { top } = signal;
  const arms = svg("g");
  const markers = [-1, 1].map((side) => svg("circle", { cx: top + RADIUS + 3, cy: 4 * side, r: 2.5, visibility: "hidden" }));
  const plate = svg("text", { class: "plate", y: 2.5, transform: `translate(${top + RADIUS + 7} 0) rotate(${upright})` }, signal.plate ?? "");
  const group = svg("g", { "data-signal": signal.name, transform: placed(spot.head, spot) },
    svg("rect", { class: "reach", x: -17, y: -8, width: 34, height: 16, rx: 3 }),
    svg("path", { class: "mast", d: `M-15 -5V5M-15 0H${top}` }), arms, plate, ...markers);
  parent.append(pressable(group, () => tower.inspect({ kind: "signal", name: signal.name })));
  return (state) => {
    const { aspect, unlit, dim, marker } = state.signals[index];
    if (group.dataset.aspect !== aspect) {
      group.dataset.aspect = aspect;
      const shown = signal.looks.find((look) => look.aspect === aspect)?.arms;
      // An aspect that names only its top arm has the others at red.
      const lower = shown?.[0].colour ? { colour: "red" } : undefined;
      arms.replaceChildren(...Array.from({ length: armCount }, (_, i) => drawArm(shown?.[i] ?? lower, top - 2 * RADIUS * i, upright)));
    }
    set(group, "class", unlit ? "signal unlit" : dim ? "signal dimmed" : "signal");
    markers.forEach((lamp, side) => {
      set(lamp, "visibility", marker ? "visible" : "hidden");
      set(lamp, "class", marker === ["left", "right"][side] ? "marker lit" : "marker");
    });
    describe(group, `Signal ${signal.name}: ${aspect}${unlit ? ", unlit" : dim ? ", dimmed" : ""}${marker && marker !== "dark" ? `, ${marker} marker` : ""}`);
  };
}
