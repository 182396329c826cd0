// The marked places and roads as rows, each with its figure and a way to remove it.

import { button, make, replaceRows } from "../dom.js";
import { counted, figure } from "../wording.js";
import { OF_LINKS, ROLES, WITH_AMOUNTS } from "./marks.js";

const MOST_ROWS = 600;
const MOST_PIECES = 10; // Of road, each with a row of its own. More are listed street by street.
const FIGURES = { sources: ["People at", "no limit"], shelters: ["Room at", "no limit"], closed: ["Closing time of", "from the start"] };

export const section = (name) => document.querySelector(`[data-list=${name}]`);

// A number of people as it was typed, or NaN.
export const typedNumber = (text) => (/^\d+(,\d{3})*(\.\d+)?$/.test(text) ? Number(text.replaceAll(",", "")) : NaN);

// After a row goes or moves, the focus stays where the work is.
export function refocus(name, at, selector) {
  const rows = section(name).querySelector(".places").children;
  (rows[Math.min(at, rows.length - 1)]?.querySelector(selector) ?? section(name).querySelector("[data-tool]")).focus();
}

export function showLists(marks, view, faulty) {
  const { network } = view;
  const names = [...ROLES, ...OF_LINKS].filter(section);
  const wrong = new Set(Object.entries(faulty).flatMap(([name, rows]) => rows.map((at) => `${name} ${marks.lists[name][at]}`)));
  let unreachable = new Set();

  // Each row's entries. The two directions of a road share a row, and so does a whole street in a long list.
  function grouped(name) {
    const entries = marks.lists[name];
    if (!OF_LINKS.includes(name)) return entries.map((entry) => [entry]);
    const { tail, head } = network.links;
    const by = (key) => [...Map.groupBy(entries, ([id, time]) => {
      const link = network.position("links", id);
      return link === undefined ? id : `${key(link)} ${time}`;
    }).values()];
    const piece = (link) => [tail[link], head[link]].sort();
    const pieces = by(piece);
    return pieces.length > MOST_PIECES || name === "reversible" ? by((link) => network.links.name[link] || piece(link)) : pieces;
  }

  function row(name, entries, at) {
    const [[id, amount]] = entries;
    const part = OF_LINKS.includes(name) ? "links" : "elements";
    const positions = entries.map(([each]) => network.position(part, each));
    const known = positions[0] !== undefined;
    const label = !known ? id : part === "links" ? network.linkLabel(positions[0]) : network.label(positions[0]);
    const title = button("link-button", label, null, () => known && view.show({ [part]: positions }));
    title.title = `${label} (${id})`;
    const item = make("li", {}, title);
    if (!known) item.append(make("span", { className: "state failed" }, "not in the network"));
    else if (part === "links") title.append(" ", make("span", { className: "term" }, extent(positions)));
    if (name === "sinks") item.append(Object.assign(make("span", { className: "state failed", hidden: !unreachable.has(id) }, "cannot be reached"), { flags: id }));
    if (FIGURES[name]) {
      const [words, placeholder] = FIGURES[name];
      const input = make("input", { className: "form-control form-control-sm", key: id, value: amount, placeholder, inputMode: part === "links" ? "text" : "decimal", ariaLabel: `${words} ${label}` });
      input.classList.toggle("is-invalid", wrong.has(`${name} ${[id, amount]}`));
      input.addEventListener("input", () => marks.type(() => entries.forEach((entry) => (entry[1] = input.value.trim()))));
      item.append(input);
    }
    if (name === "shelters" && marks.hasHazard) item.append(withstands(id, label));
    if (name === "shelters" && marks.form.elements.priority.value === "listed") {
      item.append(Object.assign(button("remove", "↑", `Move ${label} up`, () => {
        marks.moveUp(name, at);
        refocus(name, at - 1, ".remove:enabled");
      }), { disabled: !at }));
    }
    item.append(button("remove", "×", `Remove ${label}`, () => {
      marks.remove(name, entries.map(([each]) => each));
      refocus(name, at, ".remove:last-child");
    }));
    return item;
  }

  function withstands(id, label) {
    const box = make("input", { type: "checkbox", className: "form-check-input", checked: marks.isSafe(id), ariaLabel: `${label} is safe from the hazard` });
    box.addEventListener("change", () => marks.setSafe(id, box.checked));
    return make("label", { className: "term d-flex align-items-center gap-1", title: "It withstands the hazard, so it stays in use" }, box, "safe");
  }

  function extent(links) {
    if (links.length === 1) return `towards ${network.label(network.links.head[links[0]])}`;
    return network.road(links[0]).includes(links[1]) && links.length === 2 ? "both ways" : counted(links.length, "link");
  }

  function showTotals() {
    for (const name of names.filter((each) => each !== "sinks")) {
      const entries = marks.lists[name];
      const sum = entries.reduce((total, [, amount]) => total + typedNumber(amount), 0);
      const people = WITH_AMOUNTS.includes(name) && !Number.isNaN(sum) ? `${name === "shelters" ? `room for ${figure(sum)}` : `${figure(sum)} people`} in ` : "";
      const size = OF_LINKS.includes(name) ? counted(entries.length, "link") : figure(entries.length);
      section(name).querySelector("[data-total]").textContent = entries.length ? people + size : name === "reversible" ? "any road" : "none";
    }
  }

  function showRows() {
    for (const name of names) {
      const [list, rows] = [section(name).querySelector(".places"), grouped(name)];
      replaceRows(list, rows.slice(0, MOST_ROWS).map((entries, at) => row(name, entries, at)));
      if (rows.length > MOST_ROWS) list.append(make("li", { className: "term" }, `And ${counted(rows.length - MOST_ROWS, "other")}; edit those as text.`));
      list.hidden = !rows.length;
    }
    showTotals();
  }

  marks.addEventListener("change", showRows);
  marks.addEventListener("figure", showTotals);
  for (const radio of marks.form.elements.priority) radio.addEventListener("change", showRows);
  showRows();

  return {
    focusNewest(name) {
      const list = section(name).querySelector(".places");
      list.scrollTop = list.scrollHeight;
      if (WITH_AMOUNTS.includes(name)) list.querySelector("li:last-child input")?.focus({ preventScroll: true });
    },
    flagUnreachable(ids) {
      unreachable = new Set(ids);
      for (const flag of section("sinks").querySelectorAll(".state")) if (flag.flags) flag.hidden = !unreachable.has(flag.flags);
    },
  };
}
