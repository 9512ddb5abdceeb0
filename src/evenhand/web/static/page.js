// The three steps: enter the input, review how it was read, and see the result.

import { $, button, element, onEach } from "./dom.js";
import { Grid } from "./grid.js";
import { Refusal, checkSize, follow, request, start } from "./server.js";
import { blankInput, blobOf, isLost, keep, save, state } from "./state.js";

const SHOWN_PROBLEMS = 25;

const grid = new Grid(onGridEdit, usePasted);
let busy = false;

const hasReview = () => $("reading-shown").hasChildNodes();
const hasReport = () => $("report").hasChildNodes();

function store() {
  const isKept = save();
  const lost = [state.input.file, state.input.goods].find(isLost);
  $("unkept").hidden = isKept && !lost;
  $("unkept").textContent = lost
    ? `${lost.name} is too large for the browser to keep over a reload. Please choose it again.`
    : "The browser cannot keep this input over a reload, so leave this tab as it is.";
  for (const tab of document.querySelectorAll("nav [data-step]")) {
    tab.ariaCurrent = tab.dataset.step === state.step ? "step" : null;
    tab.disabled = tab.dataset.step === "result" && !hasReport();
  }
}

function showStep(step) {
  state.step = step;
  for (const id of ["enter", "review", "result"]) $(id).hidden = id !== step;
  $("check").hidden = step === "enter";
  store();
}

function goTo(step) {
  if (step !== history.state) history.pushState(step, "", "/");
  showStep(step);
  Object.assign($(step).querySelector("h1"), { tabIndex: -1 }).focus();
  scrollTo(0, 0);
}

// Messages name the command's options. Each that the page also has becomes a way to its field.
function withOptions(text) {
  return text.split(/((?<=^|\s)--[a-z-]+)/).map((part, index) => {
    const field = index % 2 && document.getElementsByName(part.slice(2).replaceAll("-", "_"))[0];
    if (!field) return part;
    return button(part, () => {
      goTo(field.closest(".sheet").id);
      field.closest("details").open = true;
      field.focus();
    });
  });
}

function showProblems(box, problems, heading = "") {
  const items = problems.slice(0, SHOWN_PROBLEMS).map(({ place, message, cell }) => {
    const inGrid = cell && state.input.rows && box.id === "enter-problems";
    const where = inGrid ? [button(place, () => grid.focus(...cell))] : withOptions(place);
    return element("li", {}, element("bdi", {}, ...where), place ? ": " : "", ...withOptions(message));
  });
  if (problems.length > items.length) items.push(element("li", {}, `And ${problems.length - items.length} more.`));
  box.replaceChildren(...(items.length ? [element("strong", {}, heading), element("ul", {}, ...items)] : []));
  if (items.length) box.focus();
}

// Runs one action at a time, and shows why if it is refused.
async function attempt(action, box = $(`${state.step}-problems`)) {
  if (busy) return;
  document.body.ariaBusy = busy = true;
  showProblems(box, []);
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showProblems(box, error.problems);
  } finally {
    document.body.ariaBusy = busy = false;
  }
}

function fill(form, values) {
  form.reset();
  for (const [name, value] of Object.entries(values)) {
    form.elements[name][form.elements[name].type === "checkbox" ? "checked" : "value"] = value;
  }
}

const valuesOf = (form) => Object.fromEntries([...new FormData(form)].filter(([, v]) => v && typeof v === "string"));

function drawSource() {
  const { file, goods, rows, edited } = state.input;
  const source = file ? ["From ", element("bdi", {}, file.name), edited ? ", with your changes" : ""] : ["Or type it in"];
  $("source").replaceChildren(...source);
  $("editor").hidden = !rows;
  $("no-grid").hidden = Boolean(rows) || isLost(file);
  $("undo").hidden = !state.replaced;
  $("clear").hidden = !file && !edited;
  $("drop-goods").hidden = !goods;
  $("drop-goods").textContent = goods ? `Remove ${goods.name}` : "";
  for (const name of ["sheet", "encoding"]) $("reading").elements[name].readOnly = edited || !file;
}

function drawInput() {
  grid.show(state.input.rows ?? []);
  fill($("reading"), state.input.options);
  drawSource();
}

// What was read or divided no longer matches the input.
function outdate() {
  for (const id of ["reading-shown", "report", "verdict", "check-problems", "review-problems"]) $(id).replaceChildren();
  state.job = null;
  drawSource();
  store();
}

function onGridEdit() {
  state.input.edited = true;
  outdate();
}

function replaceInput(input) {
  if (state.input.edited) state.replaced = state.input;
  state.input = input;
  showProblems($("enter-problems"), []);
  drawInput();
  outdate();
}

// Shows a table in the grid first if `stay`; any other file goes on to the review.
async function useFile(blob, name, stay) {
  checkSize(blob);
  const file = await keep(blob, name);
  if (isLost(state.input.file) && state.input.file.name === name) state.input.file = file;
  else replaceInput({ ...blankInput(), rows: null, options: {}, file });
  if ((await read()) && !(stay && state.input.rows)) goTo("review");
}

function usePasted(text) {
  return attempt(() => useFile(new Blob([text]), "the pasted table", true));
}

function submission(task) {
  const { input } = state;
  const body = new FormData();
  for (const pair of Object.entries({ ...input.options, ...state.dividing, task })) body.set(...pair);
  for (const part of ["file", "goods"]) {
    if (isLost(input[part])) throw new Refusal(`Please choose ${input[part].name} again.`);
    if (input[part]) body.set(part, blobOf(input[part]), input[part].name);
  }
  if (input.edited) body.set("table", new Blob([JSON.stringify(grid.cells)]));
  return body;
}

// Says whether the input could be read.
async function read() {
  const answer = await follow(await start(submission("read")));
  if (answer.cancelled) return false;
  const { input } = state;
  if (input.file && !input.edited && JSON.stringify(input.rows) !== JSON.stringify(answer.rows ?? null)) {
    input.rows = answer.rows ?? null;
    drawInput();
  }
  grid.mark(answer.problems ?? []);
  if (answer.problems) {
    showStep("enter");
    showProblems($("enter-problems"), answer.problems, "This needs a change before it can be divided.");
    return false;
  }
  $("reading-shown").innerHTML = answer.html;
  for (const note of $("reading-shown").querySelectorAll(".notes li")) note.replaceChildren(...withOptions(note.textContent));
  store();
  return true;
}

// Waits for the division. Says whether there is a report.
async function collect() {
  const answer = await follow(state.job, true).catch((error) => ({ problems: error.problems }));
  if (answer.html) {
    $("report").innerHTML = answer.html;
  } else {
    state.job = null;
  }
  store();
  if (answer.problems) throw new Refusal(answer.problems);
  return hasReport();
}

async function divide() {
  state.job = await start(submission("divide"));
  $("report").replaceChildren();
  store();
  if (await collect()) goTo("result");
}

async function check(file) {
  $("verdict").textContent = "";
  const body = submission("check");
  body.set("result", file);
  const answer = await follow(await start(body));
  $("verdict").textContent = answer.verdict ?? "";
  const heading = answer.refuted ? "This result does not hold." : "This could not be checked.";
  showProblems($("check-problems"), answer.problems ?? [], heading);
}

async function download(name) {
  const href = URL.createObjectURL(await (await request(`/jobs/${state.job}/${name}`)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function onFile(input, action, box) {
  input.addEventListener("change", async () => {
    if (input.files.length) await attempt(() => action(input.files[0]), box);
    input.value = "";
  });
}

function showPaste(shown) {
  $("paste").hidden = !shown;
  $("paste-toggle").ariaExpanded = shown;
}

const visit = (step) =>
  attempt(async () => {
    if (step !== "review" || hasReview() || (await read())) goTo(step);
  });

onEach("[data-step]", ({ step }) => visit(step));
onEach("[data-download]", (data) => attempt(() => download(data.download)));
onEach("[data-example]", ({ example }) =>
  attempt(async () => useFile(await (await request(`/static/${example}`)).blob(), example, true)),
);
onFile($("file"), (file) => useFile(file, file.name, false));
onFile($("result-file"), check, $("check-problems"));
onFile($("reading").elements.goods, async (file) => {
  checkSize(file);
  state.input.goods = await keep(file);
  outdate();
});
$("read").onclick = () => visit("review");
$("divide").onclick = () => attempt(divide);
$("clear").onclick = () => (replaceInput(blankInput()), grid.focus(0, 1));
$("undo").onclick = () => {
  const typed = state.replaced;
  state.replaced = null;
  replaceInput(typed);
  grid.focus(0, 0);
};
$("drop-goods").onclick = () => ((state.input.goods = null), outdate());
$("paste-toggle").onclick = () => (showPaste($("paste").hidden), $("pasted").focus());
$("pasted").oninput = () => ((state.pasted = $("pasted").value), store());
$("use-pasted").onclick = () => (showPaste(false), usePasted(state.pasted));
$("reading").oninput = () => ((state.input.options = valuesOf($("reading"))), outdate());
$("dividing").oninput = () => ((state.dividing = valuesOf($("dividing"))), store());
addEventListener("popstate", ({ state: step }) => {
  if (step) showStep({ review: hasReview(), result: hasReport() }[step] ? step : "enter");
});

// After a reload, take up where the tab left off.
const { step } = state;
history.replaceState(step, "");
$("pasted").value = state.pasted;
fill($("dividing"), state.dividing);
drawInput();
showStep("enter");
attempt(async () => {
  const { file, goods, edited } = state.input;
  const canRead = !isLost(file) && !isLost(goods);
  if (canRead && (step !== "enter" || (file && !edited)) && (await read()) && step !== "enter") showStep("review");
}).then(() =>
  attempt(async () => {
    if (state.job && (await collect()) && step !== "enter") showStep("result");
  }),
);
