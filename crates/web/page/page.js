// The page's controls. `flames.js` is the Rust half, which `scripts/web` builds.

import { Camera } from "./camera.js";

/**
 * @typedef {object} Status See `src/lib.rs`.
 * @property {"gpu" | "cpu" | ""} backend
 * @property {string} reason
 * @property {boolean} isLearning
 * @property {number} steps
 * @property {number | null} loss
 * @property {number} fraction
 * @property {number} drawn
 * @property {boolean} isExporting
 * @property {string | null} error
 */

/** Learning never looks at a picture larger than this. */
const TARGET_SIDE = 1024;
const REFRESH_MILLISECONDS = 200;

/** @type {(id: string) => any} */
const element = (id) => document.getElementById(id);

/** @type {typeof import("./flames.js")} */
let flames;
/** A picture, or the camera's latest frame. @type {{ name: string, pixels: ImageData } | undefined} */
let target;
/** While it is wanted. @type {Camera | undefined} */
let camera;
/** Whether the flames follow the camera, which they do from its first frame on. */
let isChasing = false;
/** The last trouble that was not the app's. @type {string | undefined} */
let trouble;

/** @param {string | undefined} text */
function showProblem(text) {
  element("problem").hidden = !text;
  element("problem").textContent = text ?? "";
}

/** @returns {Promise<GPUAdapter>} It throws an error that says why, if there is none. */
async function findAdapter() {
  const advice = "Try a current Chrome, Edge, Firefox or Safari, or the flames command.";
  if (!window.isSecureContext) throw new Error("WebGPU needs https, or an address on this computer.");
  if (!navigator.gpu) throw new Error(`This browser has no WebGPU, which the page needs. ${advice}`);
  const adapter = await navigator.gpu.requestAdapter().catch(() => null);
  if (!adapter) throw new Error(`WebGPU is turned off here, or finds no graphics card. ${advice}`);
  return adapter;
}

/**
 * The browser turns the picture the right way up, and converts its colours to sRGB.
 * @param {File} file
 */
async function open(file) {
  const bitmap = await createImageBitmap(file).catch(() => undefined);
  trouble = bitmap ? undefined : `${file.name} is not a picture that this browser can read.`;
  if (!bitmap) return;
  stopCamera();
  const scale = Math.min(1, TARGET_SIDE / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.max(1, Math.round(scale * side)));
  const context = new OffscreenCanvas(width, height).getContext("2d");
  context.imageSmoothingQuality = "high";
  context.drawImage(bitmap, 0, 0, width, height);
  target = { name: file.name.replace(/\.[^.]*$/, ""), pixels: context.getImageData(0, 0, width, height) };
  URL.revokeObjectURL(element("target").src);
  Object.assign(element("target"), { src: URL.createObjectURL(file), hidden: false });
  begin();
}

function startCamera() {
  trouble = undefined;
  camera = new Camera(element("view"), flames.frameSide(), (pixels) => {
    target = { name: "camera", pixels };
    if (isChasing) return giveFrame();
    isChasing = true;
    element("target").hidden = true;
    begin();
  });
}

/** The flames stay as they are, and the last frame stays the target. */
function stopCamera() {
  camera?.close();
  if (isChasing) flames.stop();
  [camera, isChasing] = [undefined, false];
}

function giveFrame() {
  const { width, height, data } = target.pixels;
  flames.giveFrame(width, height, new Uint8Array(data.buffer));
}

/** Follows the camera or learns the target, afresh; or, until there is one, shows the motif. */
function begin() {
  const motif = element("motif").value || undefined;
  if (isChasing) {
    flames.chase(motif);
    giveFrame();
  } else if (target) {
    const { width, height, data } = target.pixels;
    flames.learn(width, height, new Uint8Array(data.buffer), motif, Number(element("seconds").value));
  } else if (motif) {
    flames.show(motif);
  }
}

/**
 * @param {BlobPart} contents
 * @param {string} ending
 */
function download(contents, ending) {
  const name = target ? `${target.name}-flame` : element("motif").value || "flame";
  const href = URL.createObjectURL(new Blob([contents]));
  Object.assign(document.createElement("a"), { href, download: name + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @returns {Status} */
const status = () => JSON.parse(flames.status());

/** @param {Status} now */
function describe(now) {
  if (now.isExporting) return "Drawing the picture to save…";
  if (camera && !isChasing) return "Waiting for the camera…";
  if (!target) return "Drop a picture here to paint it with this flame. It stays on your computer.";
  if (now.loss === null) return "Getting ready…";
  if (isChasing) return "Following the camera. Its picture stays on your computer.";
  return `${now.isLearning ? "Learning" : "Learned"}: step ${now.steps}, loss ${now.loss.toFixed(5)}`;
}

function refresh() {
  const now = status();
  const slow = now.backend === "cpu" ? `Flames run slowly on the CPU, as ${now.reason}.` : undefined;
  showProblem(trouble ?? camera?.trouble ?? now.error ?? slow);
  element("status").textContent = describe(now);
  const hasEnd = now.isExporting || (now.isLearning && !isChasing);
  Object.assign(element("progress"), { hidden: !hasEnd, value: now.fraction });
  Object.assign(element("learn"), { disabled: !target, textContent: now.isLearning ? "Stop" : "Learn" });
  element("camera").textContent = camera ? "Stop camera" : "Use camera";
  element("trails-label").hidden = !camera;
  element("seconds-label").hidden = element("learn").hidden = Boolean(camera);
  element("save-picture").disabled = !now.backend || now.isExporting;
  element("save-flame").disabled = element("motion").disabled = !now.backend;
  element("strength-label").hidden = ["none", "turn"].includes(element("motion").value);
  // For `check.mjs`, and for styles.
  Object.assign(document.body.dataset, { backend: now.backend, isDrawn: now.drawn >= 1, steps: now.steps });
  const png = flames.takePng();
  if (png) download(png, ".png");
}

function listen() {
  element("choose").onclick = () => element("file").click();
  element("file").onchange = async () => {
    for (const file of element("file").files) await open(file);
    element("file").value = "";
  };
  element("camera").onclick = () => (camera ? stopCamera() : startCamera());
  element("trails").oninput = () => flames.setTrails(Number(element("trails").value));
  element("motion").onchange = element("strength").oninput = () =>
    flames.setMotion(element("motion").value, Number(element("strength").value));
  element("motif").onchange = begin;
  element("learn").onclick = () => (status().isLearning ? flames.stop() : begin());
  element("save-picture").onclick = () => flames.drawPng(Number(element("size").value));
  element("save-flame").onclick = () => download(flames.flameFile(), ".flame.ron");
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (/** @type {DragEvent} */ event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop" && event.dataTransfer.files.length) open(event.dataTransfer.files[0]);
    });
  }
}

async function main() {
  const { info } = await findAdapter();
  flames = await import("./flames.js");
  await flames.default();
  const options = flames.motifs().map((name) => new Option(name, name, name === "silk", name === "silk"));
  element("motif").append(...options, new Option("none (paint)", ""));
  // A panic ends the app, but what it had learned can still be saved.
  addEventListener("error", (event) => (trouble = `The page has stopped (${event.message}). Save the flame, and reload.`));
  listen();
  begin();
  flames.start("#picture", Boolean(info?.isFallbackAdapter || info?.architecture === "swiftshader"));
  element("controls").disabled = false;
  setInterval(refresh, REFRESH_MILLISECONDS);
}

main().catch((/** @type {Error} */ error) => {
  element("status").textContent = "";
  showProblem(error.message);
});
