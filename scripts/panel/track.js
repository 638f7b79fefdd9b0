// The track on the board: rails, joints, occupancy lamps, and the switches' route indicators and lock lights.
import { describe, pressable, set, svg } from "./dom.js";
import { degrees, listed, placed, stretch } from "./geometry.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").Path} Path */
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
 * Where a circuit's lamp goes: the middle of its longest plain piece, or else just inside its first.
 * @param {Piece[]} pieces
 */
export function lampSpot(pieces) {
  /** @param {Piece} piece */
  const reach = ({ ways: [{ points }] }) => Math.abs(points[0].x - points[points.length - 1].x);
  const [plain] = pieces.filter((piece) => piece.kind === "track").sort((a, b) => reach(b) - reach(a));
  const share = plain ? 0.5 : 0.15;
  return stretch((plain ?? pieces[0]).ways[0].points, share, share)[0];
}

/**
 * A track circuit is one button, which puts a shunt on or takes it off.
 * @param {string} name
 * @param {number} track
 * @param {Piece[]} pieces
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update}
 */
function drawCircuit(name, track, pieces, parent, tower) {
  let shunted = false;
  const spot = lampSpot(pieces);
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
 * The direction in which a way leaves the middle of its piece.
 * @param {Path} way
 * @param {Point} centre
 */
function heading(way, centre) {
  const apart = way.points.map((point) => Math.hypot(point.x - centre.x, point.y - centre.y));
  const nearest = Math.min(apart.indexOf(Math.min(...apart)), way.points.length - 2);
  const [from, to] = way.points.slice(nearest);
  return degrees(to.x - from.x, to.y - from.y);
}

/**
 * @param {Piece} piece
 * @param {number} index
 * @param {Element} parent
 * @param {Tower} tower
 * @returns {Update}
 */
function drawSwitch(piece, index, parent, tower) {
  const [normal, reverse] = ["normal", "reverse"].map((position) => piece.ways.find((way) => way.position === position));
  const along = heading(reverse ?? piece.ways[0], piece.centre);
  // A derail has no normal way: it stands across the track.
  const swing = normal ? ((heading(normal, piece.centre) - along + 540) % 360) - 180 : -55;
  const indicator = svg("line", { x1: 0, y1: 0, x2: 17, y2: 0 });
  const lock = svg("rect", { x: -4, y: -4, width: 8, height: 8 });
  const group = svg("g", { "data-switch": piece.name, transform: `translate(${piece.centre.x} ${piece.centre.y})` },
    svg("circle", { class: "reach", r: 12 }), indicator, svg("circle", { class: "pivot", r: 4 }), lock);
  parent.append(pressable(group, () => tower.inspect({ kind: "switch", name: piece.name })));
  return (state) => {
    const own = state.pieces[index];
    indicator.style.transform = `rotate(${own.called === "reverse" ? along : along + swing}deg)`;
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
  const { pieces, joints, labels } = board.diagram;
  const trackIndex = new Map(board.tracks.map((name, index) => [name.toLowerCase(), index]));
  const trackOf = pieces.map((piece) => trackIndex.get(piece.circuit?.toLowerCase() ?? "") ?? -1);
  const rails = parent.appendChild(svg("g"));
  const updates = pieces.map((piece, index) => drawRails(piece, index, trackOf[index], rails));
  for (const joint of joints.filter((one) => one.buffer || (one.insulated && !one.is_end))) {
    const half = joint.buffer ? 7 : 4;
    parent.append(svg("line", { class: joint.buffer ? "buffer" : "gap", y1: -half, y2: half, transform: placed(joint, joint) }));
  }
  parent.append(...labels.map((label) => svg("text", { x: label.x, y: label.y, "text-anchor": label.anchor, class: label.kind }, label.text)));
  board.tracks.forEach((name, track) => {
    const own = pieces.filter((_, index) => trackOf[index] === track);
    if (own.length) {
      updates.push(drawCircuit(name, track, own, parent, tower));
    }
  });
  pieces.forEach((piece, index) => {
    if (piece.lever) {
      updates.push(drawSwitch(piece, index, parent, tower));
    }
  });
  return updates;
}
