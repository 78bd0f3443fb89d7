// Show the MathML that Python printed, in symbols or with values put in. It has a slot such as
// {y_1} for each symbol, and {*} for each multiplication sign. None of it is a user's text.
import { DATA } from "./data.js";
import { all, element } from "./dom.js";
import { withMinus, written } from "./numbers.js";

const SLOT = /\{(\w+|\*)\}/g;
export const EQUALS = '<mo form="infix">=</mo>';
const slotsOf = new WeakMap(); // for each formula with values, where they go

// A line may break between the pieces.
function typeset(pieces, fillSlot) {
  const holder = element("span", { class: "math" });
  const elements = pieces.map((piece) => `<math displaystyle="true">${piece}</math>`);
  holder.innerHTML = elements.join("<wbr>").replace(SLOT, (_, name) => fillSlot(name));
  return holder;
}

export function inSymbols(pieces) {
  return typeset(pieces, (name) =>
    name === "*" ? "<mo>&InvisibleTimes;</mo>" : DATA.symbols[name],
  );
}

export const symbolElement = (name) => inSymbols([`{${name}}`]);

// A formula with room for values, which `putValues` fills. Inside arithmetic, a negative one needs
// brackets; where symbols stand `alone`, it does not.
export function withValues(pieces, { alone = false } = {}) {
  const holder = typeset(pieces, (name) => {
    return name === "*" ? "<mo>&sdot;</mo>" : `<mn data-value="${name}">0</mn>`;
  });
  holder.classList.add("values");
  const slots = all("[data-value]", holder).map((node) => {
    return { symbol: node.getAttribute("data-value"), text: node.firstChild, value: 0, alone };
  });
  slotsOf.set(holder, slots);
  return holder;
}

export function putValues(root, values) {
  for (const formula of all(".values", root)) {
    for (const slot of slotsOf.get(formula)) {
      const value = values.get(slot.symbol);
      if (value === slot.value) continue;
      slot.value = value;
      const text = withMinus(written(value, DATA.digits ?? 6));
      slot.text.data = value >= 0 || slot.alone ? text : `(${text})`;
    }
  }
}
