// Joins the panel and the map: picking a locality or a route in one shows it in the other.
import { openMap } from "./map.js";
import { showTab, startTabs } from "./tabs.js";

const panel = document.querySelector(".panel");
const frame = document.querySelector(".map-frame");

function mark(kind, value) {
  const rows = [...panel.querySelectorAll(`[data-${kind}]`)];
  for (const row of rows) row.classList.toggle("picked", row.dataset[kind] === String(value));
  rows.find((row) => row.classList.contains("picked") && row.offsetParent)?.scrollIntoView({ block: "nearest" });
}

startTabs(panel);
try {
  const map = await openMap(frame, {
    onLocality: (code) => mark("locality", code),
    onRoute(number) {
      if (number !== null) showTab(panel, "mobile");
      mark("route", number);
    },
  });
  panel.addEventListener("click", ({ target }) => {
    if (target.closest("a")) return;
    const { locality, route } = target.closest("[data-locality], [data-route]")?.dataset ?? {};
    if (locality) map.showLocality(locality);
    else if (route) map.showRoute(Number(route));
  });
  frame.dataset.ready = "";
} catch (error) {
  frame.querySelector("[data-map-error]").hidden = false;
  throw error;
} finally {
  frame.querySelector("[data-map-loading]").hidden = true;
}
