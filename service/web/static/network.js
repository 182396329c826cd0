// A network's page: its map, to search and to click on.

import { paintNodes } from "./map/roads.js";
import { finders, searchBox } from "./map/search.js";
import { openMap } from "./map/view.js";

const [view] = await openMap(document.getElementById("map"));
const find = finders(view.network);

if (view.network.diagram) view.addSheet(paintNodes);
view.explainClicks();
view.followLinks();
searchBox(
  document.getElementById("search"),
  (query) => [...find.roads(query).slice(0, 3), ...find.places(query)].slice(0, 8),
  (match) => view.show(match),
);
view.ready();
