// The scenario form's map: click, search or draw to mark places and roads.

import { make, preview, whenSettled } from "../dom.js";
import { COLOURS, sieve } from "../map/pen.js";
import { paintNodes } from "../map/roads.js";
import { finders, searchBox } from "../map/search.js";
import { openMap } from "../map/view.js";
import { areaTool } from "./area.js";
import { showLists } from "./lists.js";
import { Marks, ROLES } from "./marks.js";

const REACH = 28; // How many pixels from a junction a click may land.
const MOST_LABELS = 15; // Of one kind in view; more would hide the roads.
const HINTS = {
  sources: "Click a junction where people start from. Click it again to remove it.",
  sinks: "Click a junction where people are out of danger.",
  shelters: "Click a junction where people can shelter.",
  closed: "Click a road to close it in both directions.",
};
const NOUNS = { sources: "a danger zone", sinks: "a safe exit", shelters: "a shelter", closed: "closed" };

const form = document.getElementById("scenario");
const byId = (id) => document.getElementById(id);
const tool = () => form.elements.tool.value;
const say = (words) => (byId("hint").textContent = words || HINTS[tool()]);

function showDeadline() {
  byId("deadline").hidden = form.elements.objective.value !== "maximum";
}
byId("objective").addEventListener("change", showDeadline);
showDeadline();

const [view] = await openMap(byId("map"));
const { network, map } = view;
const entries = JSON.parse(byId("entries").textContent);
network.rename(entries.names);
const marks = new Marks(form, entries.lists);
const rows = showLists(marks, view, entries.faulty);
const area = areaTool(view, marks, tool, say);
const sheet = view.addSheet(paint);

function positions(name) {
  const part = name === "closed" ? "links" : "elements";
  return marks.lists[name].map(([id, amount]) => [network.position(part, id), amount]).filter(([at]) => at !== undefined);
}

function paint(pen) {
  const closed = positions("closed").map(([link]) => link);
  const places = new Map(ROLES.flatMap((name) => positions(name).map(([at, amount]) => [at, { kind: name.slice(0, -1), amount }])));
  const free = sieve(22);
  pen.lines(closed, COLOURS.ink, 3);
  for (const link of closed) if (free(pen.along(link).point)) pen.symbol("closed", pen.along(link).point, 7);
  if (network.diagram) return paintNodes(pen, (element) => places.get(element));
  const visible = [...places].filter(([element]) => pen.shows(pen.place(element)));
  const few = (kind) => visible.filter(([, place]) => place.kind === kind).length <= MOST_LABELS;
  const labelled = new Set(["source", "sink", "shelter"].filter(few));
  for (const [element, { kind }] of visible) pen.symbol(kind, pen.place(element), labelled.has(kind) ? 8.5 : 5.5, { share: 0.75 });
  for (const [element, { kind, amount }] of visible.toReversed()) {
    if (labelled.has(kind)) pen.label(pen.place(element), 10.5, network.label(element), amount);
  }
}

// What a click at this spot would mark.
function target(latLng) {
  const point = view.point(latLng);
  if (tool() === "closed") {
    const link = network.nearestLink(point, view.reach(REACH / 2));
    return link === undefined ? null : { label: network.linkLabel(link), links: network.road(link) };
  }
  const element = network.nearestElement(point, view.reach(10), positions(tool()).map(([at]) => at))
    ?? network.nearestElement(point, view.reach(REACH));
  return element === undefined ? null : { label: network.label(element), elements: [element] };
}

function mark({ label, elements, links }, { toggle }) {
  const name = tool();
  const ids = links?.map((at) => network.links.id[at]) ?? elements.map((at) => network.elements.id[at]);
  if (!ids.every((id) => marks.has(name, id))) {
    marks.add(name, ids.map((id) => [id, ""]));
    rows.revealNewest(name);
    rows.focusNewest(name);
    const caution = elements && network.cutOff.has(elements[0]) ? " It is not joined both ways to the main network." : "";
    say(`${label} is now ${NOUNS[name]}.${name === "sources" || name === "shelters" ? " Type how many people." : ""}${caution}`);
  } else if (toggle) {
    marks.remove(name, ids);
    say(`${label} is no longer ${NOUNS[name]}.`);
  } else {
    say(`${label} is already ${NOUNS[name]}.`);
  }
}

const tip = L.tooltip({ direction: "top", offset: [0, -8] });
map.doubleClickZoom.disable();
map.on("click", ({ latlng }) => {
  if (area.isBusy()) return;
  const found = target(latlng);
  view.show({});
  if (found) mark(found, { toggle: true });
  else say(`There is no ${tool() === "closed" ? "road" : "junction"} there. Click closer to one.`);
});
map.on("mousemove", ({ latlng, originalEvent }) => {
  const found = !originalEvent.buttons && !area.isBusy() && target(latlng);
  if (!found) return tip.remove();
  const [element] = found.elements ?? [];
  const spot = found.links ? latlng : view.latLng([network.elements.x[element], network.elements.y[element]]);
  tip.setLatLng(spot).setContent(make("span", {}, found.label)).addTo(map);
});
map.on("mouseout", () => tip.remove());

const find = finders(network);
searchBox(byId("search"), (query) => find[tool() === "closed" ? "roads" : "places"](query), (match) => {
  view.show(match);
  mark(match, { toggle: false });
});

for (const event of ["change", "amount"]) {
  marks.addEventListener(event, () => {
    byId("undo").disabled = !marks.canUndo;
    sheet.repaint();
  });
}
byId("undo").addEventListener("click", () => {
  marks.undo();
  say("");
});
for (const radio of form.elements.tool) radio.addEventListener("change", () => say(""));

// Enter after a number of people means "done with this place", not "solve".
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches(".places input")) return;
  event.preventDefault();
  byId("search").focus({ preventScroll: true });
});

const readText = whenSettled(() => preview(form.dataset.lists, form), (lists) => lists.error || marks.adopt(lists));
const boxes = Object.keys(marks.lists).map((name) => form.elements[name]);
for (const box of boxes) box.addEventListener("input", readText);
// Text may have been typed while the map was loading.
if (boxes.some((box) => box.value !== box.defaultValue)) readText();
say("");
view.ready();
