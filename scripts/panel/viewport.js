// Panning and zooming the board, by pointer, wheel and keyboard.
import { byId } from "./dom.js";

const STEP = 1.3;
const KEY_PAN = 80; // pixels
const DRAG_FROM = 4; // pixels; less is a click
const LEGIBLE = 0.75;
const [LEAST_SCALE, MOST_SCALE, MOST_FITTED] = [0.02, 8, 1.8];

export class Viewport {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.size = { width: 0, height: 0 };
    // The point of the diagram that is in the middle, and the pixels to each of its units.
    this.x = 0;
    this.y = 0;
    this.scale = 1;
    this.fitted = true;
    new ResizeObserver(() => (this.fitted ? this.fit() : this.apply())).observe(element.parentElement ?? element);
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("pointerdown", (event) => this.drag(event));
    element.addEventListener("keydown", (event) => this.key(event));
    element.addEventListener("focusin", (event) => this.reveal(/** @type {Element} */ (event.target)));
    byId("zoom-in").onclick = () => this.zoom(STEP);
    byId("zoom-out").onclick = () => this.zoom(1 / STEP);
    byId("zoom-fit").onclick = () => this.fit();
  }

  /**
   * A reloaded plant keeps the view, unless that was the whole of it.
   * @param {{width: number, height: number}} size
   */
  show(size) {
    this.size = { width: size.width || 560, height: size.height || 60 };
    if (this.fitted) {
      this.fit();
    }
  }

  fit() {
    const { width, height } = this.element.getBoundingClientRect();
    this.scale = Math.max(LEAST_SCALE, Math.min(width / this.size.width, height / this.size.height, MOST_FITTED));
    [this.x, this.y, this.fitted] = [this.size.width / 2, this.size.height / 2, true];
    this.apply();
  }

  apply() {
    const box = this.element.getBoundingClientRect();
    const [width, height] = [box.width / this.scale, box.height / this.scale];
    this.element.setAttribute("viewBox", `${this.x - width / 2} ${this.y - height / 2} ${width} ${height}`);
  }

  /**
   * @param {number} across pixels
   * @param {number} down
   */
  pan(across, down) {
    this.x = Math.max(0, Math.min(this.size.width, this.x + across / this.scale));
    this.y = Math.max(0, Math.min(this.size.height, this.y + down / this.scale));
    this.fitted = false;
    this.apply();
  }

  /**
   * @param {number} factor
   * @param {number} [across] pixels from the middle to the point that stays put
   * @param {number} [down]
   */
  zoom(factor, across = 0, down = 0) {
    const before = this.scale;
    this.scale = Math.max(LEAST_SCALE, Math.min(MOST_SCALE, before * factor));
    this.pan(across * (this.scale / before - 1), down * (this.scale / before - 1));
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    event.preventDefault();
    const box = this.element.getBoundingClientRect();
    this.pan(event.deltaX, 0);
    this.zoom(STEP ** (-event.deltaY / 120), event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2);
  }

  /** @param {PointerEvent} start */
  drag(start) {
    let last = start;
    const listening = new AbortController();
    window.addEventListener("pointermove", (event) => {
      if (last !== start || Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG_FROM) {
        // The capture also keeps the end of a drag from counting as a click on what is under it.
        this.element.setPointerCapture(event.pointerId);
        this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
        last = event;
      }
    }, { signal: listening.signal });
    for (const ending of ["pointerup", "pointercancel", "contextmenu"]) {
      window.addEventListener(ending, () => listening.abort(), { signal: listening.signal });
    }
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => this.pan(-KEY_PAN, 0), ArrowRight: () => this.pan(KEY_PAN, 0),
      ArrowUp: () => this.pan(0, -KEY_PAN), ArrowDown: () => this.pan(0, KEY_PAN),
      "+": () => this.zoom(STEP), "=": () => this.zoom(STEP), "-": () => this.zoom(1 / STEP), 0: () => this.fit(),
    };
    if (keys[event.key] && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      keys[event.key]();
    }
  }

  /**
   * Puts something in the middle, large enough to read. A board that can be read whole stays as it is.
   * @param {Element} target
   */
  seek(target) {
    if (!this.fitted || this.scale < LEGIBLE) {
      this.zoom(Math.max(1, 1 / this.scale));
      this.centre(target);
    }
  }

  /** @param {Element} target */
  centre(target) {
    const [box, own] = [this.element.getBoundingClientRect(), target.getBoundingClientRect()];
    this.pan(own.left + own.width / 2 - box.left - box.width / 2, own.top + own.height / 2 - box.top - box.height / 2);
  }

  /**
   * Brings what the keyboard has reached into view.
   * @param {Element} target
   */
  reveal(target) {
    const [box, own] = [this.element.getBoundingClientRect(), target.getBoundingClientRect()];
    if (own.right < box.left || own.left > box.right || own.bottom < box.top || own.top > box.bottom) {
      this.centre(target);
    }
  }
}
