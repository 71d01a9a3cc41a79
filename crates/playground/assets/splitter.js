// The bar between the program and the results, which shares the width between them.

/**
 * @param {HTMLElement} bar
 * @param {HTMLElement} left
 * @param {HTMLElement} right
 */
export function makeSplitter(bar, left, right) {
  /** @param {number} x Where the bar is to be on the screen. */
  const moveTo = (x) => {
    const [start, end] = [left.getBoundingClientRect().left, right.getBoundingClientRect().right];
    const share = Math.min(Math.max(Math.round((100 * (x - start)) / (end - start)), 15), 85);
    left.parentElement?.style.setProperty("--share", String(share));
    bar.ariaValueNow = String(share);
  };
  bar.onpointerdown = (event) => {
    event.preventDefault();
    bar.setPointerCapture(event.pointerId);
  };
  bar.onpointermove = (event) => bar.hasPointerCapture(event.pointerId) && moveTo(event.clientX);
  bar.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -60, ArrowRight: 60 }[key];
    if (step) moveTo(bar.getBoundingClientRect().x + step);
  };
}
