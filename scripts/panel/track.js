// The track on the board: rails, joints, occupancy lamps, and the switches' route indicators and lock lights.
import { describe, pressable, set, svg } from "./dom.js";
import { listed, placed } from "./geometry.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").Piece} Piece */
/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Tower} Tower */
/** @typedef {import("./types.js").Update} Update */

/**
 * @param {Piece} piece
 * @param {number} index
 * @param {number} track its circuit's index, or -1
 * @param {Element} parent
 * @returns {Update}
 */
function drawRails(piece, index, track, parent) {
  const rails = piece.ways.map((way) => parent.appendChild(svg("polyline", { points: listed(way.points) })));
  return (state) => {
    const own = state.pieces[index];
    piece.ways.forEach((way, path) => {
      const unset = way.position && own.called && own.called !== way.position;
      const marks = unset
        ? ["unset"]
        : [own.routed & (1 << path) ? "routed" : "", track >= 0 && state.tracks[track] !== "vacant" ? "occupied" : ""];
      set(rails[path], "class", ["rail", piece.circuit ? "" : "dark", ...marks].join(" "));
      if (unset && rails[path].previousSibling) {
        parent.prepend(rails[path]);
      }
    });
  };
}

/**
 * A track circuit is one button, which puts a shunt on or takes it off.
 * @param {Point & {name: string}} spot of its lamp
 * @param {number} track
 * @param {Piece[]} pieces
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update}
 */
function drawCircuit(spot, track, pieces, parent, tower) {
  let shunted = false;
  const { name } = spot;
  const lamp = svg("circle", { cx: spot.x, cy: spot.y, r: 3 });
  const reaches = pieces.flatMap((piece) => piece.ways).map((way) => svg("polyline", { class: "rail-reach", points: listed(way.points) }));
  const group = pressable(svg("g", { "data-track": name }, ...reaches, lamp), () => {
    tower.command(`${shunted ? "vacate" : "occupy"} ${name}`);
    tower.inspect({ kind: "relay", name });
  });
  parent.append(group);
  return (state) => {
    shunted = state.tracks[track] === "shunted";
    set(lamp, "class", state.tracks[track] === "vacant" ? "occupancy" : "occupancy lit");
    describe(group, `Track ${name}: ${shunted ? "shunted by hand" : state.tracks[track]}`);
  };
}

/**
 * @param {Piece} piece
 * @param {number} index
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update}
 */
function drawSwitch(piece, index, parent, tower) {
  const normal = piece.normal ?? 0;
  // It swings the short way round.
  const reverse = normal + (((piece.reverse ?? 0) - normal + 900) % 360) - 180;
  const indicator = svg("line", { x1: 0, y1: 0, x2: 17, y2: 0 });
  const lock = svg("rect", { x: -4, y: -4, width: 8, height: 8 });
  const group = svg("g", { "data-switch": piece.name, transform: `translate(${piece.centre.x} ${piece.centre.y})` },
    svg("circle", { class: "reach", r: 12 }), indicator, svg("circle", { class: "pivot", r: 4 }), lock);
  parent.append(pressable(group, () => tower.inspect({ kind: "switch", name: piece.name })));
  return (state) => {
    const own = state.pieces[index];
    indicator.style.transform = `rotate(${own.called === "reverse" ? reverse : normal}deg)`;
    set(indicator, "class", own.detected === "moving" ? "indicator moving" : "indicator");
    set(lock, "class", own.locked ? "lock lit" : "lock");
    describe(group, `Switch ${piece.name}: ${own.detected ?? "normal"}, ${own.locked ? "locked" : "free"}`);
  };
}

/**
 * @param {Board} board
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update[]}
 */
export function drawTrack(board, parent, tower) {
  const { pieces, joints, circuits, labels } = board.diagram;
  const trackIndex = new Map(board.tracks.map((name, index) => [name.toLowerCase(), index]));
  const trackOf = pieces.map((piece) => trackIndex.get(piece.circuit?.toLowerCase() ?? "") ?? -1);
  const spans = pieces.filter((piece) => piece.bridge).flatMap((piece) => piece.ways);
  parent.append(...["girders", "bridge-deck"].flatMap((part) => spans.map((way) => svg("polyline", { class: part, points: listed(way.points) }))));
  const rails = parent.appendChild(svg("g", { class: "rails" }));
  const updates = pieces.map((piece, index) => drawRails(piece, index, trackOf[index], rails));
  for (const joint of joints.filter((one) => one.buffer || (one.insulated && !one.is_end))) {
    const half = joint.buffer ? 7 : 4;
    rails.append(svg("line", { class: joint.buffer ? "buffer" : "gap", y1: -half, y2: half, transform: placed(joint, joint) }));
  }
  parent.append(...labels.map((label) => svg("text", { x: label.x, y: label.y, "text-anchor": "middle", class: label.kind }, label.text)));
  for (const spot of circuits) {
    const track = trackIndex.get(spot.name.toLowerCase()) ?? -1;
    updates.push(drawCircuit(spot, track, pieces.filter((_, index) => trackOf[index] === track), parent, tower));
  }
  pieces.forEach((piece, index) => {
    if (piece.lever) {
      updates.push(drawSwitch(piece, index, parent, tower));
    }
  });
  return updates;
}
