// Users' text reaches the page only as text nodes, or in HTML that the server has escaped.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (words, onclick, className = "link") =>
  element("button", { type: "button", className, onclick }, words);

export function onEach(selector, action) {
  for (const found of document.querySelectorAll(selector)) {
    found.addEventListener("click", () => action(found.dataset));
  }
}

export function fill(form, values) {
  form.reset();
  for (const [name, value] of Object.entries(values)) {
    form.elements[name][form.elements[name].type === "checkbox" ? "checked" : "value"] = value;
  }
}

export const valuesOf = (form) =>
  Object.fromEntries([...new FormData(form)].filter(([, v]) => v && typeof v === "string"));
