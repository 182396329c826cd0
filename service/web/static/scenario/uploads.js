// Adding a file of zones, census, hazard or places without leaving the page. The service reads it, and may ask back.

import { button, fetchJson, make } from "../dom.js";
import { WITH_AMOUNTS } from "./marks.js";

// `added` gets the service's answer once the form has taken it.
export function uploads(marks, inTurn, added) {
  const { form } = marks;
  const { places: chooser, role } = form.elements;
  let asking = null; // The button that opened the file chooser.

  function send(files, findings, answers) {
    findings.replaceChildren(make("p", {}, `Reading ${files.map(({ name }) => name).join(", ")}…`));
    inTurn(() => read(files, findings, answers));
  }

  // Gives whether the file was added.
  async function read(files, findings, answers) {
    let body;
    const answer = await marks.askAsTheyStand(() => {
      body = new FormData(form);
      body.delete("places");
      for (const file of files) body.append("places", file);
      for (const [name, value] of Object.entries(answers)) body.set(name, value);
      return fetchJson(form.dataset.upload, { method: "POST", body });
    }).catch((error) => ({ errors: [error.message] }));
    // A list of places or zones that is read again replaces its first reading.
    const before = [...WITH_AMOUNTS, "zones"].includes(answers.role) ? { [answers.role]: body.get(answers.role) } : {};
    const again = (more) => send(files, findings, { ...answers, ...before, ...more });
    if (answer.question) findings.replaceChildren(question(answer.question, again));
    else if (answer.errors) findings.replaceChildren(...answer.errors.map((text) => make("p", { className: "alert alert-danger lines" }, text)));
    else {
      marks.adoptUpload(answer);
      findings.replaceChildren(account(answer));
      if (answer.other_columns) findings.append(question(answer.other_columns, again, answers[answer.other_columns.field]));
      added(answer);
    }
    (findings.querySelector("select") ?? findings).scrollIntoView({ block: "nearest" });
    if (answer.question) findings.querySelector("select").focus();
    return !answer.question && !answer.errors;
  }

  function question({ field, words, why, choices }, reply, chosen) {
    const options = [["", "Choose…"], ...choices].map(([value, text]) => make("option", { value, selected: value === chosen }, text));
    const list = make("select", { className: "form-select form-select-sm", id: "upload-answer" }, ...options);
    return make("div", { className: "question" },
      make("label", { className: "form-label", htmlFor: list.id }, words),
      make("div", { className: "d-flex gap-2" }, list, button("btn btn-primary btn-sm nowrap", "Use this", null, () => (list.value ? reply({ [field]: list.value }) : list.focus()))),
      why && make("p", { className: "form-text" }, why));
  }

  function account({ files, notes }) {
    const items = (warning) => notes.filter((note) => note.warning === warning).map(({ message }) => make("li", { className: warning ? "warning" : "" }, message));
    return make("div", {},
      make("details", {}, make("summary", {}, `${files} is added`), make("ul", { className: "notes mb-0" }, ...items(false))),
      make("ul", { className: "notes mb-0" }, ...items(true)));
  }

  // The file leaves its field, so that making the plan does not add it again.
  function take(findings) {
    const files = [...chooser.files];
    chooser.value = "";
    for (const other of form.querySelectorAll(".findings .question")) other.remove();
    send(files, findings, { role: role.value });
  }

  for (const opener of form.querySelectorAll("[data-upload-of]")) {
    opener.addEventListener("click", () => {
      role.value = opener.dataset.uploadOf;
      chooser.click();
      asking = opener;
    });
  }
  const findings = () => form.querySelector(`[data-upload-of=${role.value}]`).closest(".panel").querySelector(".findings");
  chooser.addEventListener("click", () => (asking = null));
  chooser.addEventListener("change", () => asking && chooser.files.length && take(findings()));
  form.querySelector("[name=action][value=places]").addEventListener("click", (event) => {
    if (!chooser.files.length) return;
    event.preventDefault();
    take(findings());
  });
}
