// Writes the README's picture of the page: `make screenshot`.

import { PROJECT, start } from "./lab.js";

const lab = await start();
// The emulated camera's own frames are tiny, so a still picture stands in for a streamer.
await lab.sh(`hostname printer && webcam plug c920 && /.lab/busybox httpd -p 127.0.0.1:8080 -h ${PROJECT}tests/lab
  v4l2-profile set auto_exposure=1 exposure_time_absolute=156 focus_automatic_continuous=0 focus_absolute=40
  v4l2-profile save
  v4l2-profile set gain=180 && v4l2-profile save --preset night && v4l2-profile set gain=0
  v4l2-profile watch >watch.log 2>&1 &`);
await lab.serve("--picture localhost:8080/scene.jpg");

const page = await lab.browser.newPage({ viewport: { width: 1360, height: 880 }, colorScheme: "dark" });
await page.goto(`${lab.address}#/video0`);
await page.getByText("no problem found").waitFor();
await page.getByRole("slider", { name: "contrast" }).fill("150");
await page.getByText("1 change not saved").waitFor();
await page.getByText(/peak \d/).waitFor();
await page.locator("#live .frame").click({ position: { x: 690, y: 375 } });
await page.screenshot({ path: `${PROJECT}docs/web.jpg`, quality: 88, animations: "disabled" });
await lab.stop();
