// Heirs spread their points one after another, and each sees only their own again.

import {
  $,
  all,
  button,
  element,
  field,
  isOutdated,
  named,
  objectTo,
  one,
  onSubmit,
} from "./dom.js";
import { attempt, changed, onDraw, view } from "./flow.js";
import { print } from "./result.js";
import { requestHtml } from "./server.js";
import { replaceInput, replacing } from "./source.js";
import { job, secrets, state } from "./state.js";
import { hasHadTurn, linesOf } from "./submission.js";

const LISTS = /** @type {const} */ (["heirs", "objects"]);

/** @param {number[]} numbers */
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/**
 * Goes on once the heir has given their secret word, if they have one yet.
 * @param {string} heir @param {() => unknown} action
 */
function unlock(heir, action) {
  const secret = secrets.get(heir);
  if (!secret) return action();
  const dialog = $("unlock", HTMLDialogElement);
  const word = $("unlock-secret", HTMLInputElement);
  $("unlock-title").replaceChildren("Only for ", named(heir));
  onSubmit(one("#unlock form"), () => {
    if (word.value.trim() !== secret.word) {
      return objectTo(word, "That is not the word that was chosen.");
    }
    dialog.close();
    action();
  });
  dialog.showModal();
}

/**
 * Whole numbers in these proportions that add up to `total`.
 * @param {number[]} numbers @param {number} total
 */
function scaled(numbers, total) {
  const whole = sum(numbers);
  let before = 0;
  return numbers.map((number) => {
    const start = Math.round((before * total) / whole);
    before += number;
    return Math.round((before * total) / whole) - start;
  });
}

/** @param {string} heir @param {string[]} objects */
function takeTurn(heir, objects) {
  // Ten points or more for an average object, so that whole points can tell them apart.
  const total = objects.length > 10 ? 1000 : 100;
  const earlier = secrets.get(heir);
  const word = $("turn-secret", HTMLInputElement);
  const inputs = objects.map((name) =>
    element("input", { type: "number", min: "0", value: String(earlier?.points.get(name) ?? "") }),
  );
  const points = () => inputs.map((input) => Math.max(Number(input.value), 0));
  const left = () => total - sum(points());
  const showLeft = () => {
    $("turn-left").textContent =
      left() < 0 ? `${-left()} points too many` : `${left()} points left`;
    $("turn-scale", HTMLButtonElement).disabled = [0, total].includes(left());
  };
  $("turn-title").replaceChildren("Your turn, ", named(heir));
  $("turn-help").textContent =
    `Spread ${total} points over the objects. Give an object twice the points if you want it ` +
    "twice as much. The others should look away.";
  $("turn-points").replaceChildren(...objects.map((name, j) => field(named(name), inputs[j])));
  word.value = earlier?.word ?? "";
  $("turn-points").oninput = showLeft;
  $("turn-scale").onclick = () => {
    for (const [j, number] of scaled(points(), total).entries()) inputs[j].value = String(number);
    inputs[0].dispatchEvent(new Event("input", { bubbles: true }));
    word.focus();
  };
  onSubmit(one("#turn form"), () => {
    if (left())
      return objectTo(inputs[0], `Use exactly ${total} points, or choose “Scale to fit”.`);
    if (!word.value.trim()) return objectTo(word, "Choose a word that the others cannot guess.");
    const byObject = new Map(points().map((number, j) => [objects[j], number]));
    secrets.set(heir, { points: byObject, word: word.value.trim() });
    $("turn", HTMLDialogElement).close();
    changed(null);
    (all("#roster .primary")[0] ?? $("continue")).focus();
  });
  showLeft();
  $("turn", HTMLDialogElement).showModal();
}

/** @param {Turns} turns @param {string} heir */
function rosterLine(turns, heir) {
  const isDone = hasHadTurn(turns, heir);
  const value = String(new Map(turns.claims).get(heir) ?? 1);
  const claim = element("input", { type: "number", min: "0", step: "any", value });
  claim.oninput = () => {
    turns.claims = [...new Map(turns.claims).set(heir, Number(claim.value || 1))];
    changed(null);
  };
  const words = isDone ? "Change my points" : "Take my turn";
  const begin = () => unlock(heir, () => takeTurn(heir, linesOf(turns.objects)));
  const turn = button(words, begin, isDone ? "" : "primary");
  turn.ariaLabel = `${words}, ${heir}`;
  const name = element("span", {}, named(heir), isDone ? " ✓ done" : "");
  return element("li", {}, name, element("label", {}, "Claim ", claim), turn);
}

/** @param {string} heir */
async function openPageOf(heir) {
  const index = view.reading?.participants?.indexOf(heir);
  $("own-shown").innerHTML = await requestHtml(`/jobs/${state.work}/pages/${index}`);
  $("own-page", HTMLDialogElement).showModal();
}

/** @param {string} heir */
const pageButton = (heir) =>
  button(named(heir), () => unlock(heir, () => attempt(() => openPageOf(heir))), "");

onDraw(() => {
  const { turns } = state.input;
  $("take-turns").hidden = !job().takes_turns;
  $("turns").hidden = !turns;
  $("own-pages").hidden = !secrets.size;
  if (!turns) return;
  for (const list of LISTS) {
    const box = $(list, HTMLTextAreaElement);
    if (box.value !== turns[list]) box.value = turns[list];
  }
  const heirs = linesOf(turns.objects).length ? linesOf(turns.heirs) : [];
  $("turns-help").textContent = heirs.length
    ? "Pass the device round. Leave each claim at 1 for equal parts; 2 is twice as much."
    : "Once both lists are filled in, each heir gets a turn.";
  const progress = JSON.stringify(heirs.map((heir) => [heir, hasHadTurn(turns, heir)]));
  if (!isOutdated($("roster"), turns, progress)) return;
  $("roster").replaceChildren(...heirs.map((heir) => rosterLine(turns, heir)));
  $("own-list").replaceChildren(...heirs.map(pageButton));
});

$("take-turns").onclick = async () => {
  if (!state.input.turns) {
    await replacing(() => replaceInput({ turns: { heirs: "", objects: "", claims: [] } }));
  }
  $("heirs").focus();
};
for (const list of LISTS) {
  const box = $(list, HTMLTextAreaElement);
  box.oninput = () => {
    if (state.input.turns) state.input.turns[list] = box.value;
    changed(null);
  };
}
$("print-own").onclick = () => print($("own-shown").innerHTML);

// Nothing private stays in the document once its dialog is closed.
for (const dialog of all("#turn, #unlock, #own-page", HTMLDialogElement)) {
  dialog.onclose = () => {
    if (dialog.open) return;
    for (const box of all("#turn-points, #own-shown", HTMLElement, dialog)) box.replaceChildren();
    for (const input of all(".secret", HTMLInputElement, dialog)) {
      input.setCustomValidity("");
      input.value = "";
    }
    if (dialog.id === "own-page") $("printout").replaceChildren();
  };
}
