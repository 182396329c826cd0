// What is marked. The form's fields hold the truth, and are kept in step: `lists` of [id, figure as typed] in text
// boxes, and the outlined `areas` as JSON.

export const ROLES = ["sources", "sinks", "shelters"];
export const WITH_AMOUNTS = ["sources", "shelters"];
export const OF_LINKS = ["closed", "reversible"];
export const AREAS = ["zones", "hazard"];

const LAYERS = ["census", "hazard_layer", "kept"];
const NEEDS_QUOTES = /[,;"\x00-\x1f]|^\s|\s$/;

// "change" says that rows came or went, and "figure" that something was typed into one.
export class Marks extends EventTarget {
  #earlier = [];

  constructor(form, lists) {
    super();
    Object.assign(this, { form, lists, areas: {} });
    for (const name of AREAS) this.areas[name] = JSON.parse(form.elements.namedItem(name).value || "[]");
  }

  get canUndo() {
    return this.#earlier.length > 0;
  }

  has(name, id) {
    return this.lists[name].some(([other]) => other === id);
  }

  get hasHazard() {
    return this.areas.hazard.length > 0 || Boolean(this.form.elements.hazard_layer.value);
  }

  get #kept() {
    return JSON.parse(this.form.elements.kept.value || "{}");
  }

  isSafe(shelter) {
    return Boolean(this.#kept.shelters?.[shelter]?.safe);
  }

  setSafe(shelter, safe) {
    const kept = this.#kept;
    this.type(() => (this.form.elements.kept.value = JSON.stringify({ ...kept, shelters: { ...kept.shelters, [shelter]: { safe } } })));
  }

  // Adds entries to a list. A place has one role, so it leaves any other.
  add(name, entries) {
    const ids = new Set(entries.map(([id]) => id));
    this.change(() => {
      for (const other of ROLES.includes(name) ? ROLES : [name]) this.lists[other] = this.lists[other].filter(([id]) => !ids.has(id));
      this.lists[name] = this.lists[name].concat(entries);
      if (name === "shelters") this.form.elements.all_shelters.checked = false;
      if (name === "reversible") this.form.elements.contraflow.checked = true;
    });
  }

  remove(name, ids) {
    const going = new Set(ids);
    this.change(() => (this.lists[name] = this.lists[name].filter(([id]) => !going.has(id))));
  }

  moveUp(name, at) {
    this.change(() => this.lists[name].splice(at - 1, 0, ...this.lists[name].splice(at, 1)));
  }

  // An answer that replaces the marks would lose what was marked while it was on its way, so `ask` is then repeated.
  async askAsTheyStand(ask) {
    const { elements } = this.form;
    const fields = () => JSON.stringify([elements.all_shelters.checked, ...[...Object.keys(this.lists), ...AREAS, ...LAYERS].map((name) => elements[name].value)]);
    for (;;) {
      const [asked, answer] = [fields(), await ask()];
      if (asked === fields()) return answer;
    }
  }

  // Takes the lists as the service read them from the text boxes, which are left as they were typed.
  adopt(lists) {
    this.lists = lists;
    this.dispatchEvent(new Event("change"));
  }

  // Takes the form as the service gave it back after an upload.
  adoptUpload({ lists, fields }) {
    this.change(() => {
      this.lists = lists;
      for (const name of AREAS) this.areas[name] = JSON.parse(fields[name] || "[]");
      for (const name of [...LAYERS, "names"]) this.form.elements[name].value = fields[name];
      this.form.elements.all_shelters.checked = Boolean(fields.all_shelters);
    });
  }

  undo() {
    const { elements } = this.form;
    let layers;
    [[this.lists, this.areas], layers, elements.all_shelters.checked] = this.#earlier.pop();
    LAYERS.forEach((name, at) => (elements[name].value = layers[at]));
    this.#announce("change");
  }

  // Makes a change that can be undone.
  change(apply) {
    const { elements } = this.form;
    this.#earlier.push([structuredClone([this.lists, this.areas]), LAYERS.map((name) => elements[name].value), elements.all_shelters.checked]);
    apply();
    this.#announce("change");
  }

  // Notes what is being typed into a row.
  type(apply) {
    apply();
    this.#announce("figure");
  }

  #announce(event) {
    // As service/web/forms/lists.py reads them.
    for (const [name, entries] of Object.entries(this.lists)) {
      const before = name === "closed" ? " from " : ", ";
      const line = ([id, amount]) => (NEEDS_QUOTES.test(id) ? JSON.stringify(id) : id) + (amount ? before + amount : "");
      this.form.elements[name].value = entries.map(line).join("\n");
    }
    for (const name of AREAS) this.form.elements[name].value = this.areas[name].length ? JSON.stringify(this.areas[name]) : "";
    this.dispatchEvent(new Event(event));
  }
}
