// A link to another page of a table, or to another curve, replaces only its own section.

const newest = new Map();

async function swap(section, url) {
  const focused = section.contains(document.activeElement) && (document.activeElement.dataset.name ?? "");
  newest.set(section, url);
  section.ariaBusy = "true";
  const response = await fetch(url).catch(() => null);
  const page = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html");
  if (newest.get(section) !== url) return;
  if (response?.status === 202) {
    // A worker is making it, and the answer says how far that is.
    section.querySelector("#unready")?.remove();
    section.append(Object.assign(page.getElementById("unready"), { className: "mt-2" }));
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return newest.get(section) === url ? swap(section, url) : undefined;
  }
  section.ariaBusy = null;
  const fresh = page && page.getElementById(section.id);
  if (!fresh) return false;
  section.replaceChildren(...fresh.childNodes);
  delete section.dataset.later;
  section.dispatchEvent(new Event("swapped"));
  if (focused !== false) (section.querySelector(`[data-name="${focused}"]`) ?? section.querySelector("[aria-current], a"))?.focus();
  return true;
}

export function swapInPlace() {
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("[data-swaps] a[href]");
    if (!link || link.hash || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const section = link.pathname.endsWith("/arrivals") ? document.getElementById("arrivals") : link.closest("[data-swaps]");
    // If it fails, the page itself will say why.
    if ((await swap(section, link.href)) === false) location.assign(link.href);
  });
  for (const section of document.querySelectorAll("[data-later]")) {
    const watch = new IntersectionObserver(([{ isIntersecting }]) => {
      if (!isIntersecting) return;
      watch.disconnect();
      if (!newest.has(section)) swap(section, section.dataset.later);
    });
    watch.observe(section);
  }
}
