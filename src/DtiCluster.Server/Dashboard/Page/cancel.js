/** @import { Job } from "./api.js" */
import { cancelJob } from "./api.js";
import { write } from "./dom.js";

/** The confirmation ignores clicks for this long, which is longer than a double click or a double tap takes. */
const guardMilliseconds = 700;

/** An unanswered confirmation, or an error message, disappears after this long. */
const lifetimeMilliseconds = 10_000;

/**
 * Shows a Cancel button for an unfinished job. The first click asks for confirmation, and the second cancels.
 * @type {(button: HTMLElement, message: HTMLElement, job: Job) => void}
 */
export function offerCancel(button, message, job) {
  button.hidden = job.ended !== null || job.state === "cancelling";
  if (button.hidden) write(message, "");
  button.onclick = async ({ detail: clicks }) => {
    if (button.ariaDisabled === "true" || clicks > 1) return;
    write(message, "");
    if (!button.classList.contains("fault")) return askToConfirm(button);
    reset(button);
    try {
      await cancelJob(job.id);
    } catch (fault) {
      write(message, `The job was not cancelled: ${fault instanceof Error ? fault.message : fault}`);
      setTimeout(() => write(message, ""), lifetimeMilliseconds);
    }
  };
}

/** The pending timers of each button that is asking for confirmation. @type {WeakMap<HTMLElement, number[]>} */
const timers = new WeakMap();

/** @param {HTMLElement} button */
function askToConfirm(button) {
  button.classList.add("fault");
  button.ariaDisabled = "true";
  write(button, "Really cancel");
  button.onblur = () => reset(button);
  timers.set(button, [setTimeout(() => (button.ariaDisabled = null), guardMilliseconds), setTimeout(() => reset(button), lifetimeMilliseconds)]);
}

/** @param {HTMLElement} button */
function reset(button) {
  timers.get(button)?.forEach(clearTimeout);
  button.classList.remove("fault");
  button.ariaDisabled = null;
  write(button, "Cancel");
}
