// The type of a subterm: in a box under the pointer, and below the editor for the caret.

/** @import { Channel, Extent } from "../server.js" */
/** @import { Editor } from "./editor.js" */

import { element, shortened, unbroken } from "../dom.js";

/** @typedef {{ range: Extent, type: string, remarks: string[] }} Description */

/** In milliseconds. */
const POINTER_REST = 350;
const CARET_REST = 100;

/**
 * Shows `popup` above or below `anchor`, or on the other side if it would leave the screen.
 * @param {HTMLElement} popup
 * @param {DOMRect} anchor
 * @param {"above" | "below"} side
 */
export function placeBeside(popup, anchor, side) {
  const GAP = 4;
  popup.hidden = false;
  popup.style.left = "0";
  const { width, height } = popup.getBoundingClientRect();
  const [above, below] = [anchor.top - height - GAP, anchor.bottom + GAP];
  const isAbove = above >= 0 && (side === "above" || below + height > (visualViewport?.height ?? innerHeight));
  popup.style.top = `${isAbove ? above : below}px`;
  popup.style.left = `${Math.max(GAP, Math.min(anchor.left, innerWidth - width - GAP))}px`;
}

/**
 * The subterm with its type, and then each remark.
 * @param {Editor} editor
 * @param {Channel} channel
 * @param {number[]} offsets The places to try, in order.
 */
async function describe(editor, channel, offsets) {
  for (const offset of offsets) {
    const answer = await channel.ask("describe", { offset });
    if (!answer) return undefined;
    if (!answer.result) continue;
    /** @type {Description} */
    const { range, type, remarks } = answer.result;
    // The name of a type shows its declaration.
    const subject = type.startsWith("type ") ? "" : `${shortened(editor.text.slice(...range), 32)} : `;
    return [element("span", "", subject, element("span", "Type", ...unbroken(type))), ...remarks.map((it) => element("span", "faint", it))];
  }
  return [];
}

/**
 * @param {Editor} editor
 * @param {Channel} channel
 * @param {HTMLElement} popup
 */
export function describeUnderPointer(editor, channel, popup) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  /** @type {number | undefined} */
  let pointed;
  /** @param {number} [offset] */
  const pointAt = (offset) => {
    if (offset === pointed) return;
    pointed = offset;
    popup.hidden = true;
    channel.cancel();
    clearTimeout(timer);
    if (offset === undefined) return;
    timer = setTimeout(async () => {
      const parts = await describe(editor, channel, [offset]);
      if (!parts?.length) return;
      popup.replaceChildren(...parts);
      placeBeside(popup, editor.code.caretBox(offset), "above");
    }, POINTER_REST);
  };
  editor.root.addEventListener("pointermove", (event) => {
    pointAt(event.pointerType === "mouse" && !event.buttons ? editor.code.offsetUnder(event) : undefined);
  });
  for (const name of ["pointerleave", "pointerdown", "keydown", "scroll"]) editor.root.addEventListener(name, () => pointAt());
  for (const name of ["edit", "open"]) editor.addEventListener(name, () => pointAt());
}

/**
 * This is for a keyboard and for a touch screen, which cannot hover.
 * @param {Editor} editor
 * @param {Channel} channel
 * @param {HTMLElement} line
 */
export function describeAtCaret(editor, channel, line) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  const refresh = async () => {
    const [caret, { text }] = [editor.selection[0], editor];
    const isAfterWord = /[\p{L}\p{N}_'"]/u.test(text[caret - 1] ?? "");
    const parts = await describe(editor, channel, isAfterWord ? [caret - 1, caret] : [caret]);
    if (parts) line.replaceChildren(...parts);
  };
  for (const name of ["caret", "typed", "edit", "open"]) {
    editor.addEventListener(name, () => {
      channel.cancel();
      clearTimeout(timer);
      if (name === "open" || name === "edit") line.replaceChildren();
      else timer = setTimeout(refresh, CARET_REST);
    });
  }
}
