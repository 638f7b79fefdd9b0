// Trains: on the board, and in the list with their cab signals and orders.
import { button, byId, fieldById, html, rebuild, svg } from "./dom.js";
import { listed, placed, stretch } from "./geometry.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").Train} Train */
/** @typedef {import("./types.js").Update} Update */

const ORDERS = ["stop", "go", "reverse", "passes", "overrun", "leaves"];
const LETTER = 7;

/**
 * @param {Board} board
 * @param {Train} train
 */
function drawTrain(board, train) {
  const points = train.spans.flatMap((span) => stretch(board.diagram.pieces[span.piece].ways[span.path].points, span.from, span.to));
  const head = points[points.length - 1];
  const behind = [...points].reverse().find((point) => Math.hypot(point.x - head.x, point.y - head.y) > 0.5) ?? head;
  const label = train.cab ? `${train.name} \u00b7 ${train.cab}` : train.name;
  const width = label.length * LETTER + 8;
  return {
    body: svg("g", { class: "train", "data-train": train.name },
      svg("polyline", { class: "body", points: listed(points) }),
      svg("path", { class: "nose", d: "M-1 -7L8 0L-1 7Z", transform: placed(head, { dx: head.x - behind.x, dy: head.y - behind.y }) })),
    flag: svg("g", { class: "train" },
      svg("rect", { x: head.x - width / 2, y: head.y - 42, width, height: 15, rx: 3 }),
      svg("path", { class: "stalk", d: `M${head.x} ${head.y - 4}v-23` }),
      svg("text", { x: head.x, y: head.y - 31 }, label)),
  };
}

/**
 * Trains run under the lamps and lock lights, which matter most just then. Their names are over everything.
 * @param {Board} board
 * @param {Element} parent
 * @returns {Update}
 */
export function drawTrains(board, parent) {
  const [bodies, flags] = [svg("g"), parent.appendChild(svg("g"))];
  parent.querySelector(".rails")?.after(bodies);
  return (state) => {
    const trains = state.trains.filter((train) => train.spans.length).map((train) => drawTrain(board, train));
    bodies.replaceChildren(...trains.map((train) => train.body));
    flags.replaceChildren(...trains.map((train) => train.flag));
  };
}

/**
 * @param {Board} board
 * @param {import("./types.js").Tower} tower
 * @returns {Update}
 */
export function listTrains(board, tower) {
  const placedSignals = board.diagram.signals.map(({ name }) => name).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const origins = [
    ...board.services.map((name) => `runs as ${name}`), ...board.entrances.map((name) => `enters at ${name}`),
    ...placedSignals.map((name) => `stands at signal ${name}`),
  ];
  let taken = new Set();
  let number = 0;
  byId("dispatch").hidden = origins.length === 0;
  rebuild(byId("origin"), origins, () => origins.map((origin) => html("option", {}, origin)));
  byId("dispatch").onsubmit = (event) => {
    event.preventDefault();
    do {
      number += 1;
    } while (taken.has(`T${number}`));
    tower.command(`train T${number} ${fieldById("origin").value}`);
  };
  const list = byId("trains");
  return (state) => {
    const names = state.trains.map((train) => train.name);
    taken = new Set(names);
    byId("traffic").hidden = origins.length + names.length === 0;
    rebuild(list, names, () => names.map((name) => html("li", {}, html("div"), html("div", { class: "row" },
      ...ORDERS.map((order) => button(order, () => tower.command(`train ${name} ${order}`), { "aria-label": `train ${name} ${order}` }))))));
    state.trains.forEach((train, index) => {
      const words = [`${train.name}: ${train.mph} mph`, train.cab && `cab ${train.cab}`, train.note];
      list.children[index].children[0].textContent = words.filter(Boolean).join(", ");
    });
  };
}
