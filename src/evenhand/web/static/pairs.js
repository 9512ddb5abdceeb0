// Rules about one participant and one good: promises, conflicts, and what to avoid.

import {
  $,
  all,
  button,
  choose,
  element,
  isOutdated,
  named,
  objectTo,
  onSubmit,
  reveal,
} from "./dom.js";
import { changed, goTo, onDraw, onFile, onGoingOn, view } from "./flow.js";
import { job, state } from "./state.js";

const editor = $("pairs-editor", HTMLDetailsElement);
const [participant, rule, good] = all("#add-pair select", HTMLSelectElement);

/** @param {Rows} rows */
function setRows(rows) {
  state.input.pairRows = rows;
  changed();
}

/** @param {HeldFile | null} file */
function setFile(file) {
  state.input.pairs = file;
  changed();
}

function addRule() {
  const others = state.input.pairRows.filter(
    ([who, what]) => who !== participant.value || what !== good.value,
  );
  const added = [participant.value, good.value, rule.value];
  participant.value = "";
  good.value = "";
  setRows([...others, added]);
}

/** @param {string[]} pair */
function line(pair) {
  const [who, what, kind] = pair;
  const remove = () => {
    setRows(state.input.pairRows.filter((other) => other !== pair));
    participant.focus();
  };
  const verb = new Map(job().pair_rules).get(kind) ?? kind;
  const words = element("span", {}, named(who), ` ${verb} `, named(what));
  return element("li", {}, words, button("Remove", remove));
}

/** @param {string | undefined} kind */
function namesOf(kind) {
  if (kind === "participants") return view.reading?.participants ?? [];
  const facts = view.reading?.goods?.facts ?? [];
  return facts.filter(([, { copies }]) => kind === "goods" || copies > 0).map(([name]) => name);
}

/** Every list of names on the page, which may be long, is filled only once it can be seen. */
function drawNames() {
  for (const select of all("[data-names]", HTMLSelectElement)) {
    if (select.closest("[hidden], details:not([open])")) continue;
    if (!isOutdated(select, view.reading)) continue;
    /** @type {Choice[]} */
    const choices = namesOf(select.dataset.names).map((name) => [name, name]);
    choose(select, [["", "Choose…"], ...choices]);
  }
}

onDraw(() => {
  const { pairs, pairRows } = state.input;
  if (isOutdated(editor, state.input)) {
    $("add-pair", HTMLFormElement).reset();
    choose(rule, job().pair_rules);
  }
  if (isOutdated($("pairs"), pairRows, pairs)) {
    $("pairs").replaceChildren(...pairRows.map(line));
    if (pairs || pairRows.length) editor.open = true;
  }
  $("drop-pairs").hidden = !pairs;
  $("drop-pairs").replaceChildren("Remove ", named(pairs?.name));
  queueMicrotask(drawNames);
});

onGoingOn(() => {
  if (participant.value && good.value) addRule();
  if (!participant.value && !good.value) return true;
  const missing = participant.value ? good : participant;
  if (state.step !== "rules") goTo("rules");
  reveal(missing);
  objectTo(missing, "Finish this rule, or set both of its lists back to “Choose…”.");
  return false;
});

editor.ontoggle = drawNames;
onSubmit($("add-pair"), addRule);
onFile("pairs-file", setFile);
$("drop-pairs").onclick = () => {
  setFile(null);
  $("pairs-file").focus();
};
