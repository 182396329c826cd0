// Marking many places or roads at once, in an outline. The service says which they are.

import { preview } from "../dom.js";
import { counted } from "../wording.js";
import { OF_LINKS, WITH_AMOUNTS } from "./marks.js";

const USUAL_PLACES = 25;
const AMOUNT_LABELS = { sources: "People in the whole area", shelters: "Room in the whole area" };

export function areaDialog(view, marks, inTurn, tool, say, showOutline) {
  const byId = (id) => document.getElementById(id);
  const [dialog, amount, most] = ["area", "area-amount", "area-most"].map(byId);
  const noun = (name) => (OF_LINKS.includes(name) ? "link" : "junction");
  let newest = null; // The last outline that was drawn, with its tool.
  const ask = (more) => preview(marks.form.dataset.area, marks.form, more);

  function close() {
    if (dialog.hidden) return;
    if (dialog.contains(document.activeElement)) byId("draw").focus({ preventScroll: true });
    dialog.hidden = true;
    showOutline([]);
  }

  async function offer(polygon) {
    const name = tool();
    const drawn = (newest = { tool: name, outline: JSON.stringify(polygon.map((point) => view.coordinates(point))) });
    const found = await ask(drawn).catch((error) => ({ error: error.message }));
    if (drawn !== newest || name !== tool()) return;
    if (found.error) return say(`The area was not read, so draw it again. ${found.error}`);
    if (!found.length) return say("There is nothing to mark in that area.");
    showOutline(polygon);
    byId("area-title").textContent = `${counted(found.length, noun(name))} in the area`;
    byId("area-amount-field").hidden = byId("area-most-field").hidden = !WITH_AMOUNTS.includes(name);
    amount.labels[0].textContent = AMOUNT_LABELS[name] ?? "";
    Object.assign(most, { max: found.length, value: Math.min(found.length, USUAL_PLACES) });
    amount.value = "";
    dialog.hidden = false;
    (WITH_AMOUNTS.includes(name) ? amount : byId("area-add")).focus({ preventScroll: true });
  }

  function accept() {
    const drawn = newest;
    const counts = WITH_AMOUNTS.includes(drawn.tool);
    if (counts && !(amount.reportValidity() && most.reportValidity())) return;
    const asked = { ...drawn, ...(counts && { most: most.value, amount: amount.value }) };
    inTurn(async () => {
      const chosen = await ask(asked);
      marks.add(drawn.tool, chosen);
      if (drawn === newest) close();
      say(`Marked ${counted(chosen.length, noun(drawn.tool))}.`);
    });
  }

  byId("area-add").addEventListener("click", accept);
  for (const id of ["area-cancel", "draw"]) byId(id).addEventListener("click", close);
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    // The focus moves to a button, which the same key would go on to press.
    event.preventDefault();
    accept();
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());

  return { offer, close, isOpen: () => !dialog.hidden };
}
