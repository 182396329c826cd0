// Drawing an area on the map, and marking many places or roads in it at once.

import { COLOURS } from "../map/pen.js";
import { counted } from "../wording.js";
import { ROLES, WITH_AMOUNTS } from "./marks.js";

const USUAL_PLACES = 25;
const AMOUNT_LABELS = { sources: "People in the whole area", shelters: "Room in the whole area" };

// A whole number in `count` parts that differ by at most one and add up to it.
function shared(total, count) {
  return Array.from({ length: count }, (_, at) => Math.floor(total / count) + (at < total % count));
}

// `count` of the elements, each as far as can be from those before it, starting from the middle.
function spread(network, elements, count) {
  if (count >= elements.length) return elements;
  const { x, y } = network.elements;
  const middle = [x, y].map((axis) => elements.reduce((sum, at) => sum + axis[at], 0) / elements.length);
  const away = elements.map(() => Infinity);
  const chosen = [network.nearestElement(middle, Infinity, elements)];
  while (chosen.length < count) {
    const last = chosen.at(-1);
    let farthest = 0;
    elements.forEach((element, at) => {
      away[at] = element === last ? -1 : Math.min(away[at], Math.hypot(x[element] - x[last], y[element] - y[last]));
      if (away[at] > away[farthest]) farthest = at;
    });
    chosen.push(elements[farthest]);
  }
  return chosen;
}

// A stroke that encloses next to nothing is a drag from corner to corner, and means that box.
function enclosed(stroke) {
  const [[left, top], [right, bottom]] = [stroke[0], stroke.at(-1)];
  const area = Math.abs(stroke.reduce((sum, [x, y], at) => sum + x * stroke.at(at - 1)[1] - y * stroke.at(at - 1)[0], 0)) / 2;
  const straight = area < 0.06 * ((right - left) ** 2 + (bottom - top) ** 2);
  return straight ? [[left, top], [right, top], [right, bottom], [left, bottom]] : stroke;
}

export function areaTool(view, marks, tool, say) {
  const { map, network, box } = view;
  const byId = (id) => document.getElementById(id);
  const [draw, inView, dialog, amount, most] = ["draw", "in-view", "area", "area-amount", "area-most"].map(byId);
  const outline = L.polygon([], { color: COLOURS.ink, weight: 2, dashArray: "5 5", fillOpacity: 0.08, interactive: false }).addTo(map);
  let stroke = null;
  let found = [];

  function setDrawing(on) {
    draw.ariaPressed = String(on);
    draw.classList.toggle("active", on);
    box.classList.toggle("drawing", on);
    inView.hidden = !on;
    map.dragging[on ? "disable" : "enable"]();
    if (on) say("Draw a loop round the area, or drag from corner to corner.");
  }

  function close() {
    if (dialog.contains(document.activeElement)) draw.focus({ preventScroll: true });
    dialog.hidden = true;
    outline.setLatLngs([]);
  }

  function offer(polygon) {
    setDrawing(false);
    const inside = network.elementsWithin(polygon);
    const name = tool();
    if (name === "closed") {
      const within = new Set(inside);
      found = [...network.links.id.keys()].filter((at) => within.has(network.links.tail[at]) || within.has(network.links.head[at]));
    } else {
      const taken = new Set(ROLES.flatMap((role) => marks.lists[role].map(([id]) => id)));
      found = inside.filter((at) => !taken.has(network.elements.id[at]) && !network.cutOff.has(at));
    }
    if (!found.length) {
      close();
      return say("There is nothing to mark in that area.");
    }
    outline.setLatLngs(polygon.map((point) => view.latLng(point)));
    byId("area-title").textContent = `${counted(found.length, name === "closed" ? "link" : "junction")} in the area`;
    byId("area-amount-field").hidden = !WITH_AMOUNTS.includes(name);
    byId("area-most-field").hidden = !WITH_AMOUNTS.includes(name);
    amount.labels[0].textContent = AMOUNT_LABELS[name] ?? "";
    Object.assign(most, { max: found.length, value: Math.min(found.length, USUAL_PLACES) });
    amount.value = "";
    dialog.hidden = false;
    (WITH_AMOUNTS.includes(name) ? amount : byId("area-add")).focus({ preventScroll: true });
    say("");
  }

  function accept() {
    const name = tool();
    const counts = WITH_AMOUNTS.includes(name);
    if (counts && !(amount.reportValidity() && most.reportValidity())) return;
    const chosen = counts ? spread(network, found, most.valueAsNumber || found.length) : found;
    const parts = counts && amount.value ? shared(amount.valueAsNumber, chosen.length) : [];
    const ids = network[name === "closed" ? "links" : "elements"].id;
    marks.add(name, chosen.map((each, at) => [ids[each], String(parts[at] ?? "")]));
    close();
    say(`Marked ${counted(chosen.length, name === "closed" ? "link" : "junction")}.`);
  }

  const pointOf = (event) => view.point(map.mouseEventToLatLng(event));
  box.addEventListener("pointerdown", (event) => {
    if (draw.ariaPressed !== "true" || event.target.closest(".leaflet-control")) return;
    box.setPointerCapture(event.pointerId);
    stroke = [pointOf(event)];
  });
  box.addEventListener("pointermove", (event) => {
    if (!stroke) return;
    stroke.push(pointOf(event));
    outline.setLatLngs(enclosed(stroke).map((point) => view.latLng(point)));
  });
  box.addEventListener("pointercancel", () => (stroke = null));
  box.addEventListener("pointerup", () => {
    const polygon = stroke && enclosed(stroke);
    stroke = null;
    // The click that ends the stroke must still find the map in drawing mode.
    if (polygon) setTimeout(() => offer(polygon));
  });
  draw.addEventListener("click", () => {
    close();
    say("");
    setDrawing(draw.ariaPressed !== "true");
  });
  inView.addEventListener("click", () => offer(enclosed([map.getBounds().getNorthWest(), map.getBounds().getSouthEast()].map((corner) => view.point(corner)))));
  byId("area-add").addEventListener("click", accept);
  byId("area-cancel").addEventListener("click", close);
  for (const radio of marks.form.elements.tool) radio.addEventListener("change", close);
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    // The focus moves to a button, which the same key would go on to press.
    event.preventDefault();
    accept();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    setDrawing(false);
    close();
  });

  return { isBusy: () => draw.ariaPressed === "true" || !dialog.hidden };
}
