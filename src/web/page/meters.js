/** @import {Figures} from "./protocol" */

import { byId, find } from "./dom.js";

/** @param {Figures | null} figures */
export function showFigures(figures) {
  const bars = figures?.bars ?? [];
  const tallest = Math.max(1, ...bars);
  const points = bars.map((bar, index) => `${(100 * index) / (bars.length - 1)},${100 - (98 * bar) / tallest}`);
  find("#histogram", SVGPathElement).setAttribute("d", figures ? `M0,100 ${points.join(" ")} 100,100` : "");
  for (const end of /** @type {const} */ (["black", "white"])) {
    find("b", HTMLElement, byId(end)).textContent = figures ? `${figures[end].per_cent.toFixed(1)}%` : "–";
    byId(end).classList.toggle("notable", figures?.[end].is_notable ?? false);
  }
  byId("sharp").textContent = figures?.sharpness.toFixed(1) ?? "–";
  byId("live-sharpness").textContent = figures ? `sharpness ${figures.sharpness.toFixed(1)}` : "";
  byId("peak").textContent = figures ? `peak ${figures.peak.toFixed(1)}` : "";
  byId("share").style.width = `${figures?.peak ? (100 * figures.sharpness) / figures.peak : 0}%`;
}
