// What follows from the marks, as the service works it out: each zone's people, the exits to propose, and cautions.

import { button, make, preview, whenSettled } from "../dom.js";
import { figure } from "../wording.js";
import { section } from "./lists.js";

// `changed` is called with each new outlook.
export function followOutlook(marks, view, changed) {
  const { form } = marks;
  const { network } = view;
  const byId = (id) => document.getElementById(id);
  let outlook = { exits: [], unreachable: [], populations: [], cautions: [], layers: {} };
  let [bands, bandsOf] = [[], ""];

  function exitRow(id) {
    const at = network.position("elements", id);
    const box = make("input", { className: "form-check-input", type: "checkbox", checked: !marks.has("struck", id), ariaLabel: `Use the exit ${network.label(at)}` });
    box.addEventListener("change", () => (box.checked ? marks.remove("struck", [id]) : marks.add("struck", [[id, ""]])));
    return Object.assign(make("li", {}, box, button("link-button", network.label(at), null, () => view.show({ elements: [at] }))), { exit: id });
  }

  function show() {
    const list = byId("proposed");
    if (list && String([...list.children].map(({ exit }) => exit)) !== String(outlook.exits)) list.replaceChildren(...outlook.exits.map(exitRow));
    for (const row of list?.children ?? []) row.classList.toggle("struck", !(row.firstChild.checked = !marks.has("struck", row.exit)));
    if (list) list.hidden = !outlook.exits.length;
    const open = new Set([...outlook.exits.filter((id) => !marks.has("struck", id)), ...marks.lists.sinks.map(([id]) => id)]);
    section("sinks").querySelector("[data-total]").textContent = open.size ? figure(open.size) : "none";
    byId("cautions").replaceChildren(...outlook.cautions.map((words) => make("li", { className: "warning" }, words)));
    for (const row of form.querySelectorAll(".layer-row")) {
      const name = row.id.replace("-row", "");
      row.hidden = !form.elements[name].value;
      row.querySelector("span").textContent = outlook.layers[name] ?? "…";
    }
  }

  async function ask() {
    const layer = form.elements.hazard_layer.value;
    return { ...(await preview(form.dataset.outlook, form, layer === bandsOf ? {} : { bands: "true" })), layer };
  }

  const refresh = whenSettled(ask, (answer) => {
    if (answer.error) return;
    if (answer.bands) [bands, bandsOf] = [answer.bands, answer.layer];
    outlook = answer;
    network.rename(answer.names);
    show();
    changed(outlook);
  });

  function update() {
    show();
    refresh();
  }

  for (const row of form.querySelectorAll(".layer-row")) {
    row.querySelector("button").addEventListener("click", () => marks.change(() => (form.elements[row.id.replace("-row", "")].value = "")));
  }
  for (const event of ["change", "figure"]) marks.addEventListener(event, update);
  for (const name of ["propose", "margin", "contraflow"]) form.elements[name]?.addEventListener("change", update);
  update();

  return { exits: () => outlook.exits, bands: () => (form.elements.hazard_layer.value ? bands : []) };
}
