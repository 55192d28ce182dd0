// Drives the page in headless Chromium, on SwiftShader. `scripts/check-web` runs it.
//
// usage: node check.mjs URL PICTURE FOLDER-FOR-RESULTS FOLDER-WITH-NODE_MODULES
//
// The folder for results has `first.y4m` and `second.y4m` in it, for the fake camera.

import assert from "node:assert/strict";
import { readFileSync, renameSync } from "node:fs";
import { createRequire } from "node:module";

const [url, picture, results, tools] = process.argv.slice(2);
/** @type {import("playwright-core")} */
const { chromium } = createRequire(`${tools}/`)("playwright-core");
/** @typedef {import("playwright-core").Page} Page */

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const WEBGPU = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
];

/**
 * @param {string} name
 * @param {string[]} flags
 * @param {(page: Page) => Promise<void>} work
 */
async function test(name, flags, work) {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: [...QUIET, ...flags] });
  const page = await browser.newPage({ viewport: { width: 1000, height: 640 } });
  page.setDefaultTimeout(300_000);
  page.on("console", (message) => process.env.VERBOSE && console.log(message.text()));
  const crash = new Promise((_, reject) => page.on("pageerror", reject));
  try {
    await Promise.race([work(page), crash]);
    console.log(`ok: ${name}`);
  } finally {
    await browser.close();
  }
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {Buffer} bytes
 */
function drop(page, name, bytes) {
  return page.evaluate(
    ([name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [name, [...bytes]],
  );
}

/**
 * The loss that the page shows, once it starts with this word.
 * @param {Page} page
 * @param {string} word
 */
async function loss(page, word) {
  const text = await page.locator("#status", { hasText: `${word}: step` }).or(page.locator("#problem:visible")).textContent();
  console.log(`  ${text}`);
  assert.match(text, /loss/);
  return Number(text.split("loss ")[1]);
}

/**
 * @param {Page} page
 * @param {string} button
 * @param {string} name
 */
async function save(page, button, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  await download.saveAs(`${results}/${name}`);
}

/**
 * Waits until a chase has taken the steps of a fresh start, and those of a few frames more.
 * @param {Page} page
 */
async function settle(page) {
  const goal = Number(await page.getAttribute("body", "data-steps")) + 200;
  await page.waitForFunction((goal) => document.body.dataset.steps >= goal, goal, { polling: 500, timeout: 900_000 });
}

/**
 * The track of the camera, once that is open.
 * @param {Page} page
 */
function cameraTrack(page) {
  return page.waitForFunction(() => document.getElementById("view").srcObject?.getTracks()[0], null, { polling: 200 });
}

/** Runs in the page: makes each of our shaders invalid, while `window.breaksShaders` is set. */
function breakShaders() {
  const create = GPUDevice.prototype.createShaderModule;
  GPUDevice.prototype.createShaderModule = function (shader) {
    const isBroken = window.breaksShaders && shader.label === "flames";
    return create.call(this, isBroken ? { ...shader, code: `${shader.code} broken` } : shader);
  };
}

await test("a dropped picture is learned, shown and saved", WEBGPU, async (page) => {
  await page.goto(url);
  await page.selectOption("#motif", "lace");
  await page.waitForSelector("body[data-backend=gpu][data-is-drawn=true]");
  await page.screenshot({ path: `${results}/motif.png` });
  await page.selectOption("#motif", "silk");
  await page.selectOption("#seconds", "180");
  await drop(page, "cat.jpg", readFileSync(picture));
  const [first, last] = [await loss(page, "Learning"), await loss(page, "Learned")];
  assert.ok(last < 0.7 * first, `the loss went from ${first} to ${last}`);
  await page.waitForSelector("body[data-backend=gpu][data-is-drawn=true]");
  await page.screenshot({ path: `${results}/page.png` });
  await page.locator("#picture").screenshot({ path: `${results}/canvas.png`, style: "#target { display: none }" });
  await save(page, "#save-flame", "saved.flame.ron");
  await page.selectOption("#size", "400");
  await save(page, "#save-picture", "saved.png");
  await drop(page, "notes.txt", Buffer.from("no picture"));
  await page.waitForSelector("#problem:has-text('notes.txt is not a picture')");
});

const FEED = `${results}/camera.y4m`;
const FAKE_CAMERA = ["--use-fake-device-for-media-stream", `--use-file-for-fake-video-capture=${FEED}`];
const CONSENT = "--use-fake-ui-for-media-stream";

await test("a camera is followed, unplugged, followed again and released", [...WEBGPU, ...FAKE_CAMERA, CONSENT], async (page) => {
  renameSync(`${results}/first.y4m`, FEED);
  await page.goto(url);
  await page.selectOption("#size", "400");
  await page.click("#camera");
  const first = await cameraTrack(page);
  await page.selectOption("#motif", "spiral");
  await settle(page);
  await save(page, "#save-picture", "first-still.png");
  await page.screenshot({ path: `${results}/camera.png` });

  // Chromium reads the file anew when the camera is opened again, so the same chase then sees another picture.
  renameSync(`${results}/second.y4m`, FEED);
  await first.evaluate((track) => track.dispatchEvent(new Event("ended")));
  await page.waitForSelector("#problem:has-text('The camera has stopped')");
  await page.waitForSelector("#problem", { state: "hidden" });
  await page.fill("#trails", "0.2");
  await settle(page);
  await save(page, "#save-picture", "second-still.png");

  const second = await cameraTrack(page);
  await page.click("#camera");
  assert.equal(await second.evaluate((track) => track.readyState), "ended");
  await loss(page, "Learned");
  await page.click("#camera");
  const third = await cameraTrack(page);
  await drop(page, "cat.jpg", readFileSync(picture));
  await page.waitForSelector("#camera:has-text('Use camera')");
  await page.waitForFunction((track) => track.readyState === "ended", third, { polling: 200 });
});

await test("a refused camera starts once it is allowed", [...WEBGPU, ...FAKE_CAMERA, "--deny-permission-prompts"], async (page) => {
  await page.goto(url);
  await page.click("#camera");
  await page.waitForSelector("#problem:has-text('The camera was refused')");
  await page.context().grantPermissions(["camera"]);
  await cameraTrack(page);
  await page.waitForSelector("#problem", { state: "hidden" });
});

await test("a missing camera is named, and the picture stays", [...WEBGPU, `${FAKE_CAMERA[0]}=device-count=0`, CONSENT], async (page) => {
  await page.goto(url);
  await page.waitForSelector("body[data-backend=gpu][data-is-drawn=true]");
  const shown = () => page.evaluate(async () => (await import("./flames.js")).flameFile());
  const before = await shown();
  await page.click("#camera");
  await page.waitForSelector("#problem:has-text('There is no camera')");
  assert.equal(await shown(), before);
  await page.click("#camera");
  await page.waitForSelector("#problem", { state: "hidden" });
});

await test("an error of the GPU is reported", WEBGPU, async (page) => {
  await page.addInitScript(breakShaders);
  await page.goto(url);
  await page.waitForSelector("body[data-backend=gpu][data-is-drawn=true]");
  // An export waits for the GPU's check, so that has ended after this.
  await page.selectOption("#size", "400");
  await save(page, "#save-picture", "motif-saved.png");
  await page.evaluate(() => (window.breaksShaders = true));
  await page.selectOption("#motif", "bubbles");
  await page.waitForSelector("#problem:has-text('the GPU cannot do this')");
  console.log(`  ${(await page.textContent("#problem")).slice(0, 160)}`);
});

await test("a GPU that fails its check gives way to the CPU", WEBGPU, async (page) => {
  await page.addInitScript(`window.breaksShaders = true; (${breakShaders})()`);
  await page.goto(url);
  await page.waitForSelector("body[data-backend=cpu]");
  await drop(page, "cat.jpg", readFileSync(picture));
  await page.waitForSelector("#problem:has-text('on the CPU, as the GPU fails the check')");
  await page.locator("#status", { hasText: /step \d\d/ }).waitFor();
});

await test("without WebGPU the page says so", ["--disable-gpu"], async (page) => {
  await page.goto(url);
  await page.waitForSelector("#problem:has-text('WebGPU')");
  await page.screenshot({ path: `${results}/no-webgpu.png` });
});
