// Where the wishes come from: a file, a saved job, pasted text, an example, or typing.

import { $, isOutdated, named } from "./dom.js";

import {
  attempt,
  changed,
  draw,
  goTo,
  onChosen,
  onDraw,
  onGoingOn,
  read,
  settle,
  showStep,
  TYPING_MILLISECONDS,
  view,
} from "./flow.js";
import { Grid } from "./grid.js";
import { mayReplaceInput } from "./saving.js";
import { checkSize, follow, Refusal, request, start } from "./server.js";
import { blankInput, blobOf, hold, isLost, job, lostFile, secrets, state } from "./state.js";

const pasted = $("pasted", HTMLTextAreaElement);
export const grid = new Grid(typedInGrid, (text) => attempt(() => usePasted(text)));

/** While a fault or a question is shown, the table is read again, so that it goes when mended. */
function typedInGrid() {
  const { problems, questions } = view.reading ?? {};
  state.input.edited = true;
  changed(problems || questions?.length ? TYPING_MILLISECONDS : null);
}

/** Changes the table of wishes. @param {(rows: Rows) => void} edit */
export function editRows(edit) {
  const rows = [...(state.input.rows ?? [])];
  edit(rows);
  Object.assign(state.input, { rows, edited: true });
}

/**
 * Starts anew. Ask `mayReplaceInput` first.
 * @param {Partial<Input>} input What differs from the job's blank input.
 */
export function replaceInput(input) {
  secrets.clear();
  state.input = { ...blankInput(state.job), ...input };
  Object.assign(view, { reading: null, notices: [] });
  changed(null);
  state.isUnsaved = state.input.edited;
  draw();
}

/** Attempts what replaces the input, once unsaved work is dealt with. @param {() => unknown} action */
export async function replacing(action) {
  if (await mayReplaceInput()) await attempt(action);
}

/** A newer copy of the same file keeps all that was said about it. @param {HeldFile} file */
async function useWishes(file) {
  const { input } = state;
  const options = input.file ? {} : input.options;
  const kept = input.file?.name === file.name ? input : { options };
  replaceInput({ ...kept, rows: null, edited: false, isExample: false, file });
  if (state.job === null) {
    view.notices = [{ message: `Choose the job that ${file.name} holds the wishes for.` }];
    return draw();
  }
  if (state.step !== "wishes") goTo("wishes");
  await read();
}

/**
 * Goes back to where a saved job was left: to its result, if that still holds.
 * @param {Opened} opened @param {string} work @param {string} savedAs
 */
async function resumeSaved(opened, work, savedAs) {
  const input = { ...opened.input, savedAs };
  for (const [part, file] of Object.entries(opened.files)) {
    Object.assign(input, { [part]: await hold(blobOf(file), file.name) });
  }
  state.job = opened.job ?? null;
  replaceInput(input);
  state.isUnsaved = false;
  view.notices = opened.notices;
  showStep("wishes");
  if (!state.input.turns) await read();
  if (opened.html) {
    state.work = work;
    view.division = opened;
    await settle();
  }
  if (opened.html) goTo("result");
  else goTo(view.reading?.participants ? "rules" : "wishes");
}

/**
 * Opens a saved job. Any other file is refused, unless it may be wishes: that gives false.
 * @param {File} file @param {boolean} mayBeWishes
 */
async function openSaved(file, mayBeWishes) {
  const body = new FormData();
  body.set("task", "open");
  body.set("file", file);
  if (mayBeWishes) body.set("or_wishes", "yes");
  const work = await start(body);
  /** @type {Opened} */
  const answer = await follow(work);
  if (answer.problems) throw new Refusal(answer.problems);
  if (answer.job) await resumeSaved(answer, work, file.name.replace(/(\.\w+)?$/, ".xlsx"));
  return Boolean(answer.job || answer.cancelled);
}

/** Takes a file of wishes, or a saved job. @param {File} file */
function useFile(file) {
  const { input } = state;
  if (isLost(input.file) && input.file?.name === file.name) {
    return attempt(async () => {
      input.file = await hold(file, file.name);
      changed();
    });
  }
  return replacing(async () => {
    if (!(await openSaved(file, true))) await useWishes(await hold(file, file.name));
  });
}

/** @param {string} text */
async function usePasted(text) {
  const blob = new Blob([text]);
  checkSize(blob);
  showPaste(false);
  await useWishes(await hold(blob, "the pasted table"));
  state.isUnsaved = true;
  draw();
}

async function useExample() {
  const { example, example_options } = job();
  const input = { rows: null, isExample: true, options: { ...example_options } };
  for (const [part, name] of Object.entries(example)) {
    const blob = await (await request(`/static/${name}`)).blob();
    Object.assign(input, { [part]: await hold(blob, name) });
  }
  replaceInput(input);
  await read();
}

/** @param {boolean} isShown */
function showPaste(isShown) {
  $("paste").hidden = !isShown;
  $("paste-toggle").ariaExpanded = String(isShown);
}

function sourceWords() {
  const { file, edited, turns, savedAs } = state.input;
  if (turns) return ["Take turns in private"];
  if (savedAs) return ["The wishes in ", named(savedAs)];
  return file
    ? ["From ", named(file.name), edited ? ", with your changes" : ""]
    : ["Or type it in"];
}

onDraw(() => {
  const { file, rows, edited, turns } = state.input;
  const lost = lostFile();
  $("source").replaceChildren(...sourceWords());
  $("open-table").hidden = Boolean(turns);
  $("shape").hidden = Boolean(turns);
  $("editor").hidden = !rows;
  $("no-grid").hidden = Boolean(rows) || isLost(file) || !view.reading?.participants;
  $("clear").hidden = !file && !edited && !turns;
  $("unkept").hidden = view.isStored && !lost;
  $("unkept").textContent = lost
    ? `${lost.name} is too large for the browser to keep over a reload. Please choose it again.`
    : "The browser cannot keep this input over a reload, so save it before you leave.";
  if (isOutdated($("grid"), rows)) grid.show(rows ?? [], !file);
  if (isOutdated($("cell-problem"), view.reading)) {
    grid.mark(view.reading?.problems ?? [], view.reading?.questions ?? []);
  }
});

onGoingOn(async () => {
  if ($("paste").hidden || !state.pasted.trim() || state.step !== "wishes") return true;
  if (state.input.file || state.input.edited || state.input.turns) {
    throw new Refusal("There is a pasted table too. Choose “Use this table”, or empty its box.");
  }
  await usePasted(state.pasted);
  return true;
});

onChosen("file", useFile);
onChosen("open", (file) => replacing(() => openSaved(file, false)));
addEventListener("dragover", (event) => {
  if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
});
addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  const isOnChooser = event.target instanceof HTMLInputElement && event.target.type === "file";
  if (!file || isOnChooser) return;
  event.preventDefault();
  if (!document.querySelector("dialog[open]")) useFile(file);
});
$("example").onclick = () => replacing(useExample);
$("clear").onclick = () =>
  replacing(() => {
    replaceInput({});
    grid.focus(0, 1);
  });
$("paste-toggle").onclick = () => {
  showPaste(Boolean($("paste").hidden));
  pasted.focus();
};
pasted.oninput = () => {
  state.pasted = pasted.value;
  view.refusal = null;
  draw();
};
$("use-pasted").onclick = () => replacing(() => usePasted(state.pasted));
pasted.value = state.pasted;
showPaste(state.pasted !== "" && !state.input.file);
