/** The namespace of SVG. A page holds no address at all, so that it is plain that it needs no network. */
const SVG = Object.assign(document.createElement("div"), { innerHTML: "<svg></svg>" }).firstElementChild?.namespaceURI ?? null;

/** @param {string} id */
const part = (id) => /** @type {HTMLButtonElement} */ (document.getElementById(id));

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = /** @type {SVGElement} */ (document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** What the page was written with. */
const data = JSON.parse(part("data").textContent ?? "");

/**
 * @param {string} className
 * @param {() => void} onclick
 * @param {(Node | string)[]} children
 */
const button = (className, onclick, ...children) => Object.assign(element("button", className, ...children), { onclick });

/** @param {Record<string, string>} ids  For each key, the button that it presses. */
function pressByKeys(ids) {
  addEventListener("keydown", (event) => {
    const id = ids[event.key];
    if (!id || event.target instanceof HTMLInputElement || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    document.getElementById(id)?.click();
  });
}
