// The lists as text: the service reads what is typed, and the rows and the map follow.

import { preview, whenSettled } from "../dom.js";

// What would write the lists as they were over the text.
const STALE = ".map-frame, .places, #proposed, .layer-row";

export function followText(marks, say) {
  const { form } = marks;
  const boxes = [...document.getElementById("as-text").querySelectorAll("textarea")];
  const hold = (held) => form.querySelectorAll(STALE).forEach((part) => (part.inert = held));

  const read = whenSettled(() => marks.askAsTheyStand(() => preview(form.dataset.lists, form)), (lists) => {
    hold(false);
    if (lists.error) say(`The map does not show what you typed, and marking anything on it would replace that. ${lists.error}`);
    else marks.adopt(lists);
  });

  function typed() {
    hold(true);
    read();
  }

  for (const box of boxes) box.addEventListener("input", typed);
  // Text may have been typed while the map was loading.
  if (boxes.some((box) => box.value !== box.defaultValue)) typed();
}
