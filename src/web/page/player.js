/** @import {News, Request} from "./protocol" */

import { find, setText } from "./dom.js";

/**
 * @param {HTMLElement} pane
 * @param {ImageBitmap | HTMLCanvasElement} picture
 */
export function paint(pane, picture) {
  const canvas = find("canvas", HTMLCanvasElement, pane);
  if (canvas.width !== picture.width || canvas.height !== picture.height) {
    Object.assign(canvas, { width: picture.width, height: picture.height });
  }
  pane.style.setProperty("--ratio", String(picture.width / picture.height));
  canvas.getContext("2d")?.drawImage(picture, 0, 0);
}

/**
 * Shows a camera's frames in a pane, or why there are none. It asks for a frame each time that it
 * has shown one, so a slow link gets fewer frames rather than old ones.
 */
export class Player {
  #pane;
  #send;
  #pace;
  #button;
  /** Outlasts a replug, so that the page does not take a camera from its streamer. */
  #isInUse = false;
  #isPaused = false;
  onframe = () => {};

  /**
   * @param {HTMLElement} pane
   * @param {(request: Request) => void} send
   * @param {{ahead: number, pause: number}} pace Frames on their way at once, and milliseconds after each.
   */
  constructor(pane, send, pace) {
    this.#pane = pane;
    this.#send = send;
    this.#pace = pace;
    this.#button = find(".cover button", HTMLButtonElement, pane);
    this.#button.onclick = () => {
      this.#isInUse = this.#isPaused = false;
      this.cover("Starting the picture…");
      this.#send({ do: "retry" });
      this.follow();
    };
    pane.classList.remove("has-picture");
    this.cover("Starting the picture…");
  }

  get #isWanted() {
    return !this.#isInUse && !this.#isPaused && !document.hidden;
  }

  /** Tells the server whether anyone is looking. */
  follow() {
    this.#send({ do: "rest" });
    for (let frame = 0; this.#isWanted && frame < this.#pace.ahead; frame++) this.#send({ do: "next" });
  }

  opened() {
    if (this.#isInUse || this.#isPaused) this.cover("The picture is off, so other programs can stream.", true);
    this.follow();
  }

  pause() {
    this.#isPaused = true;
    this.opened();
  }

  /** @param {News} news */
  hear(news) {
    const wasInUse = this.#isInUse;
    if (news.type === "live") this.#isInUse = false;
    if (news.type === "no-picture") {
      this.#isInUse = news.is_in_use;
      this.cover(news.text, news.can_retry || this.#isPaused);
    }
    if (wasInUse !== this.#isInUse) this.follow();
  }

  /** @param {Blob} jpeg */
  async show(jpeg) {
    const picture = await createImageBitmap(jpeg).catch(() => null);
    if (picture && this.#isWanted) {
      paint(this.#pane, picture);
      this.#pane.classList.add("has-picture");
      this.cover("");
      this.onframe();
    }
    picture?.close();
    setTimeout(() => this.#isWanted && this.#send({ do: "next" }), this.#pace.pause);
  }

  /** @param {string} text None uncovers the picture. */
  cover(text, canResume = false) {
    this.#pane.classList.toggle("covered", text !== "");
    this.#button.hidden = !canResume;
    setText(find(".cover p", HTMLElement, this.#pane), text);
  }
}
