/** @import {Camera} from "./protocol" */

import { byId, find, make, setText } from "./dom.js";
import { Player } from "./player.js";
import { Link, operate } from "./server.js";

class Card {
  element = find("li", HTMLElement, document.importNode(find("#card", HTMLTemplateElement).content, true));
  /** @type {Link} */
  #link = new Link({
    opened: () => this.#player.opened(),
    closed() {},
    frame: (jpeg) => this.#player.show(jpeg),
    news: (news) => this.#player.hear(news),
  });
  #player = new Player(find(".pane", HTMLElement, this.element), (it) => this.#link.send(it), { ahead: 1, pause: 150 });
  #shown = "";

  /** @param {Camera} camera */
  update(camera) {
    // Nobody tunes here, so a tab in the background need not keep the service from its work.
    if (document.hidden) this.#link.close();
    else this.#link.open(`${camera.id}/frames`);
    if (this.#shown !== JSON.stringify(camera)) this.#show(camera);
    this.#shown = JSON.stringify(camera);
  }

  /** @param {string} why */
  disconnect(why) {
    this.#link.close();
    this.#player.cover(why);
  }

  /** @param {Camera} camera */
  #show({ id, alias, name, facts, has_profile }) {
    const [picture, title] = this.element.querySelectorAll("a");
    picture.href = title.href = `#/${alias ?? id}`;
    setText(title, alias ?? name);
    const chip = has_profile
      ? { textContent: "has a profile", className: "chip good" }
      : { textContent: "no profile", className: "chip" };
    Object.assign(find(".chip", HTMLElement, this.element), chip);
    const lines = alias ? [name, ...facts] : facts;
    find(".facts", HTMLElement, this.element).replaceChildren(...lines.map((fact) => make("span", {}, fact)));

    const input = find("input", HTMLInputElement, this.element);
    input.value = alias ?? "";
    input.setAttribute("aria-label", `Name of ${id}`);
    find("form", HTMLFormElement, this.element).onsubmit = (event) => {
      event.preventDefault();
      const wanted = input.value.trim();
      operate(`${id}/alias`, { alias: wanted || null }, wanted ? `Named it ${wanted}.` : "It has no name now.");
    };
  }
}

/** The screen with all cameras. */
export class OverviewScreen {
  /** @type {Map<string, Card>} Also of unplugged cameras, whose players remember a streamer. */
  #cards = new Map();

  constructor() {
    setText(byId("title"), "Cameras");
    byId("saving").hidden = true;
    byId("cards").replaceChildren();
  }

  /** @param {Camera[] | null} cameras None while the server is lost. */
  update(cameras) {
    for (const [key, card] of this.#cards) {
      if (cameras?.some((camera) => camera.key === key)) continue;
      card.disconnect(cameras ? "Starting the picture…" : "Waiting for the server…");
      if (cameras) card.element.remove();
    }
    for (const camera of cameras ?? []) {
      const card = this.#cards.get(camera.key) ?? new Card();
      this.#cards.set(camera.key, card);
      if (!card.element.isConnected) byId("cards").append(card.element);
      card.update(camera);
    }
    byId("no-cameras").hidden = cameras?.length !== 0;
  }

  visibilityChanged() {}

  leave() {
    this.update(null);
  }
}
