// The scenario form's map: click, search, draw or upload to mark zones, places and roads.

import { fetchJson, make } from "../dom.js";
import { finders, searchBox } from "../map/search.js";
import { openMap } from "../map/view.js";
import { areaDialog } from "./area.js";
import { showLists } from "./lists.js";
import { AREAS, Marks, OF_LINKS, WITH_AMOUNTS } from "./marks.js";
import { outlineTool } from "./outline.js";
import { followOutlook } from "./outlook.js";
import { paintMarks, positions } from "./paint.js";
import { followText } from "./text.js";
import { takeTurns } from "./turns.js";
import { uploads } from "./uploads.js";
import { showAreas } from "./zones.js";

const REACH = 28; // How many pixels from a junction a click may land.
const HINTS = {
  zones: "Click the corners of an area that must be emptied. Click a zone to change its outline.",
  sources: "Click a junction where people start from. Click it again to remove it.",
  sinks: "Click a junction where people are out of danger. Click an exit to strike it out.",
  shelters: "Click a junction where people can shelter.",
  hazard: "Click the corners of an area that the fire or the water reaches.",
  closed: "Click a road to close it in both directions.",
  reversible: "Click a street whose lanes may be reversed. With none marked, any may be.",
};
const NOUNS = { sources: "a place to leave from", sinks: "an exit", shelters: "a shelter", closed: "closed", reversible: "a road that may be reversed" };
const NEXT = { sources: " Type how many people.", shelters: " Type how many people.", closed: " If it closes later, type when in the list." };

const form = document.getElementById("scenario");
const byId = (id) => document.getElementById(id);
const tool = () => form.elements.tool.value;
const say = (words) => (byId("hint").textContent = words || HINTS[tool()]);

function showWhatApplies() {
  for (const part of form.querySelectorAll("[data-when]")) {
    const [name, ...values] = part.dataset.when.split(" ");
    const field = form.elements[name];
    part.hidden = !values.includes(field.type === "checkbox" ? String(field.checked) : field.value) && !part.querySelector(".invalid-feedback");
  }
  byId("one-side").hidden = tool() !== "closed" || !form.elements.propose;
}
form.addEventListener("change", showWhatApplies);
showWhatApplies();
byId("as-text").open = byId("as-text").contains(document.activeElement);

const [view] = await openMap(byId("map"));
const { network, map } = view;
const entries = JSON.parse(byId("entries").textContent);
network.rename(entries.names);
const marks = new Marks(form, entries.lists);
const inTurn = takeTurns(form, say);
const rows = showLists(marks, view, entries.faulty);
const areas = form.elements.propose && showAreas(marks, view);
const outline = outlineTool(view, say, (corners) => {
  if (!AREAS.includes(tool())) return dialog.offer(corners);
  const name = areas.add(tool(), corners);
  const next = tool() === "hazard" ? "Type when it is reached" : form.elements.census.value ? "The census gives its people" : "Type how many people are in it";
  say(`${name} is drawn. ${next}. Drag a corner to move it.`);
});
const dialog = areaDialog(view, marks, inTurn, tool, say, outline.show);
let newestExit = null;
const outlook = followOutlook(marks, view, ({ populations, unreachable }) => {
  areas?.showCensus(populations);
  rows.flagUnreachable(unreachable);
  if (unreachable.includes(newestExit)) say(`${network.label(network.position("elements", newestExit))} cannot be reached by any open road. Move the exit.`);
  newestExit = null;
  sheet.repaint();
});
const sheet = view.addSheet((pen) => paintMarks(pen, view, marks, areas, outlook));
const showZones = () => marks.areas.zones.length && view.showShape(...marks.areas.zones.map(({ geometry }) => view.shape(geometry)));
uploads(marks, inTurn, ({ fields }) => {
  network.rename(JSON.parse(fields.names));
  marks.adopt(marks.lists);
  if (form.elements.role.value === "zones") showZones();
});

// What a click at this spot would mark.
function target(latLng) {
  const point = view.point(latLng);
  if (AREAS.includes(tool())) return null;
  if (OF_LINKS.includes(tool())) {
    const link = network.nearestLink(point, view.reach(REACH / 2));
    return link === undefined ? null : { label: network.linkLabel(link), link };
  }
  const proposed = tool() === "sinks" ? outlook.exits().map((id) => network.position("elements", id)) : [];
  const element = network.nearestElement(point, view.reach(10), [...positions(marks, network, tool()).map(([at]) => at), ...proposed])
    ?? network.nearestElement(point, view.reach(REACH));
  return element === undefined ? null : { label: network.label(element), elements: [element] };
}

// A road is closed where it is clicked, on both carriageways if it is divided. It may be reversed along its length.
function markRoad(name, { label, link }) {
  const toggle = (links) => mark(name, { label, links }, { toggle: true });
  if (name === "reversible") toggle(network.street(link));
  else if (byId("one-side-box").checked) toggle(network.road(link));
  else inTurn(async () => toggle(await fetchJson(`${form.dataset.road}?link=${link}`)));
}

function mark(name, { label, elements, links }, { toggle }) {
  const ids = links?.map((at) => network.links.id[at]) ?? elements.map((at) => network.elements.id[at]);
  if (name === "sinks" && outlook.exits().includes(ids[0]) && !marks.has(name, ids[0])) {
    if (marks.has("struck", ids[0])) marks.remove("struck", ids);
    else if (toggle) marks.add("struck", [[ids[0], ""]]);
    say(`${label} is ${marks.has("struck", ids[0]) ? "struck out" : "an exit"}.`);
  } else if (!ids.every((id) => marks.has(name, id))) {
    marks.add(name, ids.map((id) => [id, ""]));
    rows.focusNewest(name);
    if (name === "sinks") [newestExit] = ids;
    const caution = WITH_AMOUNTS.includes(name) && network.cutOff.has(elements[0]) ? " It is not joined both ways to the main network." : "";
    say(`${label} is now ${NOUNS[name]}.${NEXT[name] ?? ""}${caution}`);
  } else if (toggle) {
    marks.remove(name, ids);
    say(`${label} is no longer ${NOUNS[name]}.`);
  } else {
    say(`${label} is already ${NOUNS[name]}.`);
  }
}

const tip = L.tooltip({ direction: "top", offset: [0, -8] });
const isBusy = () => outline.isOn() || dialog.isOpen();
map.doubleClickZoom.disable();
map.on("click", ({ latlng }) => {
  if (isBusy()) return;
  view.show({});
  if (AREAS.includes(tool())) {
    const picked = areas.pick(tool(), view.point(latlng));
    return picked ? say(`Drag a corner of ${picked} to move it. To draw inside it, choose Draw an area.`) : outline.startAt(view.point(latlng));
  }
  const found = target(latlng);
  if (!found) say(`There is no ${OF_LINKS.includes(tool()) ? "road" : "junction"} there. Click closer to one.`);
  else if (found.elements) mark(tool(), found, { toggle: true });
  else markRoad(tool(), found);
});
map.on("mousemove", ({ latlng, originalEvent }) => {
  const found = !originalEvent.buttons && !isBusy() && target(latlng);
  if (!found) return tip.remove();
  const [element] = found.elements ?? [];
  const spot = found.elements ? view.latLng([network.elements.x[element], network.elements.y[element]]) : latlng;
  tip.setLatLng(spot).setContent(make("span", {}, found.label)).addTo(map);
});
map.on("mouseout", () => tip.remove());

const find = finders(network);
searchBox(byId("search"), (query) => find[AREAS.includes(tool()) ? "anything" : OF_LINKS.includes(tool()) ? "roads" : "places"](query), (match) => {
  view.show(match);
  if (!AREAS.includes(tool())) mark(tool(), match, { toggle: false });
});

for (const event of ["change", "figure"]) {
  marks.addEventListener(event, () => {
    byId("undo").disabled = !marks.canUndo;
    showWhatApplies();
    sheet.repaint();
  });
}
// A change that failed has left nothing to undo.
byId("undo").addEventListener("click", () => inTurn((succeeded) => {
  if (!succeeded || !marks.canUndo) return;
  marks.undo();
  say("");
}));

function takeUp(name, draws = false) {
  form.elements.tool.value = name;
  dialog.close();
  areas?.choose(null);
  outline.turn(draws);
  showWhatApplies();
}
for (const radio of form.elements.tool) radio.addEventListener("change", () => takeUp(radio.value));
for (const opener of form.querySelectorAll("[data-tool]")) {
  opener.addEventListener("click", () => {
    takeUp(opener.dataset.tool, "draws" in opener.dataset);
    byId("hint").closest(".map-frame").scrollIntoView({ block: "nearest" });
    byId(outline.isOn() ? "in-view" : "search").focus({ preventScroll: true });
  });
}

// Enter after a figure in a row means "done with this one", not "make the plan".
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches(".places input")) return;
  event.preventDefault();
  byId("search").focus({ preventScroll: true });
});

followText(marks, say);
showZones();
say("");
view.ready();
