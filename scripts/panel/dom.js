// Making elements. Text from a plant only ever goes in as text.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 * @returns {T}
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function fieldById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @param {string} text
 * @param {() => void} act
 * @param {Attributes} [attributes]
 */
export function button(text, act, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", act);
  return element;
}

/**
 * Makes a shape work like a button, by pointer or keyboard.
 * @param {SVGElement} element
 * @param {(event: MouseEvent | KeyboardEvent) => void} act
 */
export function pressable(element, act) {
  element.setAttribute("role", "button");
  element.setAttribute("tabindex", "0");
  element.addEventListener("click", act);
  element.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      act(event);
    }
  });
  return element;
}

/**
 * Touches the element only if the value is new.
 * @param {Element} element
 * @param {string} name
 * @param {string} value
 */
export function set(element, name, value) {
  if (element.getAttribute(name) !== value) {
    element.setAttribute(name, value);
  }
}

/**
 * Puts a shape's state into words, for a screen reader and as a tooltip.
 * @param {SVGElement} element
 * @param {string} text
 */
export function describe(element, text) {
  if (element.getAttribute("aria-label") !== text) {
    element.setAttribute("aria-label", text);
    (element.querySelector(":scope > title") ?? element.appendChild(svg("title"))).textContent = text;
  }
}

/**
 * Rebuilds an element's children when `key` changes, and keeps the keyboard's place among them.
 * @param {HTMLElement} element
 * @param {unknown} key
 * @param {() => (Node | string)[]} build
 */
export function rebuild(element, key, build) {
  const text = JSON.stringify(key);
  if (element.dataset.key !== text) {
    const stops = () => [...element.querySelectorAll("button, [tabindex]")];
    const focused = stops().indexOf(/** @type {Element} */ (document.activeElement));
    element.dataset.key = text;
    element.replaceChildren(...build());
    /** @type {HTMLElement | undefined} */ (stops()[focused])?.focus();
  }
}
