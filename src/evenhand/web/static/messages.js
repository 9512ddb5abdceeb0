// The server's faults, questions and warnings, with their buttons and ways to what they name.

import { toControl } from "./controls.js";
import { $, all, button, element, isOutdated, named, reveal } from "./dom.js";
import { letValuesFall } from "./falling.js";
import { attempt, changed, divide, goTo, onDraw, read, view } from "./flow.js";
import { setGoods } from "./goods.js";
import { grid } from "./source.js";
import { job, state } from "./state.js";

const MOST_SHOWN = 25;

/** @param {Fix} fix */
function changeInput({ options = {}, parts = {}, goods, falling, confirms }) {
  const { input } = state;
  Object.assign(input.options, options);
  if (parts.goods !== undefined) input.goods = parts.goods ? input.file : null;
  if (parts.pairs !== undefined) input.pairs = parts.pairs ? input.file : null;
  if (parts.keep !== undefined) input.keeps = parts.keep;
  if (goods) setGoods(goods);
  if (falling) letValuesFall(falling);
  if (confirms) input.confirmed.push(confirms);
  changed(null);
}

/** Makes the change, and leads to what is to be seen or done next. @param {Fix} fix */
async function apply(fix) {
  const { step } = state;
  changeInput(fix);
  if (fix.divides || step === "result") return divide();
  await read();
  if (fix.falling) return toCell(grid.lastCell);
  const [left] = all(`#${step} :is(.problems, .asked, .cautions):not(:empty)`);
  reveal(left ?? $(step === "rules" ? "divide" : "continue"));
}

/** @param {Cell} cell */
function toCell(cell) {
  if (state.step !== "wishes") goTo("wishes");
  grid.focus(...cell);
}

/** @param {Message} message */
function item({ place, message, cell, controls = [], fixes = [], blocks }) {
  const made = element("li", { className: blocks ? "blocks" : "" });
  if (place) {
    const where = cell && state.input.rows ? button(place, () => toCell(cell)) : place;
    made.append(element("bdi", {}, where), ": ");
  }
  made.append(message);
  const tools = [
    ...fixes.map((fix) => button(named(fix.label), () => attempt(() => apply(fix)), "")),
    ...controls.map((name) =>
      button(`Go to “${job().controls[name].label}”`, () => toControl(name)),
    ),
  ];
  if (tools.length) made.append(element("div", { className: "tools" }, ...tools));
  return made;
}

/** @param {HTMLElement} box @param {Message[] | undefined} messages */
function show(box, messages, heading = "") {
  if (!isOutdated(box, messages, heading)) return;
  box.replaceChildren();
  if (!messages?.length) return;
  const items = messages.slice(0, MOST_SHOWN).map(item);
  if (messages.length > items.length) {
    items.push(element("li", {}, `And ${messages.length - items.length} more.`));
  }
  box.append(element("strong", {}, heading), element("ul", {}, ...items));
}

/** @param {number} count */
function questionsHeading(count) {
  if (view.isHeldUp) return `Please answer ${count > 1 ? "these" : "this"} first`;
  return count > 1 ? `${count} questions about your table` : "A question about your table";
}

onDraw(() => {
  const { reading, refusal, division } = view;
  const { problems, questions, warnings, cautions, html } = reading ?? {};
  const faulty = reading?.participants ? "rules-problems" : "wishes-problems";
  for (const box of all(".problems")) {
    if (refusal?.box === box.id) show(box, refusal.problems, refusal.heading);
    else show(box, box.id === faulty ? problems : undefined, "This needs a change first.");
  }
  for (const box of all(".asked")) show(box, questions, questionsHeading(questions?.length ?? 0));
  show($("notices"), view.notices);
  show($("table-warnings"), warnings, "Good to know");
  show($("cautions"), cautions, "Before you divide");
  show($("remedies"), division?.remedies);
  $("cautions").classList.toggle("held-up", view.isHeldUp);
  const count = cautions?.length ?? 0;
  $("to-cautions").hidden = !count;
  $("to-cautions").textContent = count > 1 ? `See ${count} warnings` : "See the warning";
  if (!isOutdated($("reading-shown"), html)) return;
  $("reading-shown").innerHTML = html ?? "";
  $("as-read").hidden = !html;
});

$("to-cautions").onclick = () => reveal($("cautions"));
