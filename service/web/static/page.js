// What every page does: local times, menus that close, focus on a refusal, and parts that update themselves.

const POLL_MS = { first: 300, slowest: 2000 };

function showLocalTimes(root) {
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
  for (const time of root.querySelectorAll("time[datetime]")) time.textContent = format.format(new Date(time.dateTime));
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) if (!menu.contains(except)) menu.open = false;
}

// An element with data-live is replaced by its newer self. When that attribute changes or goes, the page has
// become another page (a job has turned into its result), and is loaded afresh.
async function keepFresh(delay) {
  await new Promise((resolve) => setTimeout(resolve, delay));
  const notice = document.querySelector("[data-offline]");
  const asked = performance.now();
  try {
    const response = await fetch(location.href);
    if (response.status >= 500) throw new Error(response.statusText);
    const newer = new DOMParser().parseFromString(await response.text(), "text/html");
    showLocalTimes(newer);
    for (const part of document.querySelectorAll("[data-live]")) {
      const fresh = newer.getElementById(part.id);
      if (fresh?.dataset.live !== part.dataset.live) return location.reload();
      const inUse = part.contains(document.activeElement) && document.activeElement.matches(":focus-visible");
      if (fresh.innerHTML !== part.innerHTML && !inUse) part.replaceChildren(...fresh.childNodes);
    }
    if (notice) notice.hidden = true;
  } catch {
    if (notice) notice.hidden = false;
  }
  // A page that is slow to make, as a large batch's is, is asked for less often.
  keepFresh(Math.max(Math.min(delay * 1.3, POLL_MS.slowest), 4 * (performance.now() - asked)));
}

// A link to a field opens whatever it is folded into.
function reveal(event) {
  const hash = event.target.closest("a[href^='#']")?.hash;
  const target = hash && document.getElementById(decodeURIComponent(hash.slice(1)));
  for (let fold = target?.closest?.("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

// Blank filters stay out of an address that may be shared.
function dropBlanks({ formData }) {
  for (const [name, value] of [...formData]) if (!value) formData.delete(name);
}

showLocalTimes(document);
document.addEventListener("click", reveal);
for (const form of document.querySelectorAll("[data-tidy]")) form.addEventListener("formdata", dropBlanks);
for (const part of document.querySelectorAll("[data-needs-script]")) part.hidden = false;
for (const button of document.querySelectorAll("[data-print]")) button.addEventListener("click", () => print());
document.querySelector("[data-focus]")?.focus();
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  event.target.closest("details.menu")?.querySelector("summary").focus();
  closeMenus(null);
});
if (document.querySelector("[data-live]")) keepFresh(POLL_MS.first);
