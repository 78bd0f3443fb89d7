// Trace the slice that the map shows, by asking the evaluator. A draft comes at once. The sharp
// picture follows in short spells of work, so that the page never waits for it.
import * as edf from "./evaluator.js";
import { Tracing } from "./tracing.js";
import { settingOf } from "./view.js";

const DRAFT = { size: 512, largest: 128, least: 8 };
const SHARP = { size: 4096, largest: 256, least: 4 };
const DRAFT_MS = 4;
const FIRST_DRAFT_MS = 200; // nothing is moving yet, and the script has yet to be compiled
const SPELL_MS = 6;
const PAUSE_MS = 80; // while a slider moves, the next draft comes sooner than this

let nextSpell = null;

// Two views with the same key have the same slice.
export function sliceKey(view) {
  const others = view.state.filter((_, j) => j !== view.x && j !== view.y);
  return JSON.stringify([
    view.x,
    view.y,
    view.reach[view.x],
    view.reach[view.y],
    others,
    view.numbers,
  ]);
}

function tracingsOf(view, hasRegions, detail) {
  const [rates, deadlines] = settingOf(view.numbers);
  const state = [...view.state];
  const tracingBy = (ask) => {
    const labelAt = (across, up) => {
      state[view.x] = across * view.reach[view.x];
      if (view.y !== null) state[view.y] = up * view.reach[view.y];
      return ask(state, rates, deadlines);
    };
    return new Tracing(labelAt, detail);
  };
  return { late: tracingBy(edf.onTime), regions: tracingBy(hasRegions ? edf.region : () => "") };
}

// Call `show` with a draft of the slice now, and later with the sharp one.
export function traceSlice(view, hasRegions, show) {
  clearTimeout(nextSpell);
  const draft = tracingsOf(view, hasRegions, DRAFT);
  const allowed = nextSpell === null ? FIRST_DRAFT_MS : DRAFT_MS;
  const start = performance.now();
  draft.late.advance(start + allowed / 2);
  draft.late.finishRoughly();
  draft.regions.advance(start + allowed);
  draft.regions.finishRoughly();
  show({ ...draft, isSharp: false });

  const sharp = tracingsOf(view, hasRegions, SHARP);
  function spell() {
    const deadline = performance.now() + SPELL_MS;
    const isDone = sharp.late.advance(deadline) && sharp.regions.advance(deadline);
    if (isDone) show({ ...sharp, isSharp: true });
    else nextSpell = setTimeout(spell);
  }
  nextSpell = setTimeout(spell, PAUSE_MS);
}
