/** @import {Request, Row, View} from "./protocol" */

import { byId, make, setAvailable, setText } from "./dom.js";
import { inputsFor } from "./widgets.js";

/** One control's line. It is changed in place, so that a drag and the keyboard's focus go on. */
class Line {
  #row;
  #widget;
  #default = make("button", { type: "button", className: "link default" });
  #saved = make("button", { type: "button", className: "link saved" });
  #offer = make("button", { type: "button", className: "link offer" });
  #reason = make("span", { className: "reason" });
  /** @type {string | null} What the person tried to set while a mode stood in the way. */
  #wish = null;
  /** The number of its last `set`. Until the server has heard that, its news are out of date. */
  sent = 0;

  /**
   * @param {Row} row
   * @param {string} id
   * @param {(literal: string, maySwitch: boolean) => number} send
   */
  constructor(row, id, send) {
    /** @param {string | undefined} literal */
    const set = (literal, maySwitch = false) => {
      if (literal !== undefined) this.sent = send(literal, maySwitch);
    };
    this.#row = row;
    this.#widget = inputsFor(row.widget, set);
    const { inputs } = this.#widget;
    const label = make("label", { htmlFor: id, id: `${id}-name`, title: row.name }, row.name.replaceAll("_", " "));
    const notes = make("span", { className: "notes", id: `${id}-notes` }, this.#saved, this.#default);
    this.#reason.id = `${id}-reason`;
    inputs[0].id = id;
    inputs[0].setAttribute("aria-describedby", `${this.#reason.id} ${notes.id}`);
    for (const part of [...inputs.slice(1), this.#saved, this.#default])
      part.setAttribute("aria-describedby", label.id);
    this.#default.onclick = () => set(this.#row.default?.literal);
    this.#saved.onclick = () => set(this.#row.saved?.literal);
    this.#offer.onclick = () => {
      set(this.#wish ?? (this.#row.value ?? this.#row.default)?.literal, true);
      inputs[0].focus();
    };
    const lock = make("p", { className: "lock" }, this.#reason, this.#offer);
    this.element = make("div", { className: `control ${row.widget.kind}` }, label, ...inputs, notes, lock);
  }

  /** @param {Row} row */
  show(row) {
    this.#row = row;
    const isFixed = row.reason !== null && row.offer === null;
    this.#widget.show(row.value);
    for (const input of [...this.#widget.inputs, this.#default]) input.disabled = isFixed;
    setText(this.#default, row.default ? `default ${row.default.text}` : "");
    setAvailable(this.#default, row.default?.literal !== row.value?.literal);
    setText(this.#saved, row.saved ? `was ${row.saved.text}` : "");
    setText(this.#reason, row.reason ?? "");
    setText(this.#offer, row.offer ?? "");
    this.element.classList.toggle("unsaved", row.saved !== null);
    this.element.classList.toggle("locked", row.reason !== null);
    if (row.offer === null) this.offer(null);
  }

  /** @param {string | null} literal */
  offer(literal) {
    this.#wish = literal;
    this.element.classList.toggle("asking", literal !== null);
  }
}

export class Controls {
  /** @type {Map<string, Line>} */
  #lines = new Map();
  /** @type {Map<string, string>} What each line was built for. */
  #shapes = new Map();
  #sets = 0;
  #send;

  /** @param {(request: Request) => void} send */
  constructor(send) {
    this.#send = send;
    byId("controls").replaceChildren();
  }

  /** For a new link, which has heard nothing. */
  forgetSent() {
    for (const line of this.#lines.values()) line.sent = 0;
  }

  /** @param {View} view */
  show({ rows, heard }) {
    if (rows.length !== this.#lines.size || rows.some((row) => !this.#lines.has(row.name))) this.#build(rows);
    rows.forEach((row, index) => {
      let line = this.#lines.get(row.name);
      // A range or a menu can change with another control.
      if (this.#shapes.get(row.name) !== JSON.stringify(row.widget)) {
        const old = line;
        line = this.#line(row, index);
        old?.element.replaceWith(line.element);
      }
      if (line && line.sent <= heard) line.show(row);
    });
  }

  /** @param {{name: string, literal: string}} offer */
  offer({ name, literal }) {
    this.#lines.get(name)?.offer(literal);
  }

  /** @param {Row[]} rows */
  #build(rows) {
    this.#lines.clear();
    /** @type {Map<string, HTMLElement>} */
    const groups = new Map();
    rows.forEach((row, index) => {
      const group = groups.get(row.group) ?? make("section", {}, make("h2", {}, `${row.group} controls`));
      group.append(this.#line(row, index).element);
      groups.set(row.group, group);
    });
    byId("controls").replaceChildren(...groups.values());
  }

  /**
   * @param {Row} row
   * @param {number} index
   */
  #line(row, index) {
    const line = new Line(row, `control-${index}`, (literal, may_switch) => {
      this.#send({ do: "set", number: ++this.#sets, name: row.name, literal, may_switch });
      return this.#sets;
    });
    this.#lines.set(row.name, line);
    this.#shapes.set(row.name, JSON.stringify(row.widget));
    return line;
  }
}
