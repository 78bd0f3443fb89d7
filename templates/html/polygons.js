// Plane geometry. A point is [x, y], and a polygon is a list of points.

// The centre of mass of some polygons.
export function centreOf(polygons) {
  let area = 0;
  let x = 0;
  let y = 0;
  for (const polygon of polygons) {
    polygon.forEach((a, n) => {
      const b = polygon[(n + 1) % polygon.length];
      const cross = a[0] * b[1] - b[0] * a[1];
      area += 3 * cross;
      x += (a[0] + b[0]) * cross;
      y += (a[1] + b[1]) * cross;
    });
  }
  return [x / area, y / area];
}

// The least convex polygon that holds some polygons, by Andrew's monotone chain.
export function hullOf(polygons) {
  const points = [];
  for (const polygon of polygons) points.push(...polygon);
  points.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const lower = chainOf(points);
  const upper = chainOf(points.reverse());
  return [...lower, ...upper];
}

function chainOf(points) {
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  const chain = [];
  for (const point of points) {
    while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) chain.pop();
    chain.push(point);
  }
  return chain;
}
