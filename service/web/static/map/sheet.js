// A Leaflet layer that is one canvas. It moves with the map as a picture, and is painted again only at rest,
// so panning costs the same for a village and for a city.

import { Pen } from "./pen.js";

const MARGIN = 0.3; // The share of the view that is painted beyond each edge.
const MOST_PIXELS = 12e6; // Tablets refuse larger canvases.

export const Sheet = L.Layer.extend({
  initialize(network, paint) {
    Object.assign(this, { network, paint, canvas: L.DomUtil.create("canvas", "leaflet-zoom-animated") });
  },

  onAdd(map) {
    this.map = map;
    this.getPane().append(this.canvas);
    this.repaint();
  },

  onRemove() {
    this.canvas.remove();
  },

  getEvents() {
    return {
      moveend: this.repaint,
      zoomanim: (event) => this.follow(event.center, event.zoom),
      zoom: () => this.follow(this.map.getCenter(), this.map.getZoom()),
    };
  },

  // Stretches the last painting to where it lies in another view.
  follow(center, zoom) {
    const { map } = this;
    if (!this.corner) return;
    const offset = map.project(this.corner, zoom).subtract(map.project(center, zoom)).add(map.getSize().divideBy(2));
    L.DomUtil.setTransform(this.canvas, map.containerPointToLayerPoint(offset), map.getZoomScale(zoom, this.zoom));
  },

  // However often this is asked for in one go, the painting is done once.
  repaint() {
    if (this.due) return;
    this.due = true;
    queueMicrotask(() => {
      this.due = false;
      if (this.canvas.isConnected) this.paintNow();
    });
  },

  paintNow() {
    const { map, canvas, network } = this;
    const margin = map.getSize().multiplyBy(MARGIN).round();
    const size = map.getSize().add(margin.multiplyBy(2));
    const corner = map.containerPointToLayerPoint(margin.multiplyBy(-1)).round();
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (size.x * size.y)));
    this.corner = map.layerPointToLatLng(corner);
    this.zoom = map.getZoom();
    L.DomUtil.setPosition(canvas, corner);
    Object.assign(canvas, { width: size.x * density, height: size.y * density });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const world = 2 ** this.zoom;
    const shift = L.point(network.origin).multiplyBy(world).subtract(corner.add(map.getPixelOrigin()));
    this.paint(new Pen(context, network, { scale: network.step * world, shift, size, margin }, this.covered(margin)));
  },

  // The boxes of the canvas that lie under the map's buttons, scale and credit.
  covered(margin) {
    const container = this.map.getContainer();
    const frame = container.getBoundingClientRect();
    const [x, y] = [margin.x - frame.left, margin.y - frame.top];
    return [...container.querySelectorAll(".leaflet-control")]
      .map((control) => control.getBoundingClientRect())
      .map(({ left, top, right, bottom }) => [left + x, top + y, right + x, bottom + y]);
  },
});
