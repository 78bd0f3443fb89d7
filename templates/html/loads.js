// Say which stations the rates overload, or leave far from heavy traffic.
import * as edf from "./evaluator.js";
import { DATA } from "./data.js";
import { byId, element, named, setChildren } from "./dom.js";
import { rounded, written } from "./numbers.js";

export function showLoads(numbers) {
  if (DATA.loadTerms.length === 0) return;
  const loads = edf.STATIONS.map(() => 0);
  for (const [j, rate, time] of DATA.loadTerms) loads[j] += numbers[DATA.rates[rate]] * time;

  const hints = [];
  loads.forEach((sum, j) => {
    const load = rounded(sum, 14); // so that ten tenths are 1
    if (load >= DATA.heavyTraffic && load < 1) return;
    const fault = load >= 1 ? "overloaded" : "far from heavy traffic";
    const words = ` is ${fault} (traffic intensity ${written(load, 4)}).`;
    hints.push(element("p", { class: "hint" }, "Station ", named(edf.STATIONS[j]), words));
  });
  setChildren(byId("loads"), hints);
}
