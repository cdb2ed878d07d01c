/** @import {Fault, News, Reply, Request} from "./protocol" */

import { notify } from "./dom.js";

/** @param {Fault} fault */
const describe = ({ message, help }) => (help ? `${message} (${help})` : message);

/**
 * Runs an operation, and tells the person how it went.
 * @param {string} route
 * @param {object} body
 * @param {string} done
 */
export async function operate(route, body, done) {
  try {
    const answer = await fetch(`api/cameras/${route}`, { method: "POST", body: JSON.stringify(body) });
    /** @type {Reply} */
    const { errors, warnings } = await answer.json();
    const problem = errors.map(describe)[0] ?? warnings.map((it) => `${done} But ${describe(it)}`)[0];
    notify({ text: problem ?? done, is_problem: problem !== undefined });
  } catch {
    notify({ text: "The server did not answer.", is_problem: true });
  }
}

/** A WebSocket to one camera's session, which can be opened again. */
export class Link {
  /** @type {WebSocket | null} */
  #socket = null;
  #listener;

  /** @param {{opened(): void, closed(): void, frame(jpeg: Blob): void, news(news: News): void}} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  /**
   * Does nothing if it is open.
   * @param {string} route
   */
  open(route) {
    const address = new URL(`api/cameras/${route}`, location.href).href.replace(/^http/, "ws");
    if (this.#socket?.url === address) return;
    this.close();
    const socket = new WebSocket(address);
    socket.onopen = () => this.#listener.opened();
    socket.onclose = () => this.close();
    socket.onmessage = ({ data }) =>
      data instanceof Blob ? this.#listener.frame(data) : this.#listener.news(JSON.parse(data));
    this.#socket = socket;
  }

  close() {
    if (!this.#socket) return;
    Object.assign(this.#socket, { onopen: null, onclose: null, onmessage: null }).close();
    this.#socket = null;
    this.#listener.closed();
  }

  /** @param {Request} request */
  send(request) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(request));
  }
}
