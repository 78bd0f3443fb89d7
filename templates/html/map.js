// Draw the map: the regions of a slice, where someone is late, the axes, and the state.
import * as edf from "./evaluator.js";
import { DATA } from "./data.js";
import { all, byId, element, pathThrough, setChildren, shape, titled } from "./dom.js";
import { symbolElement } from "./mathml.js";
import { ticks, written } from "./numbers.js";
import { setBusy } from "./pacing.js";
import { centreOf, hullOf } from "./polygons.js";
import { sliceKey, traceSlice } from "./slices.js";

const MARGIN = { left: 58, right: 20, top: 10, bottom: 44 };
const NAME_LETTER = 7; // pixels wide
const DOT_ROOM = 17; // pixels from the middle of the dot to that of a name
const TINTS = 5;
const TINT_OF = new Map(edf.REGIONS?.map((name, n) => [name, n % TINTS]));

export const frame = { left: 0, top: 0, width: 1, height: 1 }; // of the plot, in pixels
const titledStations = { x: null, y: null };
const drawn = { key: null, slice: null, view: null, region: null };

const pixelOf = (across, up) => [
  frame.left + across * frame.width,
  frame.top + (1 - up) * frame.height,
];

function measureMap() {
  const { clientWidth, clientHeight } = byId("map");
  frame.left = edf.STATIONS.length > 1 ? MARGIN.left : MARGIN.right;
  frame.top = MARGIN.top;
  frame.width = Math.max(clientWidth - frame.left - MARGIN.right, 1);
  frame.height = Math.max(clientHeight - MARGIN.top - MARGIN.bottom, 1);
}

function linesPath(tracing, lines) {
  const toPixel = ([x, y]) => pixelOf(x / tracing.size, y / tracing.size);
  return lines.map((points) => pathThrough(points.map(toPixel))).join("");
}

const bordersPath = (tracing, borders) =>
  linesPath(
    tracing,
    borders.map((border) => border.ends),
  );

// A region's name, at its centre if it fits there.
function nameOnMap(regions, name, polygons) {
  const [across, up] = centreOf(polygons).map((z) => z / regions.size);
  const halfWidth = ((NAME_LETTER * name.length) / 2 + 1) / frame.width;
  const halfHeight = 5 / frame.height;
  for (const x of [across - halfWidth, across + halfWidth]) {
    for (const y of [up - halfHeight, up + halfHeight]) {
      const isOnMap = x >= 0 && x <= 1 && y >= 0 && y <= 1;
      if (!isOnMap || regions.labelAt(x, y) !== name) return [];
    }
  }
  const [x, y] = pixelOf(across, up);
  return [shape("text", { x, y, "data-area": name }, name)];
}

function drawSlice() {
  const { regions, late, isSharp } = drawn.slice;
  const areas = [];
  const names = [];
  for (const [name, cells] of regions.areas) {
    // A region is convex, or nearly so, and one polygon is far quicker to paint than its cells.
    const polygons = isSharp ? cells : [hullOf(cells)];
    const d = linesPath(regions, polygons);
    const area = shape("path", { d, class: `tint-${TINT_OF.get(name) ?? 0}`, "data-area": name });
    areas.push(area);
    if (name) {
      area.append(shape("title", {}, `Region ${name}`));
      names.push(...nameOnMap(regions, name, polygons));
    }
  }
  setChildren(byId("map-areas"), areas);
  setChildren(byId("map-names"), names);
  byId("map-borders").setAttribute("d", bordersPath(regions, regions.borders));
  byId("map-late").setAttribute("d", linesPath(late, late.areas.get(false) ?? []));
  byId("map-edge").setAttribute("d", bordersPath(late, late.borders));
  setBusy(byId("map"), !isSharp);
  markRegion();
  drawState(drawn.view);
}

function markRegion() {
  const { regions } = drawn.slice;
  const own = regions.borders.filter((border) => border.sides.includes(drawn.region));
  byId("map-outline").setAttribute("d", bordersPath(regions, own));
  for (const node of all("#map [data-area]")) {
    node.classList.toggle("current", node.dataset.area === drawn.region);
  }
}

function showAxis(name, j) {
  if (titledStations[name] === j) return;
  titledStations[name] = j;
  const where = element("span", {}, " at ", titled("station", edf.STATIONS[j]));
  byId(`title-${name}`).replaceChildren(symbolElement(DATA.queues[j]), where);
  byId(`axis-${name}`).selectedIndex = j;
}

function drawAxes({ x, y, reach }) {
  const { left, top, width, height } = frame;
  const parts = [shape("rect", { x: left, y: top, width, height })];
  const foot = top + height;
  for (const value of ticks(0, reach[x], width / 60)) {
    const [at] = pixelOf(value / reach[x], 0);
    parts.push(shape("path", { d: `M${at} ${foot}v4` }));
    parts.push(shape("text", { x: at, y: foot + 16, class: "across" }, written(value)));
  }
  showAxis("x", x);
  if (y !== null) {
    for (const value of ticks(0, reach[y], height / 40)) {
      const [, at] = pixelOf(0, value / reach[y]);
      parts.push(shape("path", { d: `M${left} ${at}h-4` }));
      parts.push(shape("text", { x: left - 7, y: at, class: "up" }, written(value)));
    }
    showAxis("y", y);
  }
  setChildren(byId("map-axes"), parts);
}

function drawState({ x, y, state, reach }) {
  const [left, top] = pixelOf(state[x] / reach[x], y === null ? 0.25 : state[y] / reach[y]);
  const foot = [left, frame.top + frame.height];
  const guides = y === null ? [[left, top], foot] : [[frame.left, top], [left, top], foot];
  byId("map-guides").setAttribute("d", pathThrough(guides));
  byId("handle").style.translate = `${left}px ${top}px`;

  // A name that the dot would half hide could be misread, so it steps aside.
  for (const name of byId("map-names").children) {
    const across = Number(name.getAttribute("x")) - left;
    const down = Number(name.getAttribute("y")) - top;
    const halfWidth = (NAME_LETTER * name.textContent.length) / 2;
    const isHidden = Math.abs(across) < halfWidth + DOT_ROOM / 2 && Math.abs(down) < DOT_ROOM;
    if (isHidden) name.setAttribute("dy", (down > 0 ? DOT_ROOM : -DOT_ROOM) - down);
    else name.removeAttribute("dy");
  }
}

export function showMap(view, reading) {
  const before = { ...drawn };
  drawn.view = view;
  drawn.region = reading.region;
  drawn.key = sliceKey(view);
  if (!before.view) measureMap();
  if (drawn.key !== before.key) {
    const axesOf = (shown) => shown && [shown.x, shown.y, shown.reach].join();
    if (axesOf(view) !== axesOf(before.view)) drawAxes(view);
    traceSlice(view, reading.region !== null, (slice) => {
      drawn.slice = slice;
      drawSlice();
    });
  } else {
    if (drawn.region !== before.region) markRegion();
    drawState(view);
  }
}

new ResizeObserver(() => {
  if (!drawn.view) return;
  measureMap();
  drawAxes(drawn.view);
  drawSlice();
}).observe(byId("map"));
