// Chooses the screen, and keeps it told of which cameras there are.

/** @import {Camera, Overview} from "./protocol" */

import { CameraScreen } from "./camera.js";
import { byId, setText } from "./dom.js";
import { OverviewScreen } from "./overview.js";

const BETWEEN_LOOKS_MS = 1000;
const PATIENCE_MS = 8000;
const LOST = "The server does not answer. This page goes on when it is back.";
const NO_TOKEN = "This browser does not have the server's token. Open the address that v4l2-profile web printed.";

/** @type {CameraScreen | OverviewScreen | undefined} */
let screen;
/** @type {Camera[] | null | undefined} */
let cameras;

function update() {
  if (cameras !== undefined) screen?.update(cameras);
  document.title = `${byId("title").textContent} – ${byId("host").textContent}`;
}

function navigate() {
  const wanted = location.hash.replace(/^#\/?/, "");
  screen?.leave();
  byId("overview").hidden = wanted !== "";
  byId("camera").hidden = wanted === "";
  screen = wanted ? new CameraScreen(wanted) : new OverviewScreen();
  update();
}

async function look() {
  let problem = "";
  try {
    const answer = await fetch("api/overview", { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (!answer.ok) problem = answer.status === 401 ? NO_TOKEN : LOST;
    /** @type {Overview} */
    const overview = await answer.json();
    if (answer.ok) setText(byId("host"), overview.host);
    cameras = answer.ok ? overview.cameras : null;
  } catch {
    [problem, cameras] = [LOST, null];
  }
  setText(byId("banner"), problem);
  byId("banner").hidden = problem === "";
  setTimeout(look, BETWEEN_LOOKS_MS);
  update();
}

// The token is a cookie by now, and should not show on the screen.
history.replaceState(null, "", location.pathname + location.hash);
window.onhashchange = navigate;
document.onvisibilitychange = () => {
  screen?.visibilityChanged();
  update();
};
navigate();
look();
