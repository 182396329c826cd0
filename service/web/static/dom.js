// Building elements and talking to the service. Text is always set as text, never as markup.

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function button(className, text, ariaLabel, act) {
  const it = make("button", { type: "button", className, ariaLabel, title: ariaLabel ?? "" }, text);
  it.addEventListener("click", act);
  return it;
}

// Replaces a list's rows. Someone who is typing into one goes on in the new field with the same `key`.
export function replaceRows(list, rows) {
  const typing = list.contains(document.activeElement) && document.activeElement;
  const { key, selectionStart, selectionEnd } = typing;
  list.replaceChildren(...rows);
  const field = key && [...list.querySelectorAll("input")].find((each) => each.key === key);
  if (!field) return;
  field.focus({ preventScroll: true });
  field.setSelectionRange(selectionStart, selectionEnd);
}

export async function fetchJson(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`The service answered ${response.status}.`);
  return response.json();
}

// Posts a form's entries, without its files, for a preview.
export function preview(url, form, more = {}) {
  const body = new FormData();
  for (const [name, value] of new FormData(form)) if (typeof value === "string") body.append(name, value);
  for (const [name, value] of Object.entries(more)) body.set(name, value);
  return fetchJson(url, { method: "POST", body });
}

// Calls `work` once typing pauses, and hands `show` only the newest answer.
export function whenSettled(work, show, delay = 250) {
  let timer;
  let newest = 0;
  return () => {
    clearTimeout(timer);
    const mine = ++newest;
    timer = setTimeout(async () => {
      const answer = await work().catch((error) => ({ error: error.message }));
      if (mine === newest) show(answer);
    }, delay);
  };
}
