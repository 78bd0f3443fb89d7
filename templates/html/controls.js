// The fields and sliders of the state, and the fields of the rates and deadlines.
import { DATA } from "./data.js";
import { all, byId, notify } from "./dom.js";
import { readNumber, spelled } from "./numbers.js";
import { isEdited, numberFault, queueFault, settingFault, stepOf } from "./view.js";

const queueFields = all("#state input[type=number]");
const sliders = all("#state input[type=range]");
const numberFields = all("#classes input");
const faults = new Map(); // by field: why what it holds is not what the page shows

function setFault(field, fault) {
  if (Boolean(fault) !== faults.has(field)) field.setAttribute("aria-invalid", Boolean(fault));
  if (fault) faults.set(field, fault);
  else faults.delete(field);
}

function showFaults() {
  const [first] = faults.values();
  notify("field-notice", first ? `${first}. The page shows the last valid numbers.` : "");
  document.body.classList.toggle("stale", faults.size > 0);
}

function valueIn(field, faultOf) {
  const value = readNumber(field.value);
  const fault = faultOf(value);
  setFault(field, fault && `${field.getAttribute("aria-label")} ${fault}`);
  return fault ? null : value;
}

// The rates and deadlines in the fields, or null. They are read together, since the two ends of
// a uniform deadline may be valid only once both have been typed.
function typedNumbers(editedField) {
  const numbers = {};
  for (const field of numberFields) {
    const { symbol } = field.dataset;
    numbers[symbol] = valueIn(field, (x) => numberFault(symbol, x));
  }
  if (Object.values(numbers).includes(null)) return null;
  const fault = settingFault(numbers);
  if (fault) setFault(editedField, `These ${fault}`);
  return fault ? null : numbers;
}

// A number field drops what it cannot use, so that 2,5 becomes 25 and 1/3 becomes 13. Say so,
// until the next deletion or the next visit to a field.
function watchDroppedKeys(field) {
  const localPoint = (0.5).toLocaleString()[1];
  field.addEventListener("focus", () => notify("key-notice", ""));
  field.addEventListener("beforeinput", ({ data }) => {
    if (data === null) return notify("key-notice", "");
    const dropped = [...data.trim()].find((key) => !/[\d.e+-]/i.test(key) && key !== localPoint);
    if (!dropped) return;
    const rule = `${field.getAttribute("aria-label")} takes a decimal such as 2.5`;
    notify("key-notice", `${rule}: \u201c${dropped}\u201d is left out.`);
  });
}

export function connectControls({ current, change }) {
  const stateWith = (j, value) => current().state.map((old, n) => (n === j ? value : old));

  queueFields.forEach((field, j) => {
    watchDroppedKeys(field);
    field.addEventListener("input", () => {
      const value = valueIn(field, queueFault);
      if (value !== null) change({ state: stateWith(j, value) }, { typedIn: field });
      showFaults();
    });
  });
  sliders.forEach((slider, j) => {
    const slide = (isMoving) => change({ state: stateWith(j, slider.valueAsNumber) }, { isMoving });
    slider.addEventListener("input", () => slide(true));
    slider.addEventListener("change", () => slide(false));
  });
  for (const field of numberFields) {
    field.addEventListener("input", () => {
      const numbers = typedNumbers(field);
      if (numbers) change({ numbers }, { typedIn: field });
      else byId("reset").disabled = false;
      showFaults();
    });
  }
  byId("reset").addEventListener("click", () => change({ numbers: { ...DATA.opening } }));
}

function fill(field, text) {
  if (field.value !== text) field.value = text;
  setFault(field, "");
}

// Bring the controls into line with a view. What is being typed is left as it is.
export function showControls(view, before, typedIn) {
  if (!typedIn) notify("key-notice", "");
  view.state.forEach((value, j) => {
    if (queueFields[j] !== typedIn && view.state !== before?.state) {
      fill(queueFields[j], String(value));
    }
    if (view.reach[j] !== before?.reach[j]) {
      sliders[j].max = view.reach[j];
      sliders[j].step = stepOf(view.reach[j]);
    }
    sliders[j].value = value;
    sliders[j].style.setProperty("--filled", `${(100 * value) / view.reach[j]}%`);
  });

  if (view.numbers !== before?.numbers) {
    for (const field of numberFields) {
      const { symbol } = field.dataset;
      const isOwn = view.numbers[symbol] === DATA.opening[symbol];
      if (!typedIn) fill(field, spelled(view.numbers[symbol]));
      field.parentElement.classList.toggle("edited", !isOwn);
    }
    byId("reset").disabled = !isEdited(view.numbers);
  }
  showFaults();
}
