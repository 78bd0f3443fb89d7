// Say which region holds, who is late, and whether the deadlines break the table's order.
import * as edf from "./evaluator.js";
import { DATA } from "./data.js";
import { all, byId, setText } from "./dom.js";
import { symbolElement } from "./mathml.js";
import { withMinus, written } from "./numbers.js";

const LISTED_CLASSES = 4;
const regionName = document.querySelector("[data-current-region]");
const leavingTimes = all("#classes .leaves");
let pairShown = null;

function verdictOn(late) {
  if (late.length === 0) return "\u2713 Everyone is on time";
  // Each name is isolated, in case it runs from right to left.
  const names = late.slice(0, LISTED_CLASSES).map((name) => `\u2068${name}\u2069`);
  const more = late.length > names.length ? ` and ${late.length - names.length} more` : "";
  return `\u2715 Late: ${late.length > 1 ? "classes" : "class"} ${names.join(", ")}${more}`;
}

function showOrder(pair, isTie) {
  if (String(pair) === String(pairShown)) return;
  pairShown = pair;
  const notice = byId("order-notice");
  notice.hidden = pair === null;
  if (pair === null) return notice.replaceChildren();
  const [larger, smaller] = pair.map((place) => symbolElement(DATA.deadlines[place]));
  notice.replaceChildren(
    "These deadlines break the order that the table assumes, in which ",
    larger,
    isTie ? " equals " : " is at least ",
    smaller,
    ". So no region is named. The frontiers, the profiles and who is late are still right.",
  );
}

export function showVerdict(reading) {
  const late = edf.CLASSES.filter((_, k) => reading.leaves[k] < 0);
  setText(regionName, reading.region ?? "none");
  regionName.parentElement.classList.toggle("none", reading.region === null);
  setText(byId("verdict"), verdictOn(late));
  byId("verdict").classList.toggle("late", late.length > 0);
  reading.leaves.forEach((time, k) => {
    const words = time < 0 ? `late by ${written(-time, 5)}` : `${written(time, 5)} to spare`;
    setText(leavingTimes[k], withMinus(words));
    leavingTimes[k].classList.toggle("late", time < 0);
  });
  showOrder(reading.brokenPair, reading.isTie);
}
