// The zones and the drawn hazard: a row for each, and handles on the corners of the one that is chosen.

import { button, make, replaceRows } from "../dom.js";
import { holds, middle } from "../map/shapes.js";
import { figure } from "../wording.js";
import { refocus, section, typedNumber } from "./lists.js";
import { AREAS } from "./marks.js";

const MOST_HANDLES = 80;

export function showAreas(marks, view) {
  const handles = L.layerGroup().addTo(view.map);
  let chosen = null; // A list's name and a position in it.
  let counted = []; // Each zone's people by the census.

  const title = (name, at) => marks.areas[name][at].name || `${name === "zones" ? "Zone" : "Area"} ${at + 1}`;

  function input(area, key, ariaLabel, placeholder, inputMode = "text") {
    const it = make("input", { className: `form-control form-control-sm ${key}`, value: area[key] ?? "", ariaLabel, placeholder, inputMode });
    it.addEventListener("input", () => marks.type(() => (area[key] = it.value.trim())));
    return it;
  }

  function row(name, area, at) {
    const label = title(name, at);
    const cells = name === "zones"
      ? [input(area, "name", `Name of zone ${at + 1}`, label), input(area, "population", `People in ${label}`, "", "decimal"), input(area, "start", `When ${label} is told to leave`, "at once")]
      : [button("link-button", label, null, () => view.showShape(view.shape(area.geometry))), input(area, "at", `When the hazard reaches ${label}`, "at once")];
    cells.forEach((cell, column) => (cell.key = `${at} ${column}`));
    const item = make("li", {}, ...cells, button("remove", "×", `Remove ${label}`, () => {
      marks.change(() => marks.areas[name].splice(at, 1));
      refocus(name, at, ".remove");
    }));
    const unseen = [area.share != null && area.share !== 1 && `${figure(100 * area.share)}% of them leave`, area.departure && "it has its own departure curve"].filter(Boolean);
    if (unseen.length) item.append(make("span", { className: "term w-100" }, `As its file says, ${unseen.join(", and ")}.`));
    item.addEventListener("focusin", () => choose(name, at));
    return item;
  }

  function showRows() {
    for (const name of AREAS) {
      const list = section(name).querySelector(".places");
      const heads = name === "zones" ? ["Name", "People", "Told to leave"] : ["", "Reached after"];
      replaceRows(list, marks.areas[name].map((area, at) => row(name, area, at)));
      list.hidden = !marks.areas[name].length;
      section(name).querySelector(".heads")?.remove();
      if (!list.hidden) list.before(make("div", { className: "heads", ariaHidden: "true" }, ...heads.map((text) => make("span", {}, text))));
    }
    if (chosen && !marks.areas[chosen[0]][chosen[1]]) chosen = null;
    showHandles();
    showTotals();
  }

  const people = (at) => {
    const { population } = marks.areas.zones[at];
    return population ? typedNumber(String(population)) : (counted[at] ?? NaN);
  };

  function showTotals() {
    const { zones, hazard } = marks.areas;
    const sum = zones.reduce((total, _, at) => total + people(at), 0);
    section("zones").querySelector("[data-total]").textContent = !zones.length ? "none" : `${Number.isNaN(sum) ? "" : `${figure(Math.round(sum))} people in `}${zones.length}`;
    section("zones").querySelectorAll(".population").forEach((box, at) => (box.placeholder = counted[at] == null ? "how many?" : figure(Math.round(counted[at]))));
    const any = hazard.length || marks.form.elements.hazard_layer.value;
    section("hazard").querySelector("[data-total]").textContent = any ? "" : "none";
    document.getElementById("margin-field").hidden = !any;
  }

  function choose(name, at) {
    if (String(chosen) === String(name && [name, at])) return;
    chosen = name ? [name, at] : null;
    showHandles();
  }

  // A corner is dragged to move it. Dragging the small handle between two corners adds one.
  function showHandles() {
    handles.clearLayers();
    const area = chosen && marks.areas[chosen[0]][chosen[1]];
    if (area?.geometry.type !== "Polygon" || area.geometry.coordinates[0].length > MOST_HANDLES) return;
    const corners = area.geometry.coordinates[0].slice(0, -1);
    const handle = (corner, className, moved) => {
      const marker = L.marker(view.latLng(view.pointAt(corner)), { draggable: true, keyboard: false, icon: L.divIcon({ className, iconSize: [14, 14] }) });
      marker.addTo(handles).on("dragend", () => marks.change(() => {
        const ring = moved(view.coordinates(view.point(marker.getLatLng())));
        area.geometry = { type: "Polygon", coordinates: [[...ring, ring[0]], ...area.geometry.coordinates.slice(1)] };
        delete area.spread; // That was worked out for the old outline.
      }));
    };
    corners.forEach((corner, at) => {
      handle(middle([corner, corners.at(at - 1)]), "handle between", (to) => corners.toSpliced(at, 0, to));
      handle(corner, "handle", (to) => corners.with(at, to));
    });
  }

  function freshName() {
    const taken = new Set(marks.areas.zones.map(({ name }) => name));
    for (let at = 0; ; at++) {
      const name = `Zone ${at < 26 ? String.fromCharCode(65 + at) : at + 1}`;
      if (!taken.has(name)) return name;
    }
  }

  function focus(name, at) {
    choose(name, at);
    section(name).querySelector(".places").children[at].querySelector(".population, .at").focus({ preventScroll: innerWidth < 992 });
  }

  marks.addEventListener("change", showRows);
  marks.addEventListener("figure", showTotals);
  showRows();

  return {
    title,
    people,
    choose,
    add(name, outline) {
      const ring = [...outline, outline[0]].map((point) => view.coordinates(point));
      marks.change(() => marks.areas[name].push({ ...(name === "zones" && { name: freshName() }), geometry: { type: "Polygon", coordinates: [ring] } }));
      focus(name, marks.areas[name].length - 1);
      return title(name, marks.areas[name].length - 1);
    },
    // Chooses the area at a point, and gives its name.
    pick(name, point) {
      const at = marks.areas[name].findLastIndex(({ geometry }) => holds(view.shape(geometry), point));
      if (at < 0) return choose(null);
      focus(name, at);
      return title(name, at);
    },
    showCensus(populations) {
      counted = populations;
      showTotals();
    },
  };
}
