// The batch form: it counts its jobs while it is being filled in.

import { preview, whenSettled } from "./dom.js";

const form = document.getElementById("batch");
const count = whenSettled(
  () => preview(form.dataset.count, form),
  (answer) => (document.getElementById("count").textContent = answer.words ?? answer.error),
);

form.addEventListener("input", count);
for (const button of form.querySelectorAll("[data-fill]")) {
  button.addEventListener("click", () => {
    form.elements[button.dataset.fill].value = button.value;
    count();
  });
}
count();
