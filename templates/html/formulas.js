// The current region's formulas and inequalities, in symbols and with the values put in.
import * as edf from "./evaluator.js";
import { DATA, TABLE } from "./data.js";
import { all, byId, copyOnClick, element, namesWithCommas, setText, titled } from "./dom.js";
import { EQUALS, inSymbols, putValues, withValues } from "./mathml.js";
import { sightFirst } from "./pacing.js";

const formulaPanel = byId("region-formulas"); // it has a place for each station, and one more
const blocks = new Map(); // regions share formulas, so each is typeset once
let latestFormulas = null;

export function queuedAt(region, j) {
  return namesWithCommas(TABLE.queued[region.queued[j]].map((k) => edf.CLASSES[k]));
}

function caption(words, copies, latex) {
  const button = element(
    "button",
    { type: "button", "aria-label": `Copy ${copies} as LaTeX` },
    "Copy LaTeX",
  );
  copyOnClick(button, () => latex);
  return element("div", { class: "caption" }, element("span", {}, ...words), button);
}

function frontierBlock(region, form, j) {
  const { pieces, latex } = TABLE.formulas[region[form][j]];
  const [first, ...rest] = pieces;
  const frontier = `{${DATA.frontiers[j]}}`;
  const station = edf.STATIONS[j];
  const words = [
    "At ",
    element("b", {}, titled("station", station)),
    ", queued: ",
    ...queuedAt(region, j),
  ];
  const result = withValues([EQUALS + frontier], { alone: true });
  result.classList.add("result");
  const lines = element(
    "div",
    { class: "equation" },
    inSymbols([frontier + EQUALS + first, ...rest]),
    withValues([EQUALS + first, ...rest]),
    result,
  );
  return element(
    "div",
    { class: "block" },
    caption(words, `the frontier at ${station}`, latex),
    lines,
  );
}

function relationsBlock(words, copies, places) {
  const relations = places.map((place) => TABLE.relations[place]);
  const latex = relations.map((relation) => relation.latex).join(",\\quad ");
  const items = relations.map(({ mathml }) => {
    return element("li", {}, inSymbols([mathml]), withValues([mathml], { alone: true }));
  });
  const list = element("ul", { class: "relations" }, ...items);
  return element("div", { class: "block" }, caption([words], copies, latex), list);
}

function remembered(key, make) {
  if (!blocks.has(key)) blocks.set(key, make());
  return blocks.get(key);
}

function boundsBlock(region) {
  const block = element(
    "div",
    {},
    relationsBlock("These hold where", "the inequalities", region.bounds),
  );
  if (region.conditions) {
    block.append(relationsBlock("The region exists if", "the conditions", region.conditions));
  }
  return block;
}

// What stands in the nth place of the panel.
function blockFor(row, form, n) {
  const region = TABLE.regions[row];
  if (n === edf.STATIONS.length) return remembered(`bounds ${row}`, () => boundsBlock(region));
  return remembered(`${region[form][n]} ${region.queued[n]}`, () => frontierBlock(region, form, n));
}

function drawFormula(n) {
  const [view, reading] = latestFormulas;
  if (reading.row === null) return;
  const place = formulaPanel.children[n];
  const block = blockFor(reading.row, view.form, n);
  if (place.firstChild !== block) place.replaceChildren(block);
  putValues(block, reading.values);
}

formulaPanel?.append(...edf.STATIONS.map(() => element("div")), element("div"));
const drawFormulas = formulaPanel && sightFirst(formulaPanel, drawFormula);

export function connectFormulas({ change }) {
  for (const button of all("[data-form]")) {
    button.addEventListener("click", () => change({ form: button.dataset.form }));
  }
}

export function showFormulas(view, reading) {
  if (!TABLE) return;
  if (view.form !== latestFormulas?.[0].form) {
    for (const button of all("[data-form]")) {
      button.setAttribute("aria-pressed", button.dataset.form === view.form);
    }
  }
  latestFormulas = [view, reading];
  const hasRegion = reading.row !== null;
  setText(byId("formulas-title"), hasRegion ? `Formulas of region ${reading.region}` : "Formulas");
  formulaPanel.toggleAttribute("hidden", !hasRegion);
  byId("no-formulas").toggleAttribute("hidden", hasRegion);
  byId("no-width").toggleAttribute("hidden", !(hasRegion && reading.hasFlatPiece));
  drawFormulas();
}
