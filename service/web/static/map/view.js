// A Leaflet map of one network, with sheets to paint on and a way to point at things.

import { fetchJson, make } from "../dom.js";
import { duration, figure, rate } from "../wording.js";
import { namePainter } from "./names.js";
import { Network } from "./network.js";
import { COLOURS } from "./pen.js";
import { NODE_RADIUS, roadPainter } from "./roads.js";
import { shapeOf } from "./shapes.js";
import { Sheet } from "./sheet.js";

const CALM = matchMedia("(prefers-reduced-motion: reduce)").matches;

// Loads the box's network, and anything else at the given addresses, saying so in the box if that fails.
export async function openMap(box, ...addresses) {
  const message = box.appendChild(make("p", { className: "map-message" }, "Loading the map…"));
  try {
    const [data, ...more] = await Promise.all([box.dataset.geometry, ...addresses].map((url) => fetchJson(url)));
    message.remove();
    return [new View(box, data), ...more];
  } catch (error) {
    message.textContent = "The map could not be loaded. Reload the page to try again.";
    throw error;
  }
}

export class View {
  #shown = { elements: [], links: [] };
  #shapes = new WeakMap();
  #paintNames;

  constructor(box, data) {
    this.box = box;
    this.network = new Network(data);
    this.home = this.network.bounds();
    this.map = L.map(box, { zoomSnap: 0, maxZoom: 22, attributionControl: false, zoomAnimation: !CALM, wheelPxPerZoomLevel: 45 });
    this.goHome();
    this.map.setMinZoom(Math.max(0, this.map.getZoom() - 2));
    this.#addControls();
    this.#leaveScrollingToThePage();
    this.#fitOnPaper();
    this.addSheet(roadPainter(this.network));
    this.halo = this.addSheet((pen) => this.#paintHalo(pen));
  }

  addSheet(paint) {
    return new Sheet(this.network, paint).addTo(this.map);
  }

  // Marks the map as painted, for those who wait on it.
  ready() {
    this.box.dataset.ready = "true";
  }

  latLng([x, y]) {
    const { origin, step } = this.network;
    return this.map.unproject([origin[0] + x * step, origin[1] + y * step], 0);
  }

  point(latLng) {
    const { origin, step } = this.network;
    const { x, y } = this.map.project(latLng, 0);
    return [(x - origin[0]) / step, (y - origin[1]) / step];
  }

  // A point in the coordinates that the network was given in.
  coordinates(point) {
    const { plane, step } = this.network;
    const { lng, lat } = this.latLng(point).wrap();
    return plane ? [plane.left + point[0] * step * plane.scale, plane.top - point[1] * step * plane.scale] : [lng, lat];
  }

  // The other way round.
  pointAt([x, y]) {
    const { plane, step, origin } = this.network;
    if (plane) return [(x - plane.left) / plane.scale / step, (plane.top - y) / plane.scale / step];
    // A network that straddles the date line is drawn past the world's eastern edge.
    return this.point([y, x < 0 && origin[0] + step * 2 ** 20 > 256 ? x + 360 : x]);
  }

  shape(geometry) {
    if (!this.#shapes.has(geometry)) this.#shapes.set(geometry, shapeOf(geometry, (each) => this.pointAt(each)));
    return this.#shapes.get(geometry);
  }

  showShape(...shapes) {
    const { min, max } = L.bounds(shapes.flatMap(({ rings, lines }) => [...rings, ...lines].flat()));
    const [x, y] = [(max.x - min.x) * 0.15, (max.y - min.y) * 0.15];
    this.#fit([min.x - x, min.y - y, max.x + x, max.y + y], { animate: false });
  }

  // The top sheet calls this last, so that names keep off its labels. A base map has names of its own.
  paintStreetNames(pen) {
    if (this.network.diagram || (this.network.geographic && this.box.dataset.tiles)) return;
    (this.#paintNames ??= namePainter(this.network))(pen);
  }

  // A distance in pixels, in the network's coordinates.
  reach(pixels) {
    return pixels / (this.network.step * 2 ** this.map.getZoom());
  }

  goHome(home = this.home) {
    this.home = home;
    this.#fit(home, { animate: false });
  }

  // Lights up elements and links, by position, and brings them into view.
  show({ elements = [], links = [] }, move = true) {
    this.#shown = { elements, links };
    this.halo.repaint();
    if (!move || this.network.diagram || !(elements.length + links.length)) return;
    const closest = this.map.getMinZoom() + 2 + Math.max(0.5, Math.log2(Math.sqrt(this.network.size) / 14));
    this.#fit(this.network.bounds(elements, links), { maxZoom: Math.max(closest, this.map.getZoom()), animate: !CALM });
  }

  // A link with data-show lights up what it names.
  followLinks() {
    document.addEventListener("click", (event) => {
      const link = event.target.closest("[data-show]");
      if (!link) return;
      event.preventDefault();
      document.querySelector("tr.chosen")?.classList.remove("chosen");
      link.closest("tr")?.classList.add("chosen");
      this.map.closePopup();
      this.show(JSON.parse(link.dataset.show));
      this.box.scrollIntoView({ block: "nearest", behavior: CALM ? "auto" : "smooth" });
    });
  }

  popup(latLng, [title, ...lines]) {
    const content = make("div", {}, make("strong", {}, title), ...lines.map((line) => make("span", {}, line)));
    L.popup().setLatLng(latLng).setContent(content).openOn(this.map);
  }

  describeElement(element) {
    const { elements, units } = this.network;
    const lines = [this.network.label(element), `${this.network.diagram ? "Element" : "Junction"} ${elements.id[element]}`];
    if (elements.capacity[element] !== null) lines.push(`Capacity ${rate(elements.capacity[element], units)}`);
    if (elements.transit[element]) lines.push(`Takes ${duration(elements.transit[element], units)} to leave`);
    return lines;
  }

  describeLink(link) {
    const { links, units } = this.network;
    const figures = [
      links.capacity[link] === null ? "no limit" : rate(links.capacity[link], units),
      duration(links.transit[link], units),
      ...(links.lanes[link] ? [`${figure(links.lanes[link])} lane${links.lanes[link] === 1 ? "" : "s"}`] : []),
    ];
    return `Towards ${this.network.label(links.head[link])} (link ${links.id[link]}): ${figures.join(", ")}`;
  }

  // A click opens a pop-up on the nearest of `places`. Else `elsewhere` may take it, and else it is on the nearest
  // junction or road.
  explainClicks({ places = [], aboutElement = () => ({ lines: [] }), aboutLink = () => [], elsewhere = () => false } = {}) {
    const { network } = this;
    let clicks = 0;
    this.map.on("click", async ({ latlng }) => {
      const click = ++clicks;
      const point = this.point(latlng);
      const place = network.nearestElement(point, this.reach(13), places);
      if (place === undefined && elsewhere(point)) return this.show({});
      const element = place ?? network.nearestElement(point, this.reach(network.diagram ? NODE_RADIUS + 3 : 4));
      const link = element === undefined ? network.nearestLink(point, this.reach(12)) : undefined;
      if (element !== undefined) {
        this.show({ elements: [element] }, false);
        const { lines, links } = await aboutElement(element);
        if (click !== clicks) return;
        this.show({ elements: [element], links }, false);
        this.popup(latlng, [...this.describeElement(element), ...lines]);
      } else if (link !== undefined) {
        const links = network.road(link);
        this.popup(latlng, [network.linkLabel(link), ...links.flatMap((each) => [this.describeLink(each), ...aboutLink(each)])]);
        this.show({ links }, false);
      } else {
        this.show({});
      }
    });
  }

  #fit([left, top, right, bottom], options) {
    const padding = this.network.diagram ? [90, 60] : [34, 34];
    this.map.fitBounds([this.latLng([left, top]), this.latLng([right, bottom])], { padding, ...options });
  }

  #paintHalo(pen) {
    const radius = this.network.diagram ? NODE_RADIUS + 12 : 19;
    for (const [colour, inset] of [[COLOURS.ink, 0], ["#fff6a8", 1.5]]) {
      pen.lines(this.#shown.links, colour, 2 * (11 - inset));
      for (const element of this.#shown.elements) pen.disc(pen.place(element), radius - inset, colour);
    }
  }

  #addControls() {
    const { tiles, credit } = this.box.dataset;
    const button = make("button", { type: "button", title: "Back to the whole view", ariaLabel: "Back to the whole view" });
    button.append(make("i", { className: "bi bi-arrows-fullscreen small" }));
    button.addEventListener("click", () => this.goHome());
    const control = Object.assign(L.control({ position: "topleft" }), { onAdd: () => make("div", { className: "leaflet-bar" }, button) });
    L.DomEvent.disableClickPropagation(control.addTo(this.map).getContainer());
    if (!this.network.geographic) return;
    L.control.scale({ imperial: false }).addTo(this.map);
    if (!tiles) return;
    L.tileLayer(tiles, { maxZoom: 22, maxNativeZoom: 19, referrerPolicy: "origin" }).addTo(this.map);
    // Leaflet takes a credit as markup.
    if (credit) L.control.attribution({ prefix: false }).addAttribution(make("span", {}, credit).innerHTML).addTo(this.map);
  }

  // The wheel zooms only once the map has the focus, so that it never traps someone who is scrolling past.
  #leaveScrollingToThePage() {
    const wheel = this.map.scrollWheelZoom.disable();
    this.map.on({ focus: () => wheel.enable(), mousedown: () => wheel.enable(), blur: () => wheel.disable() });
  }

  // On paper the map is the view on the screen, scaled to the page (see map.css). Chromium prints a canvas that
  // is painted while printing as opaque, so it must not change size.
  #fitOnPaper() {
    const measure = () => {
      const { x, y } = this.map.getSize();
      for (const [name, value] of [["--across", x], ["--down", y]]) this.box.style.setProperty(name, value);
    };
    this.map.on("resize", measure);
    measure();
  }
}
