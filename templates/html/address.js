// Keep the view in the page's address, as in #edge=40&core=90&set:y_2=250&view:form=nested.
// A colon in a station's name is written %3A, so no name can be taken for an option.
import * as edf from "./evaluator.js";
import { DATA, TABLE } from "./data.js";
import { readNumber } from "./numbers.js";
import {
  changed,
  numberFault,
  openingView,
  positiveFault,
  queueFault,
  settingFault,
  usualReach,
} from "./view.js";

const OPTION = /^(set|max|view):(.*)$/;
const QUOTED_LENGTH = 40;
const LISTED_FAULTS = 3;

class AddressFault extends Error {}

function refuse(fault) {
  if (fault) throw new AddressFault(fault);
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new AddressFault("it is not properly encoded");
  }
}

// Some programs write a space as a plus.
function stationIn(text) {
  const places = [text, text.replaceAll("+", " ")].map((x) => edf.STATIONS.indexOf(decoded(x)));
  return places.find((j) => j >= 0) ?? refuse("there is no such station");
}

function numberIn(text, faultOf) {
  const value = readNumber(decoded(text));
  refuse(faultOf(value) && `the value ${faultOf(value)}`);
  return value;
}

// What one item of the address sets: a part of the view, the key in that part, and the value.
function meaningOf(item) {
  const [, key, text] = item.match(/^([^=]*)=(.*)$/s) ?? refuse("it should be name=value");
  const [, kind, name] = key.match(OPTION) ?? [];
  if (!kind) return ["state", stationIn(key), numberIn(text, queueFault)];
  if (kind === "max") return ["reach", stationIn(name), numberIn(text, positiveFault)];
  if (kind === "set") {
    if (!Object.hasOwn(DATA.opening, name)) refuse("there is no such rate or deadline");
    return ["numbers", name, numberIn(text, (value) => numberFault(name, value))];
  }
  if ((name === "x" || name === "y") && edf.STATIONS.length > 1) {
    return ["options", name, stationIn(text)];
  }
  if (name !== "form") refuse("there is no such option");
  if (text !== "nested" && !(text === "closed" && TABLE?.hasClosed)) {
    refuse("the page has no such form");
  }
  return ["options", name, text];
}

function quoted(item) {
  const short = item.length > QUOTED_LENGTH ? `${item.slice(0, QUOTED_LENGTH)}\u2026` : item;
  return `\u201c${short}\u201d`;
}

// The stations on the map. One that is not given keeps clear of the other.
function axesFrom({ x, y }, opening) {
  return { x: x ?? (y === 0 ? 1 : 0), y: y ?? (x === 1 ? 0 : opening.y) };
}

// Whether items stand after a question mark. Other things do, such as a mailer's tags.
function hasItems(search) {
  const keys = [...new URLSearchParams(search).keys()];
  return keys.some((key) => edf.STATIONS.includes(key) || OPTION.test(key));
}

// The view that an address asks for, and a complaint about all in it that could not be used.
export function readAddress({ search, hash }) {
  const given = { state: {}, reach: {}, numbers: {}, options: {} };
  const faults = [];
  if (hasItems(search)) faults.push("Items after ? are ignored: put them after #.");
  for (const item of hash.slice(1).split("&").filter(Boolean)) {
    try {
      const [part, key, value] = meaningOf(item);
      if (key in given[part]) refuse("an earlier item sets the same thing");
      given[part][key] = value;
    } catch (error) {
      if (!(error instanceof AddressFault)) throw error;
      faults.push(`${quoted(item)} is ignored: ${error.message}.`);
    }
  }

  const opening = openingView();
  let numbers = { ...opening.numbers, ...given.numbers };
  if (settingFault(numbers)) {
    faults.push(`The rates and deadlines are ignored: ${settingFault(numbers)}.`);
    numbers = opening.numbers;
  }
  let axes = axesFrom(given.options, opening);
  if (axes.x === axes.y) {
    faults.push("The axes are ignored: they must be two different stations.");
    axes = axesFrom({}, opening);
  }
  const view = changed(opening, {
    state: opening.state.map((value, j) => given.state[j] ?? value),
    reach: usualReach(numbers).map((value, j) => given.reach[j] ?? value),
    form: given.options.form ?? opening.form,
    numbers,
    ...axes,
  });
  const listed = faults.slice(0, LISTED_FAULTS);
  if (faults.length > listed.length) listed.push(`So are ${faults.length - listed.length} more.`);
  return { view, complaint: faults.length ? `Bad address. ${listed.join(" ")}` : "" };
}

// The state, and whatever else is not as the page opens.
export function addressOf(view) {
  const names = edf.STATIONS.map(encodeURIComponent);
  const opening = openingView();
  const items = names.map((name, j) => `${name}=${view.state[j]}`);
  for (const [symbol, value] of Object.entries(view.numbers)) {
    if (value !== opening.numbers[symbol]) items.push(`set:${symbol}=${value}`);
  }
  const { reach } = changed(view, { numbers: view.numbers });
  names.forEach((name, j) => {
    if (view.reach[j] !== reach[j]) items.push(`max:${name}=${view.reach[j]}`);
  });
  if (view.x !== opening.x || view.y !== opening.y) {
    items.push(`view:x=${names[view.x]}`, `view:y=${names[view.y]}`);
  }
  if (view.form !== opening.form) items.push(`view:form=${view.form}`);
  return `#${items.join("&")}`;
}

// Browsers limit how often a page may change its address, so a burst of changes waits for a lull.
const BURST = 20;
const BURST_MS = 10000;
const LULL_MS = 300;
let recentWrites = [];
let pendingWrite = null;

export function cancelAddress() {
  clearTimeout(pendingWrite);
}

export function keepAddress(view, isMoving) {
  cancelAddress();
  recentWrites = recentWrites.filter((time) => time > performance.now() - BURST_MS);
  if (isMoving || recentWrites.length >= BURST) {
    pendingWrite = setTimeout(writeAddress, LULL_MS, view);
  } else {
    writeAddress(view);
  }
}

function writeAddress(view) {
  recentWrites.push(performance.now());
  try {
    history.replaceState(null, "", addressOf(view));
  } catch (error) {
    if (error.name !== "SecurityError") throw error; // a preview in a frame may have no address
  }
}
