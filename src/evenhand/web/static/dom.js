// Finding and making elements.
// Users' text reaches the page only as text nodes, or in HTML that the server has escaped.

/**
 * The first element that matches, which must exist and be of this kind.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector
 * @param {new () => T} [kind]
 * @param {ParentNode} [within]
 */
export function one(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof (kind ?? HTMLElement))) throw new TypeError(`No fitting ${selector}.`);
  return /** @type {T} */ (found);
}

/**
 * The element with this id.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 */
export const $ = (id, kind) => one(`#${id}`, kind);

/**
 * Every element that matches and is of this kind.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector
 * @param {new () => T} [kind]
 * @param {ParentNode} [within]
 */
export function all(selector, kind, within = document) {
  const found = [...within.querySelectorAll(selector)];
  return /** @type {T[]} */ (found.filter((match) => match instanceof (kind ?? HTMLElement)));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {Node | string} words @param {() => unknown} onclick */
export const button = (words, onclick, className = "link") =>
  element("button", { type: "button", className, onclick }, words);

/** A user's text, whose direction must not affect its neighbours. */
export const named = (text = "") => element("bdi", {}, text);

/** @param {Node | string} label @param {Node} input */
export const field = (label, input) =>
  element("label", { className: "field" }, element("span", {}, label), input);

/**
 * Fills a list, and keeps what was chosen in it.
 * @param {HTMLSelectElement} select @param {Choice[]} choices
 */
export function choose(select, choices) {
  const chosen = select.value;
  select.replaceChildren();
  for (const [value, words] of choices) {
    select.add(new Option(words, value, false, value === chosen));
  }
  return select;
}

/** @param {string} attribute @param {(value: string) => unknown} action */
export function onEach(attribute, action) {
  for (const found of all(`[${attribute}]`)) {
    found.addEventListener("click", () => action(found.getAttribute(attribute) ?? ""));
  }
}

/** @param {HTMLElement} form @param {() => unknown} action */
export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

/**
 * Shows `message` at a form's box, and holds the form up until something in it changes.
 * @param {HTMLInputElement | HTMLSelectElement} input @param {string} message
 */
export function objectTo(input, message) {
  input.setCustomValidity(message);
  input.reportValidity();
  input.form?.addEventListener("input", () => input.setCustomValidity(""), { once: true });
}

/** @type {WeakMap<Element, unknown[]>} */
const drawnFrom = new WeakMap();

/**
 * Whether `box` was last drawn from other things than these. Drawing it again loses its focus.
 * @param {Element} box @param {unknown[]} sources
 */
export function isOutdated(box, ...sources) {
  const before = drawnFrom.get(box);
  drawnFrom.set(box, sources);
  return !before || sources.some((source, index) => source !== before[index]);
}

/** Unfolds an element, scrolls to it and gives it the focus. @param {HTMLElement} target */
export function reveal(target) {
  const folded = target.closest("details");
  if (folded) folded.open = true;
  target.focus();
  target.scrollIntoView({ block: "center" });
}

/** @param {ClipboardEvent} event */
export const pastedText = (event) => event.clipboardData?.getData("text/plain") ?? "";

/**
 * The cells that a spreadsheet put on the clipboard; null if it is a single one.
 * @param {string} text
 */
export function pastedCells(text) {
  if (!/[\t\r\n]/.test(text.trim())) return null;
  const lines = text.replace(/\r\n?/g, "\n").replace(/\n?$/, "\n");
  /** @type {Rows} */
  const rows = [[]];
  for (const [, quoted, plain, end] of lines.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n)/gy)) {
    rows[rows.length - 1].push(plain ?? quoted.replaceAll('""', '"'));
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}
