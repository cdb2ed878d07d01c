/** @import {Value, Widget} from "./protocol" */

import { make } from "./dom.js";

/**
 * @typedef {object} Inputs
 * @property {(HTMLInputElement | HTMLSelectElement | HTMLButtonElement)[]} inputs The first has the control's name.
 * @property {(value: Value | null) => void} show
 */

/** @typedef {(literal: string) => void} Setter */

/**
 * @param {Widget} widget
 * @param {Setter} set
 * @returns {Inputs}
 */
export function inputsFor(widget, set) {
  switch (widget.kind) {
    case "slider":
      return slider(widget, set);
    case "menu":
      return menu(widget.items, set);
    case "switch":
      return toggle(set);
    case "button":
      return { inputs: [make("button", { type: "button", onclick: () => set("1") }, "Run")], show() {} };
    case "field":
      return field(set);
  }
}

/**
 * @param {{min: number, max: number, step: number}} range
 * @param {Setter} set
 * @returns {Inputs}
 */
function slider({ min, max, step }, set) {
  const input = make("input", { type: "range", min: String(min), max: String(max), step: String(step) });
  const number = field(set);
  number.inputs[0].setAttribute("aria-label", "Exact value");
  const fill = () => input.style.setProperty("--share", String((input.valueAsNumber - min) / (max - min || 1)));
  input.oninput = () => {
    fill();
    number.show({ text: input.value, literal: input.value });
    set(input.value);
  };
  return {
    inputs: [input, ...number.inputs],
    show(value) {
      input.value = value?.literal ?? String(min);
      fill();
      number.show(value);
    },
  };
}

/**
 * @param {Value[]} items
 * @param {Setter} set
 * @returns {Inputs}
 */
function menu(items, set) {
  const select = make("select", {}, ...items.map(({ text, literal }) => new Option(text, literal)));
  select.onchange = () => set(select.value);
  return {
    inputs: [select],
    show(value) {
      // Setting it would move the highlight of an open list.
      if (select.value !== value?.literal) select.value = value?.literal ?? "";
    },
  };
}

/**
 * @param {Setter} set
 * @returns {Inputs}
 */
function toggle(set) {
  const input = make("input", { type: "checkbox" });
  input.setAttribute("role", "switch");
  input.onchange = () => set(String(input.checked));
  return {
    inputs: [input],
    show(value) {
      input.checked = value?.literal === "true";
      input.indeterminate = value === null;
    },
  };
}

/**
 * @param {Setter} set
 * @returns {Inputs}
 */
function field(set) {
  const input = make("input", { type: "text", placeholder: "unknown", autocomplete: "off", spellcheck: false });
  let shown = "";
  input.onchange = () => {
    shown = input.value;
    set(input.value);
  };
  return {
    inputs: [input],
    show(value) {
      const isBeingTyped = input === document.activeElement && input.value !== shown;
      shown = value?.literal ?? "";
      if (!isBeingTyped) input.value = shown;
    },
  };
}
