// The server's messages, with ways to the cells and options that they name.

import { button, element } from "./dom.js";

const SHOWN_PROBLEMS = 25;

// Messages name the command's options. Each that the page also has becomes a way to its field.
export function withOptions(text) {
  return text.split(/((?<=^|\s)--[a-z-]+)/).map((part, index) => {
    const field =
      index % 2 && document.querySelector(`form [name="${part.slice(2).replaceAll("-", "_")}"]`);
    if (!field) return part;
    return button(part, () => {
      field.dispatchEvent(new Event("reveal", { bubbles: true }));
      field.closest("details").open = true;
      field.focus();
    });
  });
}

export function showProblems(box, problems, heading = "", toCell = null) {
  const items = problems.slice(0, SHOWN_PROBLEMS).map(({ place, message, cell }) => {
    const where = cell && toCell ? [button(place, () => toCell(cell))] : withOptions(place);
    return element(
      "li",
      {},
      element("bdi", {}, ...where),
      place ? ": " : "",
      ...withOptions(message),
    );
  });
  if (problems.length > items.length)
    items.push(element("li", {}, `And ${problems.length - items.length} more.`));
  box.replaceChildren();
  if (!items.length) return;
  box.append(element("strong", {}, heading), element("ul", {}, ...items));
  box.focus();
}
