// Keep each update short: what the reader cannot see waits for a lull in the changes.
// While some work on a node is put off, the node is marked aria-busy.

const PAUSE = 120; // milliseconds without a change

export function setBusy(node, isBusy) {
  if (node.getAttribute("aria-busy") !== String(isBusy)) node.setAttribute("aria-busy", isBusy);
}

// A function that does an action on a node, once it has not been called for a moment.
export function afterLull(node, action) {
  let timer = null;
  return () => {
    clearTimeout(timer);
    setBusy(node, true);
    timer = setTimeout(() => {
      setBusy(node, false);
      action();
    }, PAUSE);
  };
}

// A function that redraws the children of a panel by calling draw(n) for the nth: at once for
// those in sight, and for the rest after a lull, or when they are scrolled to.
export function sightFirst(panel, draw) {
  const parts = [...panel.children];
  const inSight = new Set(parts.keys());
  const stale = new Set();

  function drawStale(among) {
    for (const n of among) {
      if (stale.delete(n)) draw(n);
    }
  }

  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) inSight.add(parts.indexOf(target));
      else inSight.delete(parts.indexOf(target));
    }
    drawStale(inSight);
  });
  for (const part of parts) observer.observe(part);

  const drawRestLater = afterLull(panel, () => drawStale(stale));
  return () => {
    for (const n of parts.keys()) stale.add(n);
    drawStale(inSight);
    if (stale.size > 0) drawRestLater();
  };
}
