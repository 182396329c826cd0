// Every plan on the page as a map. Maps of one network move together, and share one scale of widths.

import { openPlan } from "./map/plan.js";

const plans = await Promise.all([...document.querySelectorAll("[data-plan]")].map(openPlan));
const [first, second] = plans;

if (second && first.view.box.dataset.geometry === second.view.box.dataset.geometry) {
  const largest = Math.max(first.data.largest_volume, second.data.largest_volume);
  const home = first.view.home.map((edge, at) => Math[at < 2 ? "min" : "max"](edge, second.view.home[at]));
  let following = false;
  for (const [leader, follower] of [[first, second], [second, first]]) {
    leader.data.largest_volume = largest;
    leader.view.goHome(home);
    leader.view.map.on("moveend", () => {
      if (following) return;
      following = true;
      follower.view.map.setView(leader.view.map.getCenter(), leader.view.map.getZoom(), { animate: false });
      following = false;
    });
  }
}
