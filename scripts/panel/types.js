// The shapes of what the server sends. They are private to the panel.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{kind: string, name: string}} Thing */
/** @typedef {{position?: string, points: Point[]}} Path */
/** @typedef {Thing & {circuit?: string, lever?: string, ways: Path[], centre: Point, normal?: number, reverse?: number, bridge?: boolean}} Piece */
/** @typedef {Point & {name: string, dx: number, dy: number, insulated: boolean, is_end: boolean, buffer: boolean}} Joint */
/** @typedef {Point & {name: string, dx: number, dy: number, head: Point, knob: Point, exit: Point}} SignalSpot */
/** @typedef {Point & {text: string, kind: string}} Label */
/** @typedef {{colour?: string, row?: string, flashing?: boolean}} Arm */
/** @typedef {{name: string, looks: {aspect: string, arms: Arm[]}[], top: number, plate?: string}} Signal */
/** @typedef {{name: string, label?: string, line: string}} Action */
/** @typedef {Thing & {label?: string, colour?: string, group?: string, at?: Thing, actions: Action[], stays: boolean, has_light: boolean}} Control */
/** @typedef {{name: string, label?: string, colour: string, flashing?: boolean, at?: Thing, control?: string}} Lamp */

/**
 * @typedef {object} Diagram
 * @property {number} width
 * @property {number} height
 * @property {Piece[]} pieces
 * @property {Joint[]} joints
 * @property {SignalSpot[]} signals
 * @property {(Point & {name: string})[]} circuits where their lamps are
 * @property {(Point & {name: string})[]} lamps
 * @property {Label[]} labels
 */

/**
 * @typedef {object} Board
 * @property {string} title
 * @property {Diagram} diagram
 * @property {Signal[]} signals
 * @property {Control[]} controls
 * @property {Lamp[]} lamps
 * @property {string[]} tracks
 * @property {string[]} entrances
 * @property {string[]} services
 */

/** @typedef {{piece: number, path: number, from: number, to: number}} Span */
/** @typedef {{name: string, mph: number, cab?: string, note?: string, spans: Span[]}} Train */

/**
 * Each list is in the order of the board's.
 * @typedef {object} State
 * @property {number} time
 * @property {boolean} halted
 * @property {{aspect: string, unlit?: boolean, dim?: boolean, marker?: string}[]} signals
 * @property {{routed: number, lie?: string, called?: string, detected?: string, locked?: boolean}[]} pieces
 * @property {{position?: string, light: string}[]} controls
 * @property {boolean[]} lamps
 * @property {string[]} tracks vacant, occupied, or shunted by hand
 * @property {Train[]} trains
 * @property {string[]} alarms
 * @property {string[]} faults
 */

/** @typedef {{op: string, closed: boolean, name?: string, members?: Circuit[]}} Circuit */
/** @typedef {{name: string, kind: string, up: boolean, place: string, note: string, circuit?: Circuit}} Coil */
/** @typedef {Thing & {heading: string, why: string[], coils: Coil[], readers?: string[]}} Inspection */
/** @typedef {{titles: string[], index: number, lines: string[], done: number, playing: boolean, failed: boolean}} Playback */
/** @typedef {{id: number, kind: string, text: string}} LogEntry */

/**
 * @typedef {object} News
 * @property {number} generation
 * @property {number} version
 * @property {State} [state] absent if nothing has changed, as is the rest
 * @property {number} speed
 * @property {string} [error]
 * @property {string} [stopped_by]
 * @property {boolean} has_earlier whether a recording from before the last load can be saved
 * @property {LogEntry[]} log
 * @property {Playback} [playback]
 * @property {Inspection} [inspection]
 */

/**
 * What the parts of the page can ask for.
 * @typedef {object} Tower
 * @property {(line: string) => void} command
 * @property {(thing: Thing) => void} inspect
 * @property {(action: string, given?: object) => Promise<any>} send
 */

/** @typedef {(state: State) => void} Update */

export {};
