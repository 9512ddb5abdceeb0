// The editable table. Its rows are the cells of a spreadsheet; only the server gives them meaning.
// An axis is 0 for rows and 1 for columns.

import { $, all, button, element, onEach, one, pastedCells, pastedText } from "./dom.js";
import { say } from "./state.js";

const PAGE = [40, 30]; // The rows and columns that are drawn at once.
const LEAST = [4, 5]; // Of a grid that is yet to be typed in.
/** What an empty cell means, by its header. */
const HINTS = new Map([
  ["entitlement", "1"],
  ["max goods", "no limit"],
  ["max copies", "no limit"],
]);

/** @param {number} column @returns {string} */
export function letters(column) {
  const before = column >= 26 ? letters(Math.floor(column / 26) - 1) : "";
  return before + String.fromCharCode(65 + (column % 26));
}

/** @param {HTMLInputElement} input @returns {Cell} */
function cellOf(input) {
  const [row, column] = (input.dataset.cell ?? "").split(",").map(Number);
  return [row, column];
}

const labelOf = (header = "") => header.trim().toLowerCase().replaceAll("_", " ");

/**
 * By how many rows and columns a key moves the focus, if it does.
 * @param {KeyboardEvent} event @param {HTMLInputElement} input
 */
function stepOf({ key, shiftKey, altKey, ctrlKey, metaKey, isComposing }, input) {
  if (altKey || ctrlKey || metaKey || isComposing) return null;
  if (shiftKey) return key === "Enter" ? [-1, 0] : null;
  if (key === "Enter" || key === "ArrowDown") return [1, 0];
  if (key === "ArrowUp") return [-1, 0];
  if (key === "ArrowLeft" && input.selectionStart === 0) return [0, -1];
  if (key === "ArrowRight" && input.selectionEnd === input.value.length) return [0, 1];
  return null;
}

export class Grid {
  /** @type {Rows} */
  #rows = [];
  #size = [0, 0];
  /** The first row and column of the page that is drawn. */
  #first = [0, 0];
  /** The message for each cell at fault. @type {Map<string, string>} */
  #faults = new Map();
  /** The cells that a question is about. @type {Set<string>} */
  #asked = new Set();
  #table = $("grid", HTMLTableElement);
  #onEdit;
  #onTable;
  #headerRow = 0;
  /** @type {(column: number) => HTMLSelectElement | null} */
  #chooserFor = () => null;
  /** @type {Cell} */
  lastCell = [1, 1];

  /**
   * @param {() => void} onEdit
   * @param {(text: string) => void} onTable Takes a whole table that is pasted into the empty grid.
   */
  constructor(onEdit, onTable) {
    this.#onEdit = onEdit;
    this.#onTable = onTable;
    $("add-row").onclick = () => this.focus(this.#size[0], 0);
    $("add-column").onclick = () => this.focus(0, this.#size[1]);
    $("empty-row").onclick = () => {
      this.#rows[this.lastCell[0]]?.fill("");
      this.#changed(...this.lastCell);
    };
    onEach("data-adds", (name) => this.#addSetting(name));
  }

  /** Edits go straight into `rows`. @param {Rows} rows @param {boolean} isTyped */
  show(rows, isTyped) {
    const filled = [rows.length, rows.reduce((most, row) => Math.max(most, row.length), 0)];
    this.#rows = rows;
    this.#size = filled.map((count, axis) => Math.max(count, isTyped ? LEAST[axis] : 1));
    this.#first = [0, 0];
    this.#headerRow = 0;
    this.#chooserFor = () => null;
    this.#faults.clear();
    $("empty-row").hidden = true;
    this.#draw();
  }

  /**
   * @param {number} headerRow
   * @param {(column: number) => HTMLSelectElement | null} chooserFor The list that shows a role.
   */
  explainColumns(headerRow, chooserFor) {
    this.#headerRow = headerRow;
    this.#chooserFor = chooserFor;
    this.#drawRoles();
  }

  /** @param {Message[]} problems @param {Message[]} questions */
  mark(problems, questions) {
    this.#asked = new Set(questions.map(({ cell }) => String(cell)));
    const atCells = problems.filter(({ cell }) => cell);
    this.#faults = new Map(atCells.map(({ cell, message }) => [String(cell), message]));
    $("cell-problem").textContent = "";
    for (const input of all("[data-cell]", HTMLInputElement, this.#table)) this.#describe(input);
  }

  /** Turns the page, and grows the grid, as needed. @param {Cell} cell */
  focus(...cell) {
    const first = cell.map((index, axis) => index - (index % PAGE[axis]));
    const size = cell.map((index, axis) => Math.max(index + 1, this.#size[axis]));
    if (String([first, size]) !== String([this.#first, this.#size])) {
      this.#first = first;
      this.#size = size;
      this.#draw();
    }
    const input = one(`[data-cell="${cell}"]`, HTMLInputElement, this.#table);
    input.focus();
    input.select();
  }

  /** @param {number} row @param {number} column */
  #get(row, column) {
    return this.#rows[row]?.[column] ?? "";
  }

  /** @param {number} row @param {number} column @param {string} text */
  #set(row, column, text) {
    while (this.#rows.length <= row) this.#rows.push([]);
    while (this.#rows[row].length < column) this.#rows[row].push("");
    this.#rows[row][column] = text;
    this.#size = [Math.max(this.#size[0], row + 1), Math.max(this.#size[1], column + 1)];
  }

  /** @param {number} row @param {number} column */
  #changed(row, column) {
    this.#faults.clear();
    this.#draw();
    this.focus(row, column);
    this.#onEdit();
  }

  /**
   * Adds a column at the end, so that what was said about the others by their letters still holds.
   * @param {string} name
   */
  #addSetting(name) {
    const last = this.#rows.reduce((most, row) => Math.max(most, row.findLastIndex(Boolean)), 0);
    this.#set(this.#headerRow, last + 1, name);
    this.#changed(this.#headerRow + 1, last + 1);
  }

  #offerSettings() {
    const present = new Set(this.#rows[this.#headerRow]?.map((header) => labelOf(header)));
    for (const tool of all("[data-adds]")) tool.hidden = present.has(tool.dataset.adds ?? "");
  }

  /** @param {HTMLInputElement} input */
  #typed(input) {
    this.#set(...cellOf(input), input.value);
    this.#faults.delete(String(cellOf(input)));
    this.#focused(input);
    this.#offerSettings();
    this.#onEdit();
  }

  /** @param {HTMLInputElement} input */
  #focused(input) {
    const [row, column] = cellOf(input);
    this.lastCell = [row, column];
    this.#describe(input);
    $("empty-row").hidden = false;
    $("empty-row").textContent = `Empty row ${row + 1}`;
    $("cell-problem").textContent = input.title && `${letters(column)}${row + 1}: ${input.title}`;
  }

  /** @param {KeyboardEvent} event @param {HTMLInputElement} input */
  #move(event, input) {
    const step = stepOf(event, input);
    if (!step) return;
    event.preventDefault();
    const [row, column] = cellOf(input);
    /** @type {Cell} */
    const target = [row + step[0], column + step[1]];
    const grows = event.key === "Enter" && this.#rows[row]?.some(Boolean);
    if (target.every((index, axis) => index >= 0 && (index < this.#size[axis] || grows))) {
      this.focus(...target);
    }
  }

  /** @param {ClipboardEvent} event @param {number} row @param {number} column */
  #paste(event, row, column) {
    const pasted = pastedCells(pastedText(event));
    if (!pasted) return;
    event.preventDefault();
    const isEmpty = !this.#rows.slice(1).flat().some(Boolean);
    if (isEmpty && row === 0 && (column === 0 || pasted.length > 1)) {
      return this.#onTable(pastedText(event));
    }
    for (const [r, cells] of pasted.entries()) {
      for (const [c, text] of cells.entries()) this.#set(row + r, column + c, text);
    }
    this.#changed(row, column);
  }

  /** Labels a cell for screen readers, and marks it if it is at fault. @param {HTMLInputElement} input */
  #describe(input) {
    const [row, column] = cellOf(input);
    let about = row ? "name" : "header";
    if (row && column) {
      about = [this.#get(row, 0), this.#get(this.#headerRow, column)].filter(Boolean).join(", ");
    }
    const fault = this.#faults.get(`${row},${column}`);
    input.ariaLabel = `${letters(column)}${row + 1} ${about}`.trim();
    input.title = fault ?? "";
    input.classList.toggle("in-question", this.#asked.has(`${row},${column}`));
    input.ariaInvalid = String(fault !== undefined);
  }

  /** @param {number} row @param {number} column */
  #placeholder(row, column) {
    if (row && column) return HINTS.get(labelOf(this.#get(this.#headerRow, column))) ?? "";
    if (row) return say("{a_participant}");
    return column ? say("{a_good}") : "";
  }

  /** @param {number} row @param {number} column */
  #cell(row, column) {
    const input = element("input", {
      value: this.#get(row, column).replace(/[\r\n]+/g, " "),
      placeholder: this.#placeholder(row, column),
      dir: "auto",
      autocomplete: "off",
      spellcheck: false,
    });
    input.dataset.cell = `${row},${column}`;
    input.oninput = () => this.#typed(input);
    input.onfocus = () => this.#focused(input);
    input.onkeydown = (event) => this.#move(event, input);
    input.onpaste = (event) => this.#paste(event, row, column);
    this.#describe(input);
    return element("td", {}, input);
  }

  /**
   * The rows or columns on this page. The first is on every page, since it holds the names.
   * @param {number} axis
   */
  #drawn(axis) {
    const first = this.#first[axis];
    const length = Math.min(PAGE[axis], this.#size[axis] - first);
    return [...new Set([0, ...Array.from({ length }, (_, index) => first + index)])];
  }

  #draw() {
    const columns = this.#drawn(1);
    const header = columns.map(() => element("th", { scope: "col" }));
    const lines = this.#drawn(0).map((row) => {
      const cells = columns.map((column) => this.#cell(row, column));
      return element("tr", {}, element("th", { scope: "row" }, String(row + 1)), ...cells);
    });
    this.#table.replaceChildren(
      element("thead", {}, element("tr", {}, element("td"), ...header)),
      element("tbody", {}, ...lines),
    );
    const paged = [0, 1].filter((axis) => this.#size[axis] > PAGE[axis]);
    $("pagers").replaceChildren(...paged.map((axis) => this.#pager(axis)));
    this.#drawRoles();
  }

  #drawRoles() {
    this.#drawn(1).forEach((column, index) => {
      const header = this.#table.rows[0].cells[index + 1];
      const hadFocus = header.contains(document.activeElement);
      const chooser = this.#chooserFor(column);
      for (const row of this.#table.rows) row.cells[index + 1].dataset.role = chooser?.value ?? "";
      header.replaceChildren(letters(column), chooser ?? "");
      if (!chooser) return;
      chooser.ariaLabel = `What column ${letters(column)} is`;
      if (hadFocus) chooser.focus();
    });
    this.#drawn(0).forEach((row, index) => {
      this.#table.tBodies[0].rows[index].classList.toggle("head", row <= this.#headerRow);
    });
    this.#offerSettings();
  }

  /** @param {number} axis */
  #pager(axis) {
    /** @param {number} index */
    const name = (index) => (axis ? letters(index) : (index + 1).toLocaleString("en"));
    /** @param {string} words @param {number} index */
    const turn = (words, index) => {
      const [row, column] = this.#first.with(axis, index);
      const made = button(`${words} ${axis ? "columns" : "rows"}`, () => this.focus(row, column));
      made.disabled = index < 0 || index >= this.#size[axis];
      return made;
    };
    const first = this.#first[axis];
    const last = Math.max(...this.#drawn(axis));
    const span = ` ${name(first)}–${name(last)} of ${name(this.#size[axis] - 1)} `;
    return element("span", {}, turn("Earlier", first - PAGE[axis]), span, turn("Later", last + 1));
  }
}
