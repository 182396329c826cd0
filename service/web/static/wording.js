// Numbers and times as the server writes them.

export function figure(value) {
  return value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 100 ? 1 : 0 });
}

export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(ticks, units) {
  if (units === "steps") return counted(ticks, "step");
  const parts = [[Math.floor(ticks / 3600), "h"], [Math.floor(ticks / 60) % 60, "min"], [ticks % 60, "s"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ") || "0 s";
}

export function rate(value, units) {
  return `${figure(value)} ${units === "steps" ? "per step" : "vehicles/h"}`;
}
