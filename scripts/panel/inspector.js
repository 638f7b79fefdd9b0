// The inspector: why the picked thing is as it is, its circuits, and what can be done to it.
import { button, byId, html, rebuild } from "./dom.js";
import { drawLadder } from "./ladder.js";

/** @typedef {import("./types.js").Inspection} Inspection */

/**
 * The faults that it can be given, and the control that shares its name.
 * @param {import("./types.js").Board} board
 * @param {Inspection} thing
 * @returns {[string, string][]} captions and scenario lines
 */
function actionsFor(board, { kind, name }) {
  const knob = board.controls.find((control) => kind === "signal" && control.kind === "knob" && control.name === name);
  /** @type {Record<string, [string, string][]>} */
  const faults = {
    signal: [["burn out lamp", `fail lamp ${name}`]],
    switch: [["obstruct", `fail switch ${name} obstructed`], ["lose detection", `fail switch ${name} detection`]],
    track: [["break rail", `fail rail ${name}`], ["lose shunt", `fail shunt ${name}`]],
    relay: [["fail dead", `fail relay ${name} dead`], ["stick up", `fail relay ${name} stuck`]],
  };
  return [...(knob?.actions ?? []).map((action) => /** @type {[string, string]} */ ([action.name, action.line])), ...(faults[kind] ?? [])];
}

/**
 * @param {import("./types.js").Board} board
 * @param {Inspection} inspection
 * @param {import("./types.js").Tower} tower
 * @returns {Element | undefined} the thing, if it is on the board
 */
export function showInspection(board, inspection, tower) {
  /** @param {string} name */
  const follow = (name) => tower.inspect({ kind: "relay", name });
  // The summary comes last at a prompt, but here it could be scrolled out of sight.
  const why = [...inspection.why].sort((a, b) => Number(b.startsWith("in short:")) - Number(a.startsWith("in short:")));
  const actions = actionsFor(board, inspection);
  const readers = inspection.readers ?? [];
  byId("heading").textContent = inspection.heading;
  rebuild(byId("why"), why, () => why.map((line) => {
    // A line that wraps stays under its own start.
    const element = html("div", {}, line.trimStart());
    element.style.marginLeft = `${line.length - line.trimStart().length}ch`;
    return element;
  }));
  rebuild(byId("actions"), actions, () => actions.map(([caption, line]) => button(caption, () => tower.command(line), { title: line })));
  rebuild(byId("readers"), readers, () => [readers.length ? "Has contacts in" : "", ...readers.map((name) => button(name, () => follow(name)))]);
  // A running timer's note changes all the time, and must not take a contact from under the pointer.
  const circuits = byId("circuits");
  rebuild(circuits, inspection.coils.map((coil) => [coil.name, coil.up, coil.circuit]), () =>
    inspection.coils.flatMap((coil) => [html("p"), ...(coil.circuit ? [drawLadder(coil, coil.circuit, follow)] : [])]));
  circuits.querySelectorAll("p").forEach((caption, index) => {
    const { name, note, place } = inspection.coils[index];
    caption.textContent = [name, note, place.replace(/.*\//, "")].filter(Boolean).join(" \u00b7 ");
  });
  const things = [...byId("board").querySelectorAll("[data-signal], [data-switch], [data-track]")];
  // A crossover's ends go by the name of their lever too.
  const ends = board.diagram.pieces.filter((piece) => inspection.kind === "switch" && piece.lever === inspection.name);
  const names = [inspection.name, ...ends.map((piece) => piece.name)];
  const picked = things.filter((element) => names.includes(element.getAttribute(`data-${inspection.kind}`) ?? ""));
  things.forEach((element) => element.classList.toggle("picked", picked.includes(element)));
  return picked[0];
}
