// A guest that runs the server, and a browser on the host that reaches it through a forwarded port.

import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

export const PATIENCE_MS = 60_000;
export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const FLEET = `${PROJECT}tests/lab/tests/fleet`;
const TOKEN = "a-token-for-the-lab-only";

/**
 * @param {string} what
 * @param {() => Promise<unknown> | unknown} holds
 */
export async function waitUntil(what, holds) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`timed out waiting for: ${what}`);
    await sleep(100);
  }
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

export async function start() {
  const target = process.env.LAB_TARGET;
  if (!target || !process.env.LAB_PROGRAM) throw new Error("set LAB_TARGET and LAB_PROGRAM, as the Makefile does");
  const [port, folder] = [await freePort(), mkdtempSync(`${tmpdir()}/browser-`)];
  const options = ["--kernel", "newest", "--share", target, "--forward", String(port)];
  const guest = spawn(`${target}/debug/lab`, ["run", ...options, "--", `${FLEET}/serve.sh`], {
    env: { ...process.env, TMPDIR: folder },
    stdio: "inherit",
  });
  process.on("exit", () => {
    guest.kill();
    rmSync(folder, { recursive: true, force: true });
  });

  /**
   * Runs shell text in the guest, one call at a time.
   * @param {string} script
   */
  async function sh(script) {
    const run = promisify(execFile)(`${FLEET}/ssh.sh`, [`set -e\n${script}`], {
      env: { ...process.env, FLEET_LAB: folder },
    });
    run.child.stdin?.end();
    return (await run).stdout.trim();
  }

  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
    args: ["--disable-gpu"],
  });
  await waitUntil("the lab", () => readdirSync(folder).some((job) => existsSync(`${folder}/${job}/exchange`)));
  await sh(`install -m 755 "$LAB_PROGRAM" /usr/bin/v4l2-profile
    cp ${PROJECT}udev-rules/*.rules /etc/udev/rules.d && udevadm control --reload
    (umask 077 && echo ${TOKEN} >token)`);

  return {
    browser,
    sh,
    address: `http://127.0.0.1:${port}/?token=${TOKEN}`,
    async serve(flags = "") {
      await sh(
        `v4l2-profile web --listen 0.0.0.0:${port} --token-file token ${flags} >web.log 2>&1 & echo $! >web.pid`,
      );
      await waitUntil("the server", async () => (await sh("cat web.log")).includes("token="));
    },
    async stop() {
      await browser.close();
      guest.kill();
    },
  };
}
