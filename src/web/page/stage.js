// The magnifier, and the frozen frame beside the live one.

import { byId, find } from "./dom.js";
import { paint } from "./player.js";

const MAGNIFICATION = 4;
const KEY_STEP = 0.02;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const [stage, live, frozen] = [byId("stage"), byId("live"), byId("frozen")];
const [magnify, freeze] = [byId("magnify"), byId("freeze")];
/** As shares of the picture's width and height. */
let spot = { x: 0.5, y: 0.5 };

export const isMagnified = () => stage.classList.contains("magnified");

export function drawLenses() {
  if (!isMagnified()) return;
  for (const pane of [live, frozen].filter((pane) => !pane.hidden)) {
    const picture = find("canvas", HTMLCanvasElement, pane);
    const lens = find(".lens", HTMLCanvasElement, pane);
    // On a small screen it magnifies more, so that every pixel of the camera shows.
    const scale = Math.max(1, (MAGNIFICATION * picture.clientWidth) / picture.width);
    const side = Math.round(lens.clientWidth / scale);
    const [left, top] = [spot.x * picture.width, spot.y * picture.height].map((at) => Math.round(at - side / 2));
    Object.assign(lens, { width: side, height: side });
    lens.getContext("2d")?.drawImage(picture, -left, -top);
  }
}

/**
 * @param {number} x
 * @param {number} y
 */
function moveTo(x, y) {
  spot = { x: Math.min(1, Math.max(0, x)), y: Math.min(1, Math.max(0, y)) };
  stage.style.setProperty("--x", `${100 * spot.x}%`);
  stage.style.setProperty("--y", `${100 * spot.y}%`);
  drawLenses();
}

/** @param {boolean} isOn */
function setMagnified(isOn) {
  magnify.setAttribute("aria-pressed", String(isOn));
  stage.classList.toggle("magnified", isOn);
  drawLenses();
}

/** @param {boolean} isOn */
function setFrozen(isOn) {
  freeze.setAttribute("aria-pressed", String(isOn));
  frozen.hidden = !isOn;
  paint(frozen, find("canvas", HTMLCanvasElement, live));
  byId("frozen-sharpness").textContent = byId("live-sharpness").textContent;
  drawLenses();
}

export function clearStage() {
  setMagnified(false);
  setFrozen(false);
  moveTo(0.5, 0.5);
}

magnify.onclick = () => setMagnified(!isMagnified());
freeze.onclick = () => setFrozen(Boolean(frozen.hidden) && live.classList.contains("has-picture"));
magnify.onkeydown = (event) => {
  const arrow = ARROWS[event.key];
  if (!arrow || !isMagnified()) return;
  event.preventDefault();
  moveTo(spot.x + KEY_STEP * arrow[0], spot.y + KEY_STEP * arrow[1]);
};
for (const frame of [live, frozen].map((pane) => find(".frame", HTMLElement, pane))) {
  /** @param {MouseEvent} event */
  const follow = ({ clientX, clientY }) => {
    const { left, top, width, height } = frame.getBoundingClientRect();
    moveTo((clientX - left) / width, (clientY - top) / height);
  };
  frame.onclick = (event) => {
    setMagnified(true);
    follow(event);
  };
  frame.onpointermove = (event) => event.buttons && follow(event);
}
