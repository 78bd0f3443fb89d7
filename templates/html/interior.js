// Find a state inside a region: choose frontiers that satisfy its inequalities with room to spare,
// and let the evaluator say which state has them.
import * as edf from "./evaluator.js";
import { DATA, TABLE } from "./data.js";
import { rounded } from "./numbers.js";
import { queueFault, settingOf, timeScale } from "./view.js";

// Frontiers strictly inside a region, or null if these deadlines leave it no room.
export function frontiersInside(row, numbers, scale = timeScale(numbers)) {
  const bounds = TABLE.regions[row].bounds.map((place) => TABLE.relations[place]);
  const above = (symbol) =>
    bounds.filter(({ lower }) => lower === symbol).map(({ upper }) => upper);
  const below = (symbol) =>
    bounds.filter(({ upper }) => upper === symbol).map(({ lower }) => lower);

  // The largest deadline under a symbol, and the most frontiers in a chain that starts with it.
  const footings = new Map();
  function footing(symbol) {
    if (symbol in numbers) return { floor: numbers[symbol], count: 0 };
    if (!footings.has(symbol)) {
      const under = below(symbol).map(footing);
      const floor = Math.max(...under.map((one) => one.floor));
      footings.set(symbol, { floor, count: 1 + Math.max(0, ...under.map((one) => one.count)) });
    }
    return footings.get(symbol);
  }

  // Each frontier takes its share of the room under the least thing above it. NaN if there is none.
  const chosen = new Map();
  function valueOf(symbol) {
    if (symbol in numbers) return numbers[symbol];
    if (!chosen.has(symbol)) {
      const ceiling = Math.min(...above(symbol).map(valueOf));
      const { floor, count } = footing(symbol);
      const lowest = floor > -Infinity ? floor : ceiling > 0 ? 0 : ceiling - scale;
      chosen.set(symbol, ceiling > lowest ? ceiling - (ceiling - lowest) / (count + 1) : NaN);
    }
    return chosen.get(symbol);
  }

  const frontiers = DATA.frontiers.map(valueOf);
  return frontiers.every(Number.isFinite) ? frontiers : null;
}

// A state inside a region, in as few digits as keep it well inside. Null if there is none.
export function stateInside(row, numbers) {
  const frontiers = frontiersInside(row, numbers);
  if (!frontiers) return null;
  const setting = settingOf(numbers);
  const exact = edf.stateAt(frontiers, ...setting);
  if (exact.some(queueFault)) return null;
  const isInside = (state) => edf.region(state, ...setting) === edf.REGIONS[row];
  for (let digits = 2; digits <= 17; digits++) {
    const state = exact.map((value) => rounded(value, digits));
    const twiceAsFar = state.map((value, j) => 2 * value - exact[j]); // so it is on no boundary
    if (isInside(state) && isInside(twiceAsFar)) return state;
  }
  return null;
}
