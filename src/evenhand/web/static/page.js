// The three steps: enter the input, review how it was read, and see the result.

import { $, element, fill, onEach, valuesOf } from "./dom.js";
import { Grid } from "./grid.js";
import { showProblems, withOptions } from "./messages.js";
import { Refusal, checkSize, follow, request, start } from "./server.js";
import { blankInput, blobOf, isLost, keep, save, state } from "./state.js";

const grid = new Grid(onGridEdit, usePasted);
let busy = false;
let changes = 0; // Counts changes to the input, so that an answer about an earlier one is dropped.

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

function drawSource() {
  const { file, goods, rows, edited } = state.input;
  const source = file
    ? ["From ", element("bdi", {}, file.name), edited ? ", with your changes" : ""]
    : ["Or type it in"];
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
  grid.show(state.input.rows ?? [], !state.input.file);
  fill($("reading"), state.input.options);
  drawSource();
}

// What was read or divided no longer matches the input.
function outdate() {
  for (const id of ["reading-shown", "report", "verdict", "check-problems", "review-problems"])
    $(id).replaceChildren();
  state.job = null;
  changes += 1;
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

// Reading options that were set for a file, or before any, still hold when that file comes.
function settingsFor(name) {
  const { file, goods, options } = state.input;
  if (file) return file.name === name ? { goods, options } : {};
  return { goods, options: options.layout === "grid" ? { ...options, layout: "" } : options };
}

// Says whether the file could be read.
async function useFile(blob, name, settings = settingsFor(name)) {
  checkSize(blob);
  const file = await keep(blob, name);
  if (isLost(state.input.file) && state.input.file.name === name) state.input.file = file;
  else replaceInput({ ...blankInput(), rows: null, options: {}, ...settings, file });
  return read();
}

// A table stays in view, to be edited. Anything else goes on to the review.
function useText(fetchBlob, name, settings) {
  return attempt(async () => {
    if (!(await useFile(await fetchBlob(), name, settings))) return;
    if (!state.input.rows) goTo("review");
  });
}

function usePasted(text) {
  return useText(() => new Blob([text]), "the pasted table");
}

function submission(task) {
  const { input } = state;
  const body = new FormData();
  for (const pair of Object.entries({ ...input.options, ...state.dividing, task }))
    body.set(...pair);
  for (const part of ["file", "goods"]) {
    if (isLost(input[part])) throw new Refusal(`Please choose ${input[part].name} again.`);
    if (input[part]) body.set(part, blobOf(input[part]), input[part].name);
  }
  if (input.edited) body.set("table", new Blob([JSON.stringify(grid.cells)]));
  return body;
}

// Says whether the input could be read.
async function read() {
  const before = changes;
  const answer = await follow(await start(submission("read")));
  if (answer.cancelled || changes !== before) return false;
  const { input } = state;
  if (
    input.file &&
    !input.edited &&
    JSON.stringify(input.rows) !== JSON.stringify(answer.rows ?? null)
  ) {
    input.rows = answer.rows ?? null;
    drawInput();
  }
  grid.mark(answer.problems ?? []);
  if (answer.problems) {
    showStep("enter");
    const heading = "This needs a change before it can be divided.";
    const toCell = input.rows && ((cell) => grid.focus(...cell));
    showProblems($("enter-problems"), answer.problems, heading, toCell);
    return false;
  }
  $("reading-shown").innerHTML = answer.html;
  for (const note of $("reading-shown").querySelectorAll(".notes li"))
    note.replaceChildren(...withOptions(note.textContent));
  store();
  return true;
}

// Waits for the division. Says whether there is a report.
async function collect() {
  const answer = await follow(state.job, true).catch((error) => ({ problems: error.problems }));
  if (answer.html && state.job) {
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
  useText(async () => (await request(`/static/${example}`)).blob(), example, {}),
);
onFile($("file"), async (file) => (await useFile(file, file.name)) && goTo("review"));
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
addEventListener("reveal", ({ target }) => goTo(target.closest(".sheet").id));
addEventListener("popstate", ({ state: step }) => {
  if (step) showStep({ review: hasReview(), result: hasReport() }[step] ? step : "enter");
});

// After a reload, take up where the tab left off.
async function resume(step) {
  const { file, goods, edited } = state.input;
  const needsReading = step !== "enter" || (file && !edited);
  await attempt(async () => {
    if (!needsReading || isLost(file) || isLost(goods)) return;
    if ((await read()) && step !== "enter") showStep("review");
  });
  if (!state.job) return;
  await attempt(async () => (await collect()) && step !== "enter" && showStep("result"));
}

const { step } = state;
history.replaceState(step, "");
$("pasted").value = state.pasted;
showPaste(state.pasted !== "" && !state.input.file);
fill($("dividing"), state.dividing);
drawInput();
showStep("enter");
resume(step);
