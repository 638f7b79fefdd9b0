// Positions along the lines of the diagram.

/** @typedef {import("./types.js").Point} Point */

/**
 * The part of a line between two fractions of its length, in that order.
 * @param {Point[]} points
 * @param {number} from
 * @param {number} to
 * @returns {Point[]}
 */
export function stretch(points, from, to) {
  if (from > to) {
    return stretch(points, to, from).reverse();
  }
  const marks = [0];
  points.slice(1).forEach((point, i) => marks.push(marks[i] + Math.hypot(point.x - points[i].x, point.y - points[i].y)));
  const total = marks[marks.length - 1];
  /** @param {number} distance */
  const at = (distance) => {
    const i = Math.max(1, marks.findIndex((mark) => mark >= Math.min(distance, total)));
    const share = (distance - marks[i - 1]) / (marks[i] - marks[i - 1] || 1);
    const [a, b] = [points[i - 1], points[i] ?? points[i - 1]];
    return { x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share };
  };
  return [at(from * total), ...points.filter((_, i) => marks[i] > from * total && marks[i] < to * total), at(to * total)];
}

/** @param {Point[]} points */
export function listed(points) {
  return points.map((point) => `${point.x},${point.y}`).join(" ");
}

/**
 * @param {number} dx
 * @param {number} dy
 */
export function degrees(dx, dy) {
  return (Math.atan2(dy, dx) * 180) / Math.PI;
}

/**
 * A transform that puts a shape drawn pointing right at a place, pointing along dx, dy.
 * @param {Point} point
 * @param {{dx: number, dy: number}} direction
 */
export function placed(point, direction) {
  return `translate(${point.x} ${point.y}) rotate(${degrees(direction.dx, direction.dy)})`;
}
