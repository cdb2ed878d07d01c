// A person with twin cameras, judged by what the cameras hold. Each step builds on the last.

import assert from "node:assert/strict";
import { PATIENCE_MS, PROJECT, start, waitUntil } from "./lab.js";

const MARKUP = "<img src=x>Cam";
const lab = await start();
await lab.sh(`sed 's/^product.*/product = "${MARKUP}"/; /^serial/d' ${PROJECT}tests/lab/cameras/c920.toml >twin.toml
  webcam plug ./twin.toml 0`);
await lab.serve();

const browser = await lab.browser.newContext();
browser.setDefaultTimeout(PATIENCE_MS);
/** @type {string[]} */
const complaints = [];
browser.on("weberror", (error) => complaints.push(String(error.error())));
browser.on("console", (line) => /Content Security|Trusted/.test(line.text()) && complaints.push(line.text()));
const page = await browser.newPage();
let measurements = 0;
page.on("websocket", (socket) =>
  socket.on("framereceived", ({ payload }) => payload.includes('"figures"') && measurements++),
);

/** @param {string} name */
const slider = (name, on = page) => on.getByRole("slider", { name, exact: true });
/** @param {string} name */
const button = (name, on = page) => on.getByRole("button", { name, exact: true });
/** @param {string} text */
const shows = (text, on = page) => on.getByText(text).filter({ visible: true }).first().waitFor();
/** @type {(control: string, value: number) => Promise<void>} */
const holds = (control, value) =>
  waitUntil(`${control} to be ${value}`, async () => (await lab.sh(`webcam value ${control} 1`)) === String(value));
/** @type {(pane: string, level: number) => Promise<void>} */
const isAsLightAs = (pane, level) =>
  waitUntil(`${pane} to have the level ${level}`, async () => {
    const canvas = page.locator(`${pane}:not(.covered) canvas`).first();
    const red = (/** @type {HTMLCanvasElement} */ it) => it.getContext("2d")?.getImageData(0, 0, 1, 1).data[0];
    return (await canvas.evaluate(red)) === level;
  });

const steps = {
  async "without the token the page says what to do"() {
    await page.goto(new URL("/", lab.address).href);
    await shows("does not have the server's token");
  },

  async "a twin that is plugged in appears with its picture, and is named"() {
    await page.goto(lab.address);
    await shows(MARKUP);
    assert.doesNotMatch(page.url(), /token/);
    await lab.sh("webcam plug ./twin.toml 1");
    await isAsLightAs(".card:nth-child(2) .pane", 128);
    await page.getByLabel("Name of video2").fill("right");
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: /^right/ }).press("Enter");
    assert.equal(await lab.sh("realpath /dev/v4l/by-alias/right"), "/dev/video2");
  },

  async "a slider moves the camera and the live picture, but not the frozen one"() {
    await isAsLightAs("#live", 128);
    await button("Freeze and compare").press("Enter");
    await slider("brightness").press("End");
    await holds("brightness", 255);
    await isAsLightAs("#live", 255);
    await isAsLightAs("#frozen", 128);
    await shows("100.0% white");
    await button("Undo").click();
    await holds("brightness", 128);
  },

  async "under the magnifier a still picture is measured all the time"() {
    await button("Magnifier").click();
    measurements = 0;
    await waitUntil("more measurements than the last change brings", () => measurements > 25);
    await button("Magnifier").click();
  },

  async "a control under an automatic mode waits for consent"() {
    await slider("exposure time absolute").fill("156");
    await shows("auto_exposure is Aperture Priority Mode");
    await holds("auto_exposure", 8);
    await button("switch auto_exposure to Manual Mode").click();
    await holds("exposure", 156);
    await page.getByRole("combobox", { name: "power line frequency" }).selectOption({ label: "50 Hz" });
    await page.getByRole("switch", { name: "white balance automatic" }).press("Space");
    await holds("power_line", 1);
    await holds("auto_white_balance", 0);
  },

  async "changes by a program and from a phone appear by themselves"() {
    await lab.sh("v4l2-ctl -d 2 -c contrast=33");
    await waitUntil("the contrast", async () => (await slider("contrast").inputValue()) === "33");
    const phone = await browser.newPage();
    await phone.setViewportSize({ width: 360, height: 740 });
    await phone.goto(page.url());
    await slider("gain", phone).fill("77");
    assert.equal(await phone.evaluate(() => document.documentElement.scrollWidth), 360);
    await waitUntil("the gain", async () => (await slider("gain").inputValue()) === "77");
    await phone.close();
  },

  async "values and a preset are saved"() {
    await button("Save").click();
    await shows("as saved");
    await slider("gain").fill("200");
    await shows("was 77");
    await page.getByLabel("Name of the preset").fill("night");
    await button("Save as preset").click();
    await shows("saved as preset night");
    await button("No preset").click();
    await holds("gain", 77);
    await page.getByRole("heading", { name: "Doctor" }).click();
    await shows("service is not running");
  },

  async "after a replug the camera has them, its twin does not, and the page goes on"() {
    await lab.sh("webcam unplug 1");
    await shows("The camera is unplugged");
    await lab.sh("webcam plug ./twin.toml 1");
    await holds("gain", 77);
    await holds("exposure", 156);
    assert.equal(await lab.sh("webcam value gain 0"), "0");
    await slider("brightness").fill("60");
    await isAsLightAs("#live", 60);
  },

  async "a lost server is shown, and the page goes on when it is back"() {
    await lab.sh('kill "$(cat web.pid)"; while [ -e "/proc/$(cat web.pid)/exe" ]; do sleep 0.1; done');
    await shows("The server does not answer");
    await lab.serve();
    await button("night").click();
    await holds("gain", 200);
    await isAsLightAs("#live", 128);
  },
};

for (const [name, step] of Object.entries(steps)) {
  const begun = Date.now();
  await step().catch(async (error) => {
    console.log(`${name}: FAILED, with this on the page:\n${await page.locator("body").innerText()}`);
    throw error;
  });
  console.log(`${name}: ok in ${Math.round((Date.now() - begun) / 1000)} s`);
}
assert.deepEqual(complaints, []);
await lab.stop();
