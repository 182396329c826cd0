// A result on the map: flows, reversed roads, places and bottlenecks, for the whole plan or at one moment.

import { fetchJson } from "../dom.js";
import { duration, figure, rate } from "../wording.js";
import { Orders } from "./orders.js";
import { COLOURS, sieve } from "./pen.js";
import { paintNodes } from "./roads.js";
import { holds, paintHazard, paintZone } from "./shapes.js";
import { openMap } from "./view.js";

const WIDTHS = 9; // Flows are drawn in this many widths, one stroke for each.
const MOST_LABELS = 80;
const MOST_LINKS_KEPT_CLEAR = 4000;
const FEW_PLACES = 12;
const MANY_PLACES = 150;

export async function openPlan(box) {
  const [view, data] = await openMap(box, box.dataset.plan);
  return new Plan(view, data);
}

class Plan {
  hidden = new Set();
  onZone = null; // Called with the position of a zone that is clicked, or with -1 beside them.
  #zone = -1;
  #bottlenecks = [];

  constructor(view, data) {
    Object.assign(this, { view, data, network: view.network });
    this.network.rename(data.names);
    this.orders = data.orders && new Orders(data.orders);
    this.zones = data.zones.map(({ geometry }) => view.shape(geometry));
    this.places = new Map();
    for (const kind of ["source", "shelter", "sink"]) {
      const { element, limit } = data[`${kind}s`];
      element.forEach((each, at) => this.places.set(each, { kind, at, limit: limit[at] }));
    }
    this.turned = new Map(data.reversals.link.map((link, at) => [link, data.reversals.capacity[at]]));
    this.largestShelter = [...data.whole.shelters, ...data.shelters.limit].reduce((a, b) => Math.max(a, b ?? 0), 1);
    this.frame = data.whole;
    // The first view holds the places, and all but the trickles that run out to the edge of a city.
    const shelters = data.shelters.element.length > MANY_PLACES ? [] : data.shelters.element;
    const busy = data.whole.link.filter((_, at) => data.whole.value[at] > (shelters.length ? 0.01 : 0.1) * data.largest_volume);
    const sinks = data.sinks.element.filter((_, at) => !this.orders || data.whole.sinks[at]);
    if (!this.network.diagram && busy.length) view.goHome(this.network.bounds([...data.sources.element, ...sinks, ...shelters], busy));
    this.sheet = view.addSheet((pen) => this.#paint(pen));
    view.explainClicks({
      places: [...[...this.places.keys()].filter((element) => this.#isMarked(element)), ...(this.orders?.actions.keys() ?? [])],
      aboutElement: (element) => this.#aboutElement(element),
      aboutLink: (link) => this.#aboutLink(link),
      elsewhere: (point) => this.#chooseZone(point),
    });
    view.ready();
  }

  showFrame(frame) {
    this.frame = frame;
    this.sheet.repaint();
  }

  showBottlenecks(rows) {
    this.#bottlenecks = rows;
    this.sheet.repaint();
  }

  showLayer(layer, shown) {
    this.hidden[shown ? "delete" : "add"](layer);
    this.sheet.repaint();
  }

  // Brings out one zone's routes, or with none goes back to the whole plan.
  showRoutes(routes, zone) {
    [this.orders.routes, this.#zone] = [routes, zone];
    this.sheet.repaint();
  }

  // The first click in a zone chooses it. Later ones ask about its streets.
  #chooseZone(point) {
    const zone = this.zones.findLastIndex((shape) => holds(shape, point));
    if (!this.onZone || this.zones.length < 2 || zone === this.#zone) return false;
    this.onZone(zone);
    return zone >= 0;
  }

  // Zones stand for their many sources, but for those that leave people behind.
  #isMarked(element) {
    return this.places.get(element).kind !== "source" || this.orders?.stranded.has(element) || !(this.zones.length || (this.orders && this.data.sources.element.length > MANY_PLACES));
  }

  #paint(pen) {
    const { orders, hidden } = this;
    const block = (pen.scale * 2 ** 20) / Math.sqrt(this.network.size);
    const widest = this.network.diagram ? 11 : Math.min(orders ? 8 : 12, Math.max(4, 2.5 + block / 5));
    if (!hidden.has("hazard")) this.#paintHazard(pen);
    this.zones.forEach((zone, at) => paintZone(pen, zone, at === this.#zone ? 0.12 : 0, at === this.#zone ? 3 : 1.25));
    if (!hidden.has("reversal")) orders?.paintCorridors(pen, 1.5 * widest + 7);
    pen.context.globalAlpha = orders?.routes ? 0.22 : 1;
    this.#paintFlows(pen, widest);
    pen.context.globalAlpha = 1;
    if (orders?.routes) orders.paintRoutes(pen);
    if (!hidden.has("reversal")) orders?.paintArrows(pen);
    this.#paintClosures(pen);
    if (this.network.diagram) {
      const role = (element) => this.places.has(element) && { ...this.places.get(element), share: this.#share(element) };
      this.#paintBottlenecks(pen, 22);
      return paintNodes(pen, (element) => role(element) || null, (element) => (this.places.has(element) ? this.#detail(element) : ""));
    }
    if (!hidden.has("control") && !orders?.routes) orders?.paintPosts(pen, block);
    if (!hidden.has("reversal")) orders?.numberCorridors(pen);
    orders?.paintJams(pen);
    const labelled = this.#paintPlaces(pen, block);
    if (orders?.routes) orders.numberRoutes(pen);
    this.#paintBottlenecks(pen, 13);
    for (const [element, radius] of labelled) pen.label(pen.place(element), radius + 2, this.network.label(element), this.#detail(element));
    this.zones.forEach((zone, at) => pen.title(zone.middle, this.data.zones[at].name));
    this.view.paintStreetNames(pen);
  }

  // The whole plan shows all of the hazard, faintly. A moment shows how far it has come.
  #paintHazard(pen) {
    const { tick } = this.frame;
    const shapes = this.data.hazard.filter(({ at }) => !(at > tick)).map(({ geometry }) => this.view.shape(geometry));
    if (tick === undefined) paintHazard(pen, shapes, 0.7);
    else for (const shape of shapes) pen.shape(shape, { fill: COLOURS.hazard, opacity: 0.33, edge: shape.lines.length && COLOURS.hazard, width: 1.25 });
  }

  #paintClosures(pen) {
    const { link, at, own } = this.data.closures;
    const { tick } = this.frame;
    const free = sieve(16);
    if (tick !== undefined && !this.hidden.has("hazard")) pen.lines(link.filter((_, each) => at[each] <= tick), "#8e1b1b", 1.25);
    for (const each of [...this.data.closed, ...link.filter((_, each) => each < own && !(at[each] > tick))]) {
      if (free(pen.along(each).point)) pen.symbol("closed", pen.along(each).point, 6);
    }
  }

  // A link's traffic keeps to the link's own side of the road, so turned lanes lie beside the ones they help.
  #paintFlows(pen, widest) {
    const { link, reversed, value } = this.frame;
    const largest = this.frame === this.data.whole ? this.data.largest_volume : this.data.largest_rate;
    const groups = [0, 1].map(() => Array.from({ length: WIDTHS }, () => []));
    link.forEach((each, at) => groups[reversed[at]][Math.min(WIDTHS - 1, Math.floor(WIDTHS * (value[at] / largest) ** 0.7))].push(each));
    const width = (step) => 1 + ((widest - 1) * step) / (WIDTHS - 1);
    const aside = (step) => (this.network.diagram ? 0 : width(step) * 0.45);
    if (link.length <= MOST_LINKS_KEPT_CLEAR) {
      groups.forEach((widths, turned) => widths.forEach((links, step) => pen.keepClear(links, step + 3 * turned)));
    }
    if (this.orders) {
      if (this.hidden.has("flow")) return;
      if (this.frame === this.data.whole) this.orders.lines(pen, this.orders.ofLink.keys(), width(0) + 0.4, 0);
      for (const widths of groups) widths.forEach((links, step) => this.orders.lines(pen, links, width(step) + 0.4, step ? aside(step) : 0));
      return;
    }
    if (!this.hidden.has("flow")) {
      groups[0].forEach((links, step) => pen.lines(links, step ? COLOURS.flow : "#4d9cc9", width(step), aside(step)));
    }
    if (!this.hidden.has("reversal")) {
      pen.lines(this.turned.keys(), COLOURS.reversal, Math.min(2, widest / 4), 1);
      groups[1].forEach((links, step) => pen.lines(links, COLOURS.reversal, width(step), aside(step)));
      const free = sieve(this.network.diagram ? 1 : 46);
      const busiestFirst = groups[1].flatMap((links, step) => links.map((each) => [each, step])).reverse();
      this.#paintArrows(pen, [...busiestFirst, ...[...this.turned.keys()].map((each) => [each, 0])], free, aside, Math.PI, "#5c3a00");
    }
    if (!this.hidden.has("flow")) {
      const busy = groups[0].flatMap((links, step) => (step > 1 || this.network.diagram ? links.map((each) => [each, step]) : []));
      this.#paintArrows(pen, busy.reverse(), sieve(this.network.diagram ? 1 : 90), aside, 0, "#003a5c");
    }
  }

  #paintArrows(pen, links, free, aside, turn, colour) {
    const done = new Set();
    for (const [link, step] of links) {
      if (done.has(link) || !pen.showsLink(link)) continue;
      done.add(link);
      const { point, heading } = pen.along(link, turn && this.network.diagram ? 0.4 : 0.5, aside(step));
      if (free(point)) pen.arrow(point, heading + turn, this.network.diagram ? 9 : 4.5 + step / 3, colour);
    }
  }

  #paintPlaces(pen, block) {
    const counts = { source: this.data.sources, sink: this.data.sinks, shelter: this.data.shelters };
    const labelled = [];
    const free = sieve(7);
    for (const [element, { kind, at, limit }] of this.places) {
      const point = pen.place(element);
      if (this.hidden.has(kind) || !pen.shows(point) || !this.#isMarked(element)) continue;
      const colour = this.orders && kind !== "source" ? (this.orders.colours.get(element) ?? "#8e9da9") : undefined;
      const crowded = counts[kind].element.length > MANY_PLACES;
      let radius = crowded ? Math.min(8, 2.5 + block / 25) : counts[kind].element.length > FEW_PLACES ? 6 : 8.5;
      if (kind === "shelter") radius *= 0.6 + 0.8 * Math.sqrt((limit ?? this.frame.shelters[at]) / this.largestShelter);
      if (kind !== "shelter" || !crowded) pen.symbol(kind, point, radius, { share: this.#share(element), colour });
      else if (free(point)) pen.disc(point, radius, this.frame.shelters[at] ? COLOURS.shelter : "#fff", radius > 3 && "#7d3560", 1);
      const cleared = kind === "source" && counts.source.element.length > FEW_PLACES && this.#share(element) > 0.9999;
      const unused = this.orders && kind === "sink" && !this.orders.colours.has(element);
      if (!(crowded || cleared || unused) || block > 90) labelled.push([element, radius]);
    }
    const order = { sink: 0, shelter: 1, source: 2 };
    return labelled.sort(([a], [b]) => order[this.places.get(a).kind] - order[this.places.get(b).kind]).slice(0, MOST_LABELS);
  }

  #paintBottlenecks(pen, lift) {
    if (this.hidden.has("bottleneck")) return;
    for (const { rank, links, elements } of this.#bottlenecks.toReversed()) {
      const [x, y] = links ? pen.along(links[links.length >> 1]).point : pen.place(elements[0]);
      pen.symbol("bottleneck", links ? [x, y] : [x - lift, y - lift], 10, { text: rank });
    }
  }

  #amount(element) {
    const { kind, at } = this.places.get(element);
    return (kind === "source" ? this.data.whole : this.frame)[`${kind}s`][at];
  }

  #share(element) {
    const { limit } = this.places.get(element);
    return limit ? this.#amount(element) / limit : Number(this.#amount(element) > 0);
  }

  #detail(element) {
    const { kind, limit } = this.places.get(element);
    const amount = figure(this.orders ? Math.round(this.#amount(element)) : this.#amount(element));
    if (kind === "sink") return `${amount} safe`;
    if (kind === "shelter") return limit === null ? `${amount} sheltered` : `${amount} of ${figure(limit)}`;
    if (this.frame !== this.data.whole) return "";
    if (limit === null) return `${amount} have left`;
    const left = limit - this.#amount(element);
    return left < 0.05 ? "all have left" : `${figure(left)} remain`;
  }

  async #aboutElement(element) {
    const lines = [this.places.has(element) && this.#detail(element), this.orders?.actions.get(element)].filter(Boolean);
    if (!this.orders || this.places.get(element)?.kind !== "source") return { lines };
    const own = await fetchJson(`${this.view.box.dataset.plan}/orders?${new URLSearchParams({ source: this.network.elements.id[element] })}`)
      .catch(() => ({ lines: ["Its orders could not be loaded."] }));
    return { lines: [...lines, ...own.lines], links: own.links };
  }

  #aboutLink(link) {
    const { units } = this.network;
    const closes = this.data.closures.at.filter((_, at) => this.data.closures.link[at] === link);
    const lines = this.turned.has(link) ? [`↳ ${rate(this.turned.get(link), units)} reversed`] : [];
    if (closes.length) lines.push(`↳ closes after ${duration(Math.min(...closes), units)}`);
    this.frame.link.forEach((each, at) => {
      if (each !== link) return;
      const value = this.frame.value[at];
      const amount = this.frame === this.data.whole ? `${figure(value)} people` : `${rate(value, units)} now`;
      lines.push(`↳ ${amount}${this.frame.reversed[at] ? " on the reversed lanes" : ""}`);
    });
    return lines;
  }
}
