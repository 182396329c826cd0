// Typing a path system: the diagram follows the table.

import { make, preview, whenSettled } from "./dom.js";
import { paintNodes } from "./map/roads.js";
import { View } from "./map/view.js";

const form = document.getElementById("typed");
const box = document.getElementById("map");
const verdict = document.getElementById("verdict");
let view;

const redraw = whenSettled(() => preview(form.dataset.preview, form), (answer) => {
  verdict.textContent = answer.error ? `Not drawn yet. ${answer.error}` : "The diagram follows what you type.";
  if (answer.error) return;
  view?.map.remove();
  view = new View(box, answer);
  if (answer.diagram) view.addSheet(paintNodes);
  view.ready();
});

// There is always a blank row at the foot of the table.
function growTable() {
  const body = form.querySelector("tbody");
  const inputs = [...body.lastElementChild.querySelectorAll("input")];
  if (!inputs.some((input) => input.value)) return;
  const row = body.children.length;
  body.append(make("tr", {}, ...inputs.map(({ name, placeholder, ariaLabel }) => make("td", {}, make("input", {
    className: "form-control form-control-sm",
    name: name.replace(/\d+$/, row),
    ariaLabel: ariaLabel.replace(/\d+$/, row + 1),
    placeholder,
  })))));
}

form.querySelector("[value=more]").hidden = true;
form.addEventListener("input", growTable);
form.addEventListener("input", redraw);
growTable();
redraw();
