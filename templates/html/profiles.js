// Each station's frontier, and the density of the lead times there, stacked by class.
import * as edf from "./evaluator.js";
import { DATA } from "./data.js";
import { all, element, pathThrough, setChildren, setText, shape, titled } from "./dom.js";
import { roundUp, ticks, withMinus, written } from "./numbers.js";
import { sightFirst } from "./pacing.js";
import { timeScale } from "./view.js";

const HUES = 8;
const INSET = { top: 3, bottom: 19, side: 12 }; // in pixels
const LETTER_WIDTH = 6.5;
const LETTER_HEIGHT = 10;
const figures = all("#profiles figure").map((figure) => ({
  frontier: figure.querySelector("[data-frontier]"),
  chart: figure.querySelector("svg"),
  bands: figure.querySelector(".bands"),
  axis: figure.querySelector(".times"),
  mix: figure.querySelector(".mix"),
}));
const plot = { width: 0, foot: 0 }; // every station's has the same size
let latestProfiles = null;

const massOf = (arrivals, level) =>
  arrivals.reduce((sum, one) => sum + edf.massAbove(one, level), 0);

// The classes queued at a station, each with its arrivals and its amount.
function queuedClasses(arrivals, frontier, queue) {
  const byClass = new Map();
  for (const arrival of arrivals.filter(({ cap }) => cap > frontier)) {
    byClass.set(arrival.k, [...(byClass.get(arrival.k) ?? []), arrival]);
  }
  const classes = [...byClass].map(([k, own]) => ({ k, own, amount: massOf(own, frontier) }));
  return classes.filter(({ amount }) => amount > 1e-12 * queue && queue > 0);
}

// Between two of these lead times, every class's density is a straight line.
function stretchesOf(classes, frontier, end) {
  const bends = classes.flatMap(({ own }) =>
    own.flatMap(({ low, cap }) => [Math.min(low, cap), cap]),
  );
  const levels = [frontier, 0, ...bends].map((level) => Math.min(level, end));
  const sorted = [...new Set(levels)].filter((level) => level >= frontier).sort((a, b) => a - b);
  const stretches = sorted.slice(1).map((high, n) => [sorted[n], high]);
  return stretches.filter(([low, high]) => high - low > 1e-9 * (end - frontier));
}

// The density at both ends of a stretch, from its means over the two halves.
function densities(arrivals, [low, high]) {
  const half = (high - low) / 2;
  const middle = massOf(arrivals, low + half);
  const lower = (massOf(arrivals, low) - middle) / half;
  const upper = (middle - massOf(arrivals, high)) / half;
  return [1.5 * lower - 0.5 * upper, 1.5 * upper - 0.5 * lower];
}

// A class's name, so that colour need not tell the bands apart: in its band, or else beside it.
function bandName(name, floor, roof) {
  const thickness = roof.map(([, y], n) => floor[n][1] - y);
  if (thickness[0] < LETTER_HEIGHT) return [];
  const left = roof[0][0];
  let right = roof.at(-1)[0];
  const thin = thickness.findIndex((pixels) => pixels < LETTER_HEIGHT);
  if (thin > 0) right = (roof[thin - 1][0] + roof[thin][0]) / 2;
  const y = (roof[0][1] + floor[0][1]) / 2;
  const letters = [...name];
  const fitInside = Math.floor((right - left - 6) / LETTER_WIDTH);
  const fitBeside = Math.floor((plot.width - right - 3) / LETTER_WIDTH);
  const isInside = fitInside >= Math.min(letters.length, fitBeside);
  const room = isInside ? fitInside : fitBeside;
  if (room < 1) return [];
  const text = letters.length <= room ? name : `${letters.slice(0, room - 1).join("")}\u2026`;
  const place = isInside ? { x: left + 4, class: "name inside" } : { x: right + 3, class: "name" };
  return [shape("text", { ...place, y }, text)];
}

function bandsOf(classes, stretches, toX, peak) {
  const bands = [];
  const names = [];
  let floor = stretches.flat().map((level) => [toX(level), plot.foot]);
  // The widest band lies lowest.
  const reachOf = ({ own }) => Math.max(...own.map(({ cap }) => cap));
  for (const { k, own } of [...classes].sort((a, b) => reachOf(b) - reachOf(a))) {
    const heights = stretches.flatMap((stretch) => densities(own, stretch));
    const roof = floor.map(([x, y], n) => [x, y - (heights[n] / peak) * (plot.foot - INSET.top)]);
    const d = `${pathThrough([...roof, ...[...floor].reverse()])}Z`;
    bands.push(
      shape("path", { d, class: `band hue-${k % HUES}` }, shape("title", {}, edf.CLASSES[k])),
    );
    names.push(...bandName(edf.CLASSES[k], floor, roof));
    floor = roof;
  }
  const lateRoof = floor.filter((_, n) => stretches[Math.floor(n / 2)][1] <= 0);
  if (lateRoof.length > 0) {
    const outline = [[lateRoof[0][0], plot.foot], ...lateRoof, [lateRoof.at(-1)[0], plot.foot]];
    bands.push(shape("path", { d: `${pathThrough(outline)}Z`, class: "late" }));
  }
  return [...bands, ...names];
}

function timeAxis([start, end], toX) {
  const parts = [shape("path", { d: `M${toX(start)} ${plot.foot}H${toX(end)}`, class: "axis" })];
  for (const value of ticks(start, end, plot.width / 46)) {
    parts.push(shape("path", { d: `M${toX(value)} ${plot.foot}v3`, class: "axis" }));
    parts.push(shape("text", { x: toX(value), y: plot.foot + 14 }, withMinus(written(value))));
  }
  return parts;
}

function mixItems(classes, queue, frontier) {
  const item = (swatch, label, amount) => {
    const value = element("b", {}, written(amount, 4));
    return element("li", {}, element("span", { class: `swatch ${swatch}` }), label, ": ", value);
  };
  const items = classes.map(({ k, amount }) =>
    item(`hue-${k % HUES}`, titled("class", edf.CLASSES[k]), amount),
  );
  if (frontier < 0 && queue > 0) {
    const onTime = massOf(
      classes.flatMap(({ own }) => own),
      0,
    );
    items.unshift(item("hatched", "late in all", queue - onTime));
  }
  return items.length > 0 ? items : [element("li", {}, "Nobody is waiting")];
}

// All stations share one axis of lead time. It does not stretch to a deadline that stands for none.
function timeSpan(view, frontiers) {
  const scale = timeScale(view.numbers);
  const deadlines = DATA.deadlines.map((symbol) => view.numbers[symbol]).filter((y) => y <= scale);
  const end = Math.max(0, ...deadlines, ...frontiers);
  const lateness = -Math.min(...frontiers);
  const start = lateness > 0 ? -roundUp(Math.max(lateness, scale / 10)) : 0;
  return [Math.min(start, end - scale), end];
}

// The density that fills a plot: that of every class at once, unless they are many.
function peakOf(arrivals, classes) {
  const weightOf = (some) => some.reduce((sum, { weight }) => sum + weight, 0);
  const usual = weightOf(arrivals) * Math.min(1, 4 / arrivals.length);
  return Math.max(usual, weightOf(classes.flatMap(({ own }) => own)));
}

function measurePlot() {
  const { width, height } = figures[0].chart.getBoundingClientRect();
  plot.width = width;
  plot.foot = height - INSET.bottom;
}

function drawProfile(j) {
  const [view, reading] = latestProfiles;
  const figure = figures[j];
  const span = timeSpan(view, reading.frontiers);
  const [start, end] = span;
  const room = plot.width - 2 * INSET.side;
  const toX = (level) => INSET.side + ((level - start) / (end - start)) * room;
  const frontier = reading.frontiers[j];
  const classes = queuedClasses(reading.arrivals[j], frontier, view.state[j]);
  const peak = peakOf(reading.arrivals[j], classes);
  const stretches = stretchesOf(classes, frontier, end);
  const bands = stretches.length > 0 ? bandsOf(classes, stretches, toX, peak) : [];
  const marker = shape("path", { d: `M${toX(frontier)} 0V${plot.foot}`, class: "front" });
  setChildren(figure.bands, [marker, ...bands]);
  setChildren(figure.mix, mixItems(classes, view.state[j], frontier));

  const axisKey = [start, end, plot.width, plot.foot].join();
  if (axisKey !== figure.axisKey) figure.axis.replaceChildren(...timeAxis(span, toX));
  figure.axisKey = axisKey;
}

const drawProfiles = sightFirst(document.querySelector("#profiles .content"), drawProfile);

export function showProfiles(view, reading) {
  latestProfiles = [view, reading];
  if (plot.width === 0) measurePlot();
  figures.forEach((figure, j) => {
    setText(figure.frontier, written(reading.frontiers[j], 8));
    figure.frontier.classList.toggle("late", reading.frontiers[j] < 0);
  });
  drawProfiles();
}

new ResizeObserver(() => {
  measurePlot();
  if (latestProfiles) requestAnimationFrame(() => showProfiles(...latestProfiles));
}).observe(figures[0].chart);
