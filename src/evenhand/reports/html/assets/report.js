// Searching a report's tables, and opening explanations. The listeners sit on the document, so
// they also serve a report that is put into the page later.
(() => {
  /** @type {WeakMap<Element, Promise<string[]>>} */
  const unpacked = new WeakMap();
  /** @type {WeakMap<Element, string>} */
  const searchable = new WeakMap();
  const OPENED_BY_SEARCH = 5;
  const ROW_PIXELS = 40; // A guess, for rows that are out of sight and so not laid out.

  /** @param {string} text */
  const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

  /** The HTML of each explanation in a group of rows. @param {HTMLElement} group */
  function explanations(group) {
    if (!unpacked.has(group)) {
      const packed = atob(group.dataset.explanations ?? "");
      const bytes = Uint8Array.from(packed, (c) => c.charCodeAt(0));
      const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
      unpacked.set(group, new Response(stream).json());
    }
    return unpacked.get(group);
  }

  /** @param {Element} button */
  async function toggle(button) {
    const row = button.closest("tr");
    if (!row?.parentElement) return;
    const wasOpen = button.getAttribute("aria-expanded") === "true";
    button.setAttribute("aria-expanded", String(!wasOpen));
    if (wasOpen) return row.nextElementSibling?.remove();
    const opened = Object.assign(document.createElement("tr"), { className: "opened" });
    row.after(opened);
    const cell = Object.assign(opened.insertCell(), { colSpan: row.cells.length });
    const index = Number(button.getAttribute("data-explains"));
    cell.innerHTML = (await explanations(row.parentElement))?.[index] ?? "";
  }

  /** @param {HTMLInputElement} input */
  function filter(input) {
    const table = document.getElementById(input.dataset.filters ?? "");
    if (!(table instanceof HTMLTableElement)) return;
    const wanted = folded(input.value.trim());
    const found = [];
    let all = 0;
    for (const group of table.tBodies) {
      const before = found.length;
      for (const row of group.rows) {
        if (row.className === "opened") {
          row.hidden = row.previousElementSibling?.hasAttribute("hidden") ?? false;
          continue;
        }
        if (!searchable.has(row)) {
          searchable.set(row, folded(`${row.cells[0].textContent}\n${row.cells[1].textContent}`));
        }
        row.hidden = !searchable.get(row)?.includes(wanted);
        if (!row.hidden) found.push(row);
        all += 1;
      }
      group.hidden = found.length === before;
      group.style.containIntrinsicHeight = `${(found.length - before) * ROW_PIXELS}px`;
    }
    for (const list of table.querySelectorAll("details:not(.arithmetic)")) {
      list.toggleAttribute("open", found.length <= OPENED_BY_SEARCH && wanted !== "");
    }
    const count = `${found.length.toLocaleString("en")} of ${all.toLocaleString("en")}`;
    document.getElementById(`${table.id}-found`)?.replaceChildren(wanted ? count : "");
  }

  document.addEventListener("click", ({ target }) => {
    const button = target instanceof Element && target.closest("[data-explains]");
    if (button) toggle(button);
  });
  document.addEventListener("input", ({ target }) => {
    if (target instanceof HTMLInputElement && target.dataset.filters) filter(target);
  });

  addEventListener("beforeprint", () => {
    const closed = document.querySelectorAll(".roll details:not([open]), .arithmetic:not([open])");
    for (const list of closed) list.setAttribute("open", "");
    const closeAgain = () => {
      for (const list of closed) list.removeAttribute("open");
    };
    addEventListener("afterprint", closeAgain, { once: true });
  });
})();
