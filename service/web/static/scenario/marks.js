// What is marked: four lists of [id, amount as typed]. The form's text boxes hold the truth, and are kept in step.

export const ROLES = ["sources", "sinks", "shelters"];
export const WITH_AMOUNTS = ["sources", "shelters"];

const NEEDS_QUOTES = /[,;"\x00-\x1f]|^\s|\s$/;

export class Marks extends EventTarget {
  #earlier = [];

  constructor(form, lists) {
    super();
    Object.assign(this, { form, lists });
  }

  get canUndo() {
    return this.#earlier.length > 0;
  }

  has(name, id) {
    return this.lists[name].some(([other]) => other === id);
  }

  // Adds entries to a list. A place has one role, so it leaves any other.
  add(name, entries) {
    const ids = new Set(entries.map(([id]) => id));
    this.#change(() => {
      for (const other of name === "closed" ? [name] : ROLES) this.lists[other] = this.lists[other].filter(([id]) => !ids.has(id));
      this.lists[name] = this.lists[name].concat(entries);
      if (name === "shelters") this.form.elements.all_shelters.checked = false;
    });
  }

  remove(name, ids) {
    const going = new Set(ids);
    this.#change(() => (this.lists[name] = this.lists[name].filter(([id]) => !going.has(id))));
  }

  moveUp(name, at) {
    this.#change(() => this.lists[name].splice(at - 1, 0, ...this.lists[name].splice(at, 1)));
  }

  setAmount(name, at, amount) {
    this.lists[name][at][1] = amount.trim();
    this.#write();
    this.dispatchEvent(new Event("amount"));
  }

  // Takes the lists as the service read them from the text boxes, which are left as they were typed.
  adopt(lists) {
    this.lists = lists;
    this.dispatchEvent(new Event("change"));
  }

  undo() {
    [this.lists, this.form.elements.all_shelters.checked] = this.#earlier.pop();
    this.#write();
    this.dispatchEvent(new Event("change"));
  }

  #change(apply) {
    this.#earlier.push([structuredClone(this.lists), this.form.elements.all_shelters.checked]);
    apply();
    this.#write();
    this.dispatchEvent(new Event("change"));
  }

  // As service/web/forms/lists.py reads them.
  #write() {
    const line = ([id, amount]) => (NEEDS_QUOTES.test(id) ? JSON.stringify(id) : id) + (amount ? `, ${amount}` : "");
    for (const [name, entries] of Object.entries(this.lists)) this.form.elements[name].value = entries.map(line).join("\n");
  }
}
