// Divide the unit square by a function that labels its points, asking as few points as it can.
//
// The square is a lattice, cut into ever smaller cells. A cell whose corners agree is taken whole.
// One that a single boundary crosses is cut along the chord between the two crossings, which are
// found by halving. Any other cell is split in four. Nothing here knows what the labels mean.

export class Tracing {
  // The lattice has `size` steps to a side. Cells are from `largest` down to `least` steps wide.
  constructor(labelAt, { size, largest, least }) {
    this.labelAt = labelAt;
    this.size = size;
    this.least = least;
    this.known = new Map();
    this.areas = new Map(); // by label, polygons in steps of the lattice
    this.borders = []; // the segments between two labels
    this.waiting = [];
    this.done = 0; // so many of the cells in `waiting`, which are taken largest first
    for (let x = 0; x < size; x += largest) {
      for (let y = 0; y < size; y += largest) this.waiting.push([x, y, largest]);
    }
  }

  // Work until `deadline`, by performance.now(), and say whether all is done.
  advance(deadline) {
    while (this.done < this.waiting.length) {
      if (this.done % 4 === 0 && performance.now() > deadline) return false;
      this.settle(...this.waiting[this.done++]);
    }
    return true;
  }

  // Give up on detail: share out each cell that is left among its corners.
  finishRoughly() {
    for (const [x, y, width] of this.waiting.splice(this.done)) {
      const corners = cornersOf(x, y, width);
      this.shareOut(
        corners,
        corners.map((corner) => this.label(corner)),
      );
    }
  }

  // Points are taken a little inside the square, and off its diagonal, since boundaries lie there.
  label([x, y]) {
    const key = x * (this.size + 1) + y;
    let label = this.known.get(key);
    if (label === undefined) {
      label = this.labelAt((x + 0.013) / this.size, (y + 0.029) / this.size);
      this.known.set(key, label);
    }
    return label;
  }

  settle(x, y, width) {
    const corners = cornersOf(x, y, width);
    const labels = corners.map((corner) => this.label(corner));
    const crossed = [0, 1, 2, 3].filter((n) => labels[n] !== labels[(n + 1) % 4]);
    if (crossed.length === 0) return this.add(labels[0], corners);
    if (crossed.length === 2 && this.cut(corners, labels, crossed, width)) return;
    if (width <= this.least) return this.shareOut(corners, labels);
    const half = width / 2;
    for (const corner of cornersOf(x, y, half)) this.waiting.push([...corner, half]);
  }

  // Cut a cell along its one boundary, and say whether that could be done.
  cut(corners, labels, [first, second], width) {
    const start = this.crossing(corners[first], corners[first + 1]);
    const end = start && this.crossing(corners[second], corners[(second + 1) % 4]);
    if (!end) return false;
    const sides = [labels[first], labels[second]];
    if (width > this.least && !this.isStraight(start, end)) return false;
    const inside = corners.slice(first + 1, second + 1);
    const outside = [...corners.slice(second + 1), ...corners.slice(0, first + 1)];
    this.add(labels[second], [start, ...inside, end]);
    this.add(labels[first], [end, ...outside, start]);
    this.borders.push({ ends: [start, end], sides });
    return true;
  }

  // Where the label changes along a side of a cell. Null if a third label lies between.
  crossing(from, to) {
    const fromLabel = this.label(from);
    const toLabel = this.label(to);
    while (Math.abs(from[0] - to[0]) + Math.abs(from[1] - to[1]) > 1) {
      const middle = midpoint(from, to);
      const label = this.label(middle);
      if (label === fromLabel) from = middle;
      else if (label === toLabel) to = middle;
      else return null;
    }
    return midpoint(from, to);
  }

  // Whether a boundary passes close by the middle of its chord.
  isStraight(start, end) {
    const [x, y] = midpoint(start, end).map(Math.round);
    const isSteep = Math.abs(end[1] - start[1]) > Math.abs(end[0] - start[0]);
    const near = (z) => Math.min(Math.max(z, 0), this.size);
    if (isSteep) return this.label([near(x - 2), y]) !== this.label([near(x + 2), y]);
    return this.label([x, near(y - 2)]) !== this.label([x, near(y + 2)]);
  }

  // Each corner takes its quarter of the cell.
  shareOut(corners, labels) {
    const centre = midpoint(corners[0], corners[2]);
    corners.forEach((corner, n) => {
      const next = (n + 1) % 4;
      const ahead = midpoint(corner, corners[next]);
      const behind = midpoint(corner, corners[(n + 3) % 4]);
      this.add(labels[n], [corner, ahead, centre, behind]);
      if (labels[n] !== labels[next]) {
        this.borders.push({ ends: [ahead, centre], sides: [labels[n], labels[next]] });
      }
    });
  }

  add(label, polygon) {
    if (!this.areas.has(label)) this.areas.set(label, []);
    this.areas.get(label).push(polygon);
  }
}

function cornersOf(x, y, width) {
  return [
    [x, y],
    [x + width, y],
    [x + width, y + width],
    [x, y + width],
  ];
}

function midpoint(a, b) {
  return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}
