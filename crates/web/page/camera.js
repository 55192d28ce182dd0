// The computer's camera, as a mirror. It is tried again for as long as it is wanted.

const RETRY_MILLISECONDS = 2000;
const REFUSED = "The camera was refused. Allow it in the browser's settings for this page, and it will start.";

/** @param {Error} error From `getUserMedia`. */
function explain(error) {
  if (error.name === "NotAllowedError") return REFUSED;
  if (error.name === "NotFoundError") return "There is no camera. Plug one in, and it will start.";
  return `The camera cannot be opened (${error.message}). Another program may be using it.`;
}

/** Whether the camera can be opened without a question to the user. */
async function isAllowed() {
  const permission = await navigator.permissions?.query({ name: "camera" }).catch(() => undefined);
  return permission?.state === "granted";
}

export class Camera {
  #video;
  #longSide;
  #onFrame;
  #context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  /** @type {MediaStream | undefined} */
  #stream;
  #frameRequest = 0;
  #isRefused = false;
  #isClosed = false;
  /** Why no frames come. It stays the same through one outage. @type {string | undefined} */
  trouble;

  /**
   * @param {HTMLVideoElement} video Shows what the camera sees.
   * @param {number} longSide Larger frames are shrunk to this.
   * @param {(frame: ImageData) => void} onFrame
   */
  constructor(video, longSide, onFrame) {
    this.#video = video;
    this.#longSide = longSide;
    this.#onFrame = onFrame;
    this.#open();
  }

  /** Releases the camera for good. */
  close() {
    this.#isClosed = true;
    this.#release();
  }

  async #open() {
    // Somebody who has said no is not asked again.
    if (this.#isRefused && !(await isAllowed())) return this.#retry();
    if (this.#isClosed) return;
    try {
      this.#play(await navigator.mediaDevices.getUserMedia({ video: { facingMode: "user" } }));
    } catch (error) {
      this.#isRefused = error.name === "NotAllowedError";
      // A refusal needs the user, so it takes the place of any other message.
      if (this.#isRefused || !this.trouble || this.trouble === REFUSED) this.trouble = explain(error);
      this.#retry();
    }
  }

  #retry() {
    if (!this.#isClosed) setTimeout(() => this.#open(), RETRY_MILLISECONDS);
  }

  /** @param {MediaStream} stream */
  #play(stream) {
    // It may have been closed while the browser asked, and the video may be another's by now.
    if (this.#isClosed) return stream.getTracks().forEach((track) => track.stop());
    this.#stream = stream;
    this.#isRefused = false;
    stream.getVideoTracks()[0].onended = () => {
      this.trouble = "The camera has stopped. Plug it in again, and it will go on.";
      this.#release();
      this.#retry();
    };
    Object.assign(this.#video, { srcObject: stream, hidden: false });
    this.#awaitFrame();
  }

  #release() {
    if (!this.#stream) return;
    this.#video.cancelVideoFrameCallback(this.#frameRequest);
    this.#stream.getTracks().forEach((track) => track.stop());
    this.#stream = undefined;
    Object.assign(this.#video, { srcObject: null, hidden: true });
  }

  #awaitFrame() {
    this.#frameRequest = this.#video.requestVideoFrameCallback(() => {
      this.#awaitFrame();
      this.trouble = undefined;
      this.#onFrame(this.#mirrored());
    });
  }

  #mirrored() {
    const [context, sides] = [this.#context, [this.#video.videoWidth, this.#video.videoHeight]];
    const scale = Math.min(1, this.#longSide / Math.max(...sides));
    const [width, height] = sides.map((side) => Math.max(1, Math.round(scale * side)));
    // A phone's frames change their shape when it is turned.
    Object.assign(context.canvas, { width, height });
    context.imageSmoothingQuality = "high";
    context.setTransform(-1, 0, 0, 1, width, 0);
    context.drawImage(this.#video, 0, 0, width, height);
    return context.getImageData(0, 0, width, height);
  }
}
