/** @import {Request, View} from "./protocol" */

import { byId, find, make } from "./dom.js";
import { operate } from "./server.js";

/**
 * @param {Pick<View, "presets" | "preset">} view
 * @param {string} id The camera's.
 * @param {(request: Request) => void} send
 */
export function showPresets({ presets, preset }, id, send) {
  const list = byId("presets");
  const choices = presets.length > 0 ? [null, ...presets] : [];
  if (list.dataset.choices !== JSON.stringify(choices)) {
    list.dataset.choices = JSON.stringify(choices);
    list.replaceChildren(...choices.map((name) => make("button", { type: "button" }, name ?? "No preset")));
  }
  list.querySelectorAll("button").forEach((button, index) => {
    button.setAttribute("aria-pressed", String(choices[index] === preset));
    button.onclick = () => send({ do: "choose", preset: choices[index] });
  });

  const form = find("#new-preset", HTMLFormElement);
  form.onsubmit = (event) => {
    event.preventDefault();
    send({ do: "save", preset: find("input", HTMLInputElement, form).value.trim() });
    form.reset();
  };
  byId("preset-actions").hidden = presets.length === 0;
  byId("use-preset").onclick = () => operate(`${id}/preset/use`, { preset }, "This choice now lasts.");
  byId("delete-preset").hidden = preset === null;
  byId("delete-preset").onclick = () =>
    confirm(`Delete the preset ${preset}?`) &&
    operate(`${id}/preset/delete`, { preset }, `Deleted ${preset}. The previous file is kept as .toml.bak.`);
}
