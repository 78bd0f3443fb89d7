// The whole table. Its current row is marked, and to choose a row is to move inside that region.
// Columns have fixed widths, so that a row is typeset only when it comes into sight.
import * as edf from "./evaluator.js";
import { DATA, TABLE } from "./data.js";
import { all, byId, element, setText } from "./dom.js";
import { queuedAt } from "./formulas.js";
import { frontiersInside, stateInside } from "./interior.js";
import { inSymbols } from "./mathml.js";
import { written } from "./numbers.js";
import { afterLull } from "./pacing.js";
import { isEdited, timeScale } from "./view.js";

const CELL_PADDING = 12; // in pixels
const WIDTH_MARGIN = 1.05; // since the widest formula is picked by an estimate
const SHORT_TABLE = 24; // rows; up to this many, all are typeset
const GROUP = 6; // rows; a browser skips the groups that are out of sight
const OUT_OF_ORDER = "The table does not hold for these deadlines";
const NO_ROOM = "At these deadlines, no state is inside this region";
const scroller = document.querySelector("#table .scroller");
const tableHint = byId("table-hint")?.textContent;
const rowHeight = scroller && TABLE.regions.some(hasRoot) ? 88 : 66;
const rows = [];
const typesetRows = new Set();
let currentRow = null;
let tableNumbers = null;
let tabStop = 0; // the one row that the tab key reaches; the arrow keys reach the rest

const relationsOf = (region) => [...region.bounds, ...(region.conditions ?? [])];
const buttonOf = (row) => rows[row].querySelector("button");
const cell = (...children) => element("td", { role: "cell" }, ...children);

function hasRoot(region) {
  return region.nested.some((place) => TABLE.formulas[place].pieces.join().includes("<msqrt>"));
}

// How wide a formula is in the table, in whatever font this browser has.
function measuredWidth(markup) {
  const probe = element("div", { class: "offscreen probe" }, inSymbols([markup]));
  document.body.append(probe);
  const width = probe.offsetWidth;
  probe.remove();
  return width;
}

function columnWidths() {
  const greatest = (items, sizeOf) => items.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
  const formulas = edf.STATIONS.map((_, j) => {
    const column = TABLE.regions.map((region) => TABLE.formulas[region.nested[j]]);
    const widest = greatest(column, (formula) => formula.width);
    return WIDTH_MARGIN * measuredWidth(widest.pieces.join(""));
  });
  const longest = greatest(TABLE.relations, (relation) => relation.latex.length);
  const most = Math.max(...TABLE.regions.map((region) => relationsOf(region).length));
  const relations = Math.ceil(most / 3) * (measuredWidth(longest.mathml) + CELL_PADDING);
  const shares = TABLE.shares ? [72] : [];
  const padded = [...formulas, relations].map((width) => Math.ceil(width) + CELL_PADDING);
  return [62, ...shares, ...padded.map((width) => Math.max(width, 120))];
}

function newRow(name) {
  const button = element(
    "button",
    { type: "button", tabindex: -1, "aria-label": `Move into region ${name}` },
    name,
  );
  return element(
    "tr",
    { role: "row", "data-region": name },
    element("th", { scope: "row", role: "rowheader" }, button),
  );
}

function typesetRow(row) {
  if (typesetRows.has(row)) return;
  typesetRows.add(row);
  rows[row].classList.add("typeset");
  const region = TABLE.regions[row];
  if (TABLE.shares) {
    rows[row].append(
      cell(element("span", { class: "share" }, `${written(100 * TABLE.shares[row], 2)}%`)),
    );
  }
  edf.STATIONS.forEach((_, j) => {
    const queued = element("small", {}, "queued: ", ...queuedAt(region, j));
    queued.title = queued.textContent;
    rows[row].append(cell(inSymbols([TABLE.formulas[region.nested[j]].pieces.join("")]), queued));
  });
  const relations = relationsOf(region).map((place) => inSymbols([TABLE.relations[place].mathml]));
  rows[row].append(cell(element("div", { class: "bounds" }, ...relations)));
}

function clearRow(row) {
  typesetRows.delete(row);
  rows[row].classList.remove("typeset");
  for (const filled of all("td", rows[row])) filled.remove();
}

// Every row that is typeset slows each later update, so a long table keeps only those in sight.
function typesetRowsInSight() {
  let first = 0;
  let last = rows.length - 1;
  if (rows.length > SHORT_TABLE) {
    first = Math.max(Math.floor(scroller.scrollTop / rowHeight) - 1, first);
    last = Math.min(Math.floor((scroller.scrollTop + scroller.clientHeight) / rowHeight), last);
  }
  for (const row of typesetRows) {
    if (row < first || row > last) clearRow(row);
  }
  for (let row = first; row <= last; row++) typesetRow(row);
}

// Scroll the table, and never the page.
function bringIntoSight(row) {
  const top = row * rowHeight;
  const room = scroller.clientHeight - scroller.querySelector("thead").offsetHeight - rowHeight;
  if (top < scroller.scrollTop || top > scroller.scrollTop + room) {
    scroller.scrollTop = top - room / 2;
  }
  typesetRowsInSight();
}

function setTabStop(row) {
  buttonOf(tabStop).tabIndex = -1;
  buttonOf(row).tabIndex = 0;
  tabStop = row;
}

export function connectTable({ current, change }) {
  if (!scroller) return;
  const widths = columnWidths();
  scroller.style.setProperty("--columns", widths.map((width) => `${width}px`).join(" "));
  scroller.style.setProperty("--width", `${widths.reduce((a, b) => a + b)}px`);
  scroller.style.setProperty("--row-height", `${rowHeight}px`);
  rows.push(...edf.REGIONS.map(newRow));
  const body = scroller.querySelector("table");
  for (let first = 0; first < rows.length; first += GROUP) {
    const group = element("tbody", { role: "rowgroup" }, ...rows.slice(first, first + GROUP));
    group.style.height = `${group.children.length * rowHeight}px`;
    body.append(group);
  }
  setTabStop(0);
  scroller.addEventListener("scroll", typesetRowsInSight);
  new ResizeObserver(typesetRowsInSight).observe(scroller);
  addEventListener("afterprint", typesetRowsInSight);
  addEventListener("beforeprint", () => rows.forEach((_, row) => typesetRow(row)));

  body.addEventListener("click", (event) => {
    const row = rows.indexOf(event.target.closest("tr"));
    if (row < 0) return;
    if (currentRow === null) return setText(byId("table-hint"), OUT_OF_ORDER);
    const state = stateInside(row, current().numbers);
    if (state) change({ state });
    else setText(byId("table-hint"), `At these deadlines, no state is inside ${edf.REGIONS[row]}`);
  });
  body.addEventListener("keydown", (event) => {
    const row = rows.indexOf(event.target.closest("tr"));
    const next = { ArrowUp: row - 1, ArrowDown: row + 1, Home: 0, End: rows.length - 1 }[event.key];
    if (row < 0 || !rows[next]) return;
    event.preventDefault();
    setTabStop(next);
    bringIntoSight(next);
    buttonOf(next).focus();
  });
}

// Mark the rows for which these deadlines leave no room.
function markEmptyRows() {
  const scale = timeScale(tableNumbers);
  const reasonAgainst = (row) => {
    if (currentRow === null) return OUT_OF_ORDER;
    return frontiersInside(row, tableNumbers, scale) ? "" : NO_ROOM;
  };
  rows.forEach((node, row) => {
    const reason = reasonAgainst(row);
    if (reason === node.title) return;
    node.classList.toggle("empty", reason !== "");
    node.title = reason;
  });
}

// While the state moves, the table keeps still. Then it catches up.
const overdue = new Set();
const followCurrentRow = () => currentRow !== null && bringIntoSight(currentRow);

function catchUp() {
  for (const action of overdue) action();
  overdue.clear();
}

const catchUpLater = afterLull(scroller, catchUp);

export function showTable(view, before, reading) {
  if (!scroller) return;
  tableNumbers = view.numbers;
  setText(byId("table-hint"), tableHint);
  scroller.classList.toggle("edited", isEdited(view.numbers));
  if (DATA.deadlines.some((symbol) => view.numbers[symbol] !== before?.numbers[symbol])) {
    overdue.add(markEmptyRows);
  }
  if (reading.row !== currentRow) {
    rows[currentRow]?.removeAttribute("aria-current");
    currentRow = reading.row;
    rows[currentRow]?.setAttribute("aria-current", "true");
    setTabStop(currentRow ?? tabStop);
    overdue.add(followCurrentRow);
  }
  if (!before) catchUp();
  else if (overdue.size > 0) catchUpLater();
}
