// Move the state on the map by pointer or by key, zoom, and choose the map's stations.
import { byId } from "./dom.js";
import { frame } from "./map.js";
import { roundUp } from "./numbers.js";
import { LARGEST, LEAST, snapped, stepOf } from "./view.js";

const ARROWS = {
  ArrowLeft: ["x", -1],
  ArrowRight: ["x", 1],
  ArrowDown: ["y", -1],
  ArrowUp: ["y", 1],
};
const LONG_STRIDE = 10; // steps, with the shift key

function connectPointer({ current, change }) {
  const map = byId("map");
  let grip = null; // while dragging, how far the pointer is from the state

  function moveTo(event, isMoving) {
    const { x, y, reach, state } = current();
    const box = map.getBoundingClientRect();
    const across = (event.clientX - grip.x - box.left - frame.left) / frame.width;
    const up = 1 - (event.clientY - grip.y - box.top - frame.top) / frame.height;
    const moved = [...state];
    moved[x] = snapped(across * reach[x], reach[x]);
    if (y !== null) moved[y] = snapped(up * reach[y], reach[y]);
    change({ state: moved }, { isMoving });
  }

  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    grip = { x: 0, y: 0, isStill: false };
    if (event.target === byId("handle")) {
      const box = event.target.getBoundingClientRect();
      grip.x = event.clientX - (box.left + box.width / 2);
      grip.y = event.clientY - (box.top + box.height / 2);
      grip.isStill = true;
    } else if (event.pointerType === "touch") {
      grip.isTap = true; // unless the finger goes on to scroll the page
    } else {
      moveTo(event, true);
    }
  });
  map.addEventListener("pointermove", (event) => {
    if (!grip || grip.isTap) return;
    grip.isStill = false;
    moveTo(event, true);
  });
  map.addEventListener("pointerup", (event) => {
    if (!grip) return;
    if (!grip.isStill) moveTo(event, false);
    grip = null;
    byId("handle").focus({ preventScroll: true });
  });
  map.addEventListener("pointercancel", () => {
    grip = null;
  });
}

function connectKeys({ current, change }) {
  byId("handle").addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS) || event.altKey || event.ctrlKey || event.metaKey) return;
    const view = current();
    const [axis, direction] = ARROWS[event.key];
    const j = view[axis];
    if (j === null) return;
    event.preventDefault();
    const stride = stepOf(view.reach[j]) * (event.shiftKey ? LONG_STRIDE : 1);
    const state = [...view.state];
    state[j] = snapped(state[j] + direction * stride, view.reach[j]);
    change({ state });
  });
}

export function connectMap(page) {
  const { current, change } = page;
  connectPointer(page);
  connectKeys(page);

  // The state always stays on the map.
  function zoom(factor) {
    const { x, y, reach, state } = current();
    const zoomed = reach.map((end, j) => {
      if (j !== x && j !== y) return end;
      return roundUp(Math.min(Math.max(end * factor, state[j], LEAST), LARGEST));
    });
    change({ reach: zoomed });
  }
  byId("zoom-in").addEventListener("click", () => zoom(0.5));
  byId("zoom-out").addEventListener("click", () => zoom(2));

  // To choose the other axis's station is to swap the two.
  for (const [axis, other] of [
    ["x", "y"],
    ["y", "x"],
  ]) {
    byId(`axis-${axis}`).addEventListener("change", (event) => {
      const view = current();
      const j = event.target.selectedIndex;
      change({ [axis]: j, [other]: j === view[other] ? view[axis] : view[other] });
    });
  }
}
