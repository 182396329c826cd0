// The network itself: grey roads for a map, or circles and arrows for a diagram.

import { figure } from "../wording.js";
import { COLOURS } from "./pen.js";

export const NODE_RADIUS = 15;

const CLASSES = [["#b9c3cc", 1], ["#9dabb6", 1.7], ["#8494a1", 2.6]];

export function roadPainter(network) {
  if (network.diagram) return paintArrows;
  const classes = byCapacity(network);
  const typical = network.bounds().slice(2).reduce((a, b) => Math.max(a, b)) / Math.sqrt(network.size);
  return (pen) => {
    const block = typical * pen.scale;
    const weight = Math.min(2.2, Math.max(0.4, block / 26));
    classes.forEach((links, at) => pen.lines(links, CLASSES[at][0], Math.max(1, CLASSES[at][1] * weight)));
    if (block < 70) return;
    for (let element = 0; element < network.size; element++) {
      if (pen.shows(pen.place(element))) pen.disc(pen.place(element), 2.5, "#fff", "#8e9da9", 1);
    }
  };
}

// Minor, middling and major roads. A straight two-way road is kept once.
function byCapacity(network) {
  const { tail, head, capacity } = network.links;
  const sorted = Float64Array.from(capacity).sort();
  const [middling, major] = [0.55, 0.88].map((share) => sorted[Math.floor(share * sorted.length)]);
  const classes = [[], [], []];
  const seen = new Set();
  for (let link = 0; link < network.linkCount; link++) {
    const straight = network.start[link + 1] - network.start[link] === 2;
    if (straight && seen.has(head[link] * network.size + tail[link])) continue;
    if (straight) seen.add(tail[link] * network.size + head[link]);
    classes[(capacity[link] > middling) + (capacity[link] > major)].push(link);
  }
  return classes;
}

function paintArrows(pen) {
  const links = [...pen.network.links.id.keys()];
  pen.lines(links, "#8e9da9", 1.5);
  for (const link of links) {
    const { point, heading } = pen.along(link, Math.max(0.5, 1 - (NODE_RADIUS + 13) / pen.along(link).length));
    pen.arrow(point, heading, 7, "#66747f");
  }
}

// A diagram's elements, as circles in the colour of their role. Short ids go inside, and the rest beside them.
export function paintNodes(pen, roleOf = () => null, detailOf = (element) => limits(pen.network, element)) {
  const { network } = pen;
  const fits = (element) => network.label(element).length <= 3;
  for (let element = 0; element < network.size; element++) {
    const { kind, share } = roleOf(element) ?? {};
    const point = pen.place(element);
    if (kind) pen.symbol(kind, point, NODE_RADIUS + 2, { share });
    else pen.disc(point, NODE_RADIUS, "#fff", "#66747f");
    const colour = kind === "source" || kind === "sink" ? "#fff" : COLOURS.ink;
    if (fits(element)) pen.text([point[0], point[1] + (kind === "source" ? 3 : 0)], network.label(element), 14, colour);
  }
  pen.keepClear(network.links.id.keys());
  for (let element = 0; element < network.size; element++) {
    const [title, detail] = [fits(element) ? "" : network.label(element), detailOf(element)];
    if (title || detail) pen.label(pen.place(element), NODE_RADIUS + 6, title, detail);
  }
}

function limits({ elements, paths }, element) {
  const capacity = elements.capacity[element];
  return paths && capacity !== null ? `u = ${figure(capacity)}, τ = ${figure(elements.transit[element])}` : "";
}
