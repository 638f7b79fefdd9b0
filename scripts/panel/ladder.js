// A relay's circuit, drawn as contacts in series and parallel that feed a coil. Wire that has current is heavy.
import { describe, pressable, svg } from "./dom.js";

/** @typedef {import("./types.js").Circuit} Circuit */
/** @typedef {{width: number, rows: number}} Size */

const ROW = 34;
const LETTER = 6;
const STUB = 8;

/**
 * @param {Circuit} node
 * @returns {Size}
 */
function measure(node) {
  const sizes = (node.members ?? []).map(measure);
  const widths = sizes.map((size) => size.width);
  const rows = sizes.map((size) => size.rows);
  /** @param {number[]} numbers */
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  if (!sizes.length) {
    return { width: Math.max(40, ((node.name?.length ?? 0) + 1) * LETTER + 8), rows: 1 };
  }
  return node.op === "series" ? { width: sum(widths), rows: Math.max(...rows) } : { width: Math.max(...widths) + 2 * STUB, rows: sum(rows) };
}

/**
 * @param {string} d
 * @param {boolean} live
 */
function wire(d, live) {
  return svg("path", { class: live ? "wire live" : "wire", d });
}

/**
 * A blade that lies flat while closed. A front contact opens downwards, and a back contact upwards.
 * @param {Circuit} node
 * @param {number} x
 * @param {number} y
 * @param {boolean} fed
 * @param {(name: string) => void} follow
 */
function drawContact(node, x, y, fed, follow) {
  const { width } = measure(node);
  const [hinge, point] = [x + width / 2 - 9, x + width / 2 + 9];
  const side = node.op === "back" ? -1 : 1;
  const group = svg("g", {},
    svg("rect", { class: "reach", x, y: y - 21, width, height: ROW - 2 }),
    wire(`M${x} ${y}H${hinge}L${point} ${y + (node.closed ? 0 : 8 * side)}`, fed),
    wire(`M${point - 3} ${y - 4 * side}L${point} ${y}H${x + width}`, fed && node.closed));
  const { name } = node;
  if (name) {
    group.append(svg("text", { x: x + width / 2, y: y - 11 }, node.op === "back" ? `~${name}` : name));
    group.dataset.contact = name;
    describe(pressable(group, () => follow(name)), `${node.op} contact of ${name}: ${node.closed ? "closed" : "open"}`);
  }
  return group;
}

/**
 * @param {Circuit} node
 * @param {number} x
 * @param {number} y
 * @param {boolean} fed whether current reaches its left end
 * @param {(name: string) => void} follow
 * @returns {SVGElement[]}
 */
function draw(node, x, y, fed, follow) {
  if (!node.members?.length) {
    return [drawContact(node, x, y, fed, follow)];
  }
  const right = x + measure(node).width;
  let [across, down, live] = [x, y, fed];
  return node.members.flatMap((member) => {
    const size = measure(member);
    if (node.op === "series") {
      const parts = draw(member, across, y, live, follow);
      [across, live] = [across + size.width, live && member.closed];
      return parts;
    }
    const parts = [
      wire(`M${x} ${y}h${STUB / 2}V${down}h${STUB / 2}`, fed),
      ...draw(member, x + STUB, down, fed, follow),
      wire(`M${x + STUB + size.width} ${down}H${right - STUB / 2}V${y}H${right}`, fed && member.closed),
    ];
    down += size.rows * ROW;
    return parts;
  });
}

/**
 * @param {import("./types.js").Coil} coil
 * @param {Circuit} circuit
 * @param {(name: string) => void} follow
 */
export function drawLadder(coil, circuit, follow) {
  const size = measure(circuit);
  const [left, top, box] = [14, 26, Math.max(36, coil.name.length * LETTER + 8)];
  const end = left + size.width + STUB;
  return svg("svg", { class: "ladder", width: end + box + 8, height: size.rows * ROW + 8, role: "group", "aria-label": `Circuit of ${coil.name}` },
    svg("text", { x: 7, y: top + 3 }, "B"),
    ...draw(circuit, left, top, true, follow),
    wire(`M${end - STUB} ${top}h${STUB}`, circuit.closed),
    svg("rect", { class: coil.up ? "coil up" : "coil", x: end, y: top - 8, width: box, height: 16 }),
    svg("text", { x: end + box / 2, y: top + 4 }, coil.up ? "up" : "down"),
    svg("text", { x: end + box / 2, y: top - 12 }, coil.name));
}
