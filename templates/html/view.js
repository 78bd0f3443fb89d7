// A view is all that the reader has chosen. It is never changed, only replaced:
//   state    each station's queue or workload
//   numbers  each rate and deadline, by symbol
//   reach    the far end of each station's slider and axis
//   x, y     the stations on the map; y is null if there is only one
//   form     "closed" or "nested"
import * as edf from "./evaluator.js";
import { DATA, TABLE } from "./data.js";
import { powerOfTenBelow, rounded, roundUp } from "./numbers.js";

// Within these sizes no frontier overflows.
export const LARGEST = 1e100;
export const LEAST = 1e-100;
const SIZES = "1e-100 to 1e100, written like 2.5 or 1/3";

// Each of these says what is wrong with a value, or gives "".
export function queueFault(value) {
  return value >= 0 && value <= LARGEST ? "" : "must be a number from 0 to 1e100";
}

export function positiveFault(value) {
  return value >= LEAST && value <= LARGEST ? "" : `must be a positive number, ${SIZES}`;
}

export function numberFault(symbol, value) {
  if (DATA.rates.includes(symbol)) return positiveFault(value);
  const isValid = value === 0 || !positiveFault(Math.abs(value));
  return isValid ? "" : `must be a number, either 0 or of size ${SIZES}`;
}

// What the evaluator has against these rates and deadlines as a whole.
export function settingFault(numbers) {
  try {
    edf.frontiers(
      edf.STATIONS.map(() => 0),
      ...settingOf(numbers),
    );
    return "";
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
}

export function isEdited(numbers) {
  return Object.keys(numbers).some((symbol) => numbers[symbol] !== DATA.opening[symbol]);
}

// The rates and the deadlines, as the evaluator takes them. It is quickest with its own.
export function settingOf(numbers) {
  if (edf.RATES && edf.DEADLINES && !isEdited(numbers)) return [null, null];
  return [DATA.rates, DATA.deadlines].map((symbols) => symbols.map((symbol) => numbers[symbol]));
}

// A length of time that suits these deadlines. A huge one, which stands for none, is passed over.
export function timeScale(numbers) {
  const sizes = DATA.deadlines.map((symbol) => Math.abs(numbers[symbol])).filter(Boolean);
  const least = Math.min(...sizes);
  return Math.max(0, ...sizes.filter((size) => size <= 1e4 * least)) || 100;
}

// For each station, a little more than it can hold with nobody late and the others empty.
export function usualReach(numbers) {
  const scale = timeScale(numbers);
  const deadlines = DATA.deadlines.map((symbol) => numbers[symbol]);
  const least = Math.min(...deadlines);
  const floor = least > 0 ? 0 : least - scale / 2;
  const { arrivals } = edf.inspect(
    edf.STATIONS.map(() => 0),
    ...settingOf(numbers),
  );
  return arrivals.map((own) => {
    let held = 0;
    for (const arrival of own) {
      const level = Math.max(floor, arrival.cap - 2 * scale);
      held += Math.max(edf.massAbove(arrival, level), (arrival.weight * scale) / 100);
    }
    return roundUp(Math.min(Math.max(1.1 * held, LEAST), LARGEST));
  });
}

export const stepOf = (reach) => powerOfTenBelow(reach / 120);

// The nearest value that a slider with this reach can take.
export function snapped(value, reach) {
  const step = stepOf(reach);
  const steps = Math.min(Math.round(Math.max(value, 0) / step), Math.floor(reach / step + 1e-9));
  return rounded(steps * step, 12);
}

export function openingView() {
  const reach = usualReach(DATA.opening);
  return {
    state: reach.map((end) => snapped(end / 7, end)),
    numbers: DATA.opening,
    reach,
    x: 0,
    y: edf.STATIONS.length > 1 ? 1 : null,
    form: TABLE?.openingForm ?? "nested",
  };
}

// The view with some changes, and with axes long enough for its state.
export function changed(view, changes) {
  const next = { ...view, ...changes };
  if (changes.numbers && !changes.reach) next.reach = usualReach(next.numbers);
  next.reach = next.reach.map((end, j) => {
    return next.state[j] > end ? roundUp(Math.min(1.2 * next.state[j], LARGEST)) : end;
  });
  return next;
}

// What the evaluator says of a view. Its `values` are those of every symbol.
export function readingOf(view) {
  const reading = edf.inspect(view.state, ...settingOf(view.numbers));
  DATA.queues.forEach((symbol, j) => reading.values.set(symbol, view.state[j]));
  DATA.frontiers.forEach((symbol, j) => reading.values.set(symbol, reading.frontiers[j]));
  reading.row = reading.region === null ? null : edf.REGIONS.indexOf(reading.region);
  return reading;
}
