/** @import {Camera, News, Request, View} from "./protocol" */

import { Controls } from "./controls.js";
import { examine } from "./doctor.js";
import { byId, find, notify, setAvailable, setText } from "./dom.js";
import { showFigures } from "./meters.js";
import { Player } from "./player.js";
import { showPresets } from "./presets.js";
import { Link } from "./server.js";
import { clearStage, drawLenses, isMagnified } from "./stage.js";

/** The screen on which one camera is tuned. */
export class CameraScreen {
  #wanted;
  /** @type {Camera | undefined} As it was last seen. */
  #camera;
  /** @type {boolean | undefined} As the link last told it. */
  #isSaved;
  /** @type {Link} */
  #link = new Link({
    opened: () => this.#opened(),
    closed: () => this.#setUsable(false),
    frame: (jpeg) => this.#player.show(jpeg),
    news: (news) => this.#hear(news),
  });
  /** @param {Request} request */
  #send = (request) => this.#link.send(request);
  #player = new Player(byId("live"), this.#send, { ahead: 3, pause: 0 });
  #controls = new Controls(this.#send);

  /** @param {string} wanted An alias, or a node's name. */
  constructor(wanted) {
    this.#wanted = wanted;
    this.#player.onframe = () => {
      drawLenses();
      if (isMagnified()) this.#send({ do: "measure" });
    };
    byId("pause").onclick = () => this.#player.pause();
    byId("save").onclick = () => this.#send({ do: "save", preset: null });
    byId("undo").onclick = () => this.#send({ do: "undo" });
    setText(byId("title"), wanted);
    showPresets({ presets: [], preset: null }, wanted, this.#send);
    showFigures(null);
    clearStage();
    this.#setUsable(false);
  }

  /** @param {Camera[] | null} cameras None while the server is lost. */
  update(cameras) {
    // A camera may come back under another node, and its twin may take this one.
    const camera = cameras?.find(({ id, alias, key }) =>
      alias === this.#wanted ? true : this.#camera ? key === this.#camera.key : id === this.#wanted,
    );
    if (!camera) {
      this.#link.close();
      const absence = this.#camera ? "The camera is unplugged." : `${this.#wanted} is not attached.`;
      this.#player.cover(cameras ? `${absence} It returns here when it is plugged in.` : "Waiting for the server…");
      return;
    }
    this.#camera = camera;
    history.replaceState(null, "", `#/${camera.alias ?? camera.id}`);
    setText(byId("title"), camera.alias ? `${camera.alias} · ${camera.name}` : camera.name);
    this.#link.open(`${camera.id}/session`);
  }

  visibilityChanged() {
    this.#player.follow();
  }

  leave() {
    this.#link.close();
  }

  #opened() {
    this.#isSaved = undefined;
    this.#controls.forgetSent();
    this.#player.opened();
  }

  /** @param {boolean} isUsable */
  #setUsable(isUsable) {
    find("#panel", HTMLFieldSetElement).disabled = !isUsable;
    byId("saving").hidden = !isUsable;
  }

  /** @param {News} news */
  #hear(news) {
    const id = this.#camera?.id ?? this.#wanted;
    this.#player.hear(news);
    switch (news.type) {
      case "view":
        return this.#showView(news, id);
      case "figures":
        return showFigures(news);
      case "live":
        return setText(byId("format"), news.format);
      case "no-picture":
        return showFigures(null);
      case "offer":
        return this.#controls.offer(news);
      case "notice":
        return notify(news);
    }
  }

  /**
   * @param {View} view
   * @param {string} id
   */
  #showView(view, id) {
    // Being saved settles the commonest findings.
    if (this.#isSaved === undefined || (view.is_saved && !this.#isSaved)) examine(id);
    this.#isSaved = view.is_saved;
    this.#setUsable(true);
    this.#controls.show(view);
    showPresets(view, id, this.#send);
    setText(byId("standing"), view.standing);
    byId("standing").className = view.is_saved ? "chip good" : "chip notable";
    setAvailable(byId("undo"), view.can_undo);
  }
}
