// Slows one side of a test on purpose, so that a race shows in every run and not in one of a hundred.

/** Runs in the page. Work that is done in slices goes on through a message, and each now comes late. */
function delaySlices() {
  const DELAY_MS = 300;
  const post = MessagePort.prototype.postMessage;
  MessagePort.prototype.postMessage = function (...message) {
    setTimeout(() => post.apply(this, message), DELAY_MS);
  };
}

/** `before` is a script for each page, and `launch` has options for the browser. */
const HANDICAPS = {
  none: {},
  // It shows a test that looks before the page is ready.
  page: { before: delaySlices },
  // It shows a test that must catch a passing state.
  user: { launch: { slowMo: 400 } },
};

const name = process.env.BACKSCATTER_SLOW || "none";
if (!Object.hasOwn(HANDICAPS, name)) throw new Error(`BACKSCATTER_SLOW is “${name}”. It can be “page” or “user”.`);

/** The one that `BACKSCATTER_SLOW` names. */
export const handicap = HANDICAPS[name];
