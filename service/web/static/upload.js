// Dropping files on the upload form, and saying that they are on their way.

const form = document.querySelector("[data-upload]");
const zone = form.querySelector("[data-drop]");
const status = form.querySelector("[role=status]");

// A file dropped beside the zone would otherwise replace the page.
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files") || (event.target.type === "file" && !zone.contains(event.target))) return;
    event.preventDefault();
    zone.classList.toggle("over", name === "dragover");
    if (name !== "drop") return;
    zone.querySelector("input").files = event.dataTransfer.files;
    form.requestSubmit();
  });
}

form.addEventListener("submit", () => (status.textContent = "Sending and reading the files…"));
addEventListener("pageshow", () => (status.textContent = ""));
