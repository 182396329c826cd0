// The marked places and roads as rows, each with its number of people and a way to remove it.

import { make } from "../dom.js";
import { counted, figure } from "../wording.js";
import { WITH_AMOUNTS } from "./marks.js";

const MOST_ROWS = 600;
const AMOUNT_WORDS = { sources: "People at", shelters: "Room at" };

export function showLists(marks, view, faulty) {
  const { network } = view;
  const sections = Object.fromEntries([...document.querySelectorAll("[data-list]")].map((it) => [it.dataset.list, it]));
  const wrong = new Set(Object.entries(faulty).flatMap(([name, rows]) => rows.map((at) => `${name} ${marks.lists[name][at]}`)));

  function button(className, text, ariaLabel, act) {
    const it = make("button", { type: "button", className, ariaLabel, title: ariaLabel }, text);
    it.addEventListener("click", act);
    return it;
  }

  // After a row goes or moves, the focus stays where the work is.
  function refocus(name, at, selector) {
    const rows = sections[name].querySelector(".places").children;
    (rows[Math.min(at, rows.length - 1)]?.querySelector(selector) ?? sections[name].querySelector("summary")).focus();
  }

  function row(name, [id, amount], at) {
    const part = name === "closed" ? "links" : "elements";
    const position = network.position(part, id);
    const known = position !== undefined;
    const label = !known ? id : name === "closed" ? network.linkLabel(position) : network.label(position);
    const title = button("link-button", label, null, () => known && view.show({ [part]: [position] }));
    title.title = `${label} (${id})`;
    if (!known) title.append(" ", make("span", { className: "state failed" }, "not in the network"));
    else if (name === "closed") title.append(" ", make("span", { className: "term" }, `link ${id}`));
    const item = make("li", {}, title);
    if (WITH_AMOUNTS.includes(name)) {
      const input = make("input", { className: "form-control form-control-sm", value: amount, placeholder: "no limit", inputMode: "decimal", ariaLabel: `${AMOUNT_WORDS[name]} ${label}` });
      input.classList.toggle("is-invalid", wrong.has(`${name} ${[id, amount]}`));
      input.addEventListener("input", () => marks.setAmount(name, at, input.value));
      item.append(input);
    }
    if (name === "shelters" && marks.form.elements.priority.value === "listed") {
      item.append(Object.assign(button("remove", "↑", `Move ${label} up`, () => {
        marks.moveUp(name, at);
        refocus(name, at - 1, ".remove:enabled");
      }), { disabled: !at }));
    }
    item.append(button("remove", "×", `Remove ${label}`, () => {
      marks.remove(name, [id]);
      refocus(name, at, ".remove:last-child");
    }));
    return item;
  }

  function showTotals() {
    for (const [name, entries] of Object.entries(marks.lists)) {
      const amounts = entries.map(([, amount]) => (/^\d+(,\d{3})*(\.\d+)?$/.test(amount) ? Number(amount.replaceAll(",", "")) : NaN));
      const sum = amounts.reduce((a, b) => a + b, 0);
      const people = WITH_AMOUNTS.includes(name) && !Number.isNaN(sum) ? `${figure(sum)} people in ` : "";
      sections[name].querySelector("[data-total]").textContent = entries.length ? `${people}${figure(entries.length)}` : "none";
    }
  }

  function showRows() {
    for (const [name, entries] of Object.entries(marks.lists)) {
      const list = sections[name].querySelector(".places");
      list.replaceChildren(...entries.slice(0, MOST_ROWS).map((entry, at) => row(name, entry, at)));
      if (entries.length > MOST_ROWS) list.append(make("li", { className: "term" }, `And ${counted(entries.length - MOST_ROWS, "other")}; edit those as text.`));
      list.hidden = !entries.length;
    }
    showTotals();
  }

  for (const section of Object.values(sections)) {
    const details = section.querySelector("details");
    details.open = details.contains(document.activeElement);
  }
  marks.addEventListener("change", showRows);
  marks.addEventListener("amount", showTotals);
  for (const radio of marks.form.elements.priority) radio.addEventListener("change", showRows);
  showRows();

  return {
    focusNewest(name) {
      sections[name].querySelector(".places li:last-child input")?.focus({ preventScroll: true });
    },
    revealNewest(name) {
      const list = sections[name].querySelector(".places");
      list.scrollTop = list.scrollHeight;
    },
  };
}
