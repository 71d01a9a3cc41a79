// Building the page. A program's text reaches the document only as text nodes, or as the server's SVG.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} className
 * @param {(event: MouseEvent) => void} action
 * @param {...(Node | string)} children
 */
export function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.onclick = action;
  return made;
}

/**
 * Tells `aim` when the pointer or the focus comes to `target`, and when it leaves.
 * @param {HTMLElement} target
 * @param {(isOn: boolean) => void} aim
 */
export function onAim(target, aim) {
  target.onmouseenter = target.onfocus = () => aim(true);
  target.onmouseleave = target.onblur = () => aim(false);
}

/**
 * `text`, with real subscripts and superscripts in names such as F_ι^p and F^let.
 * @param {string} text
 * @returns {(Node | string)[]}
 */
export function typeset(text) {
  return text.split(/(\b(?:F|ML)_(?:<:|[a-zι]+)(?:\^[a-zλμ]+)?|\bF\^let)/).map((part, n) => {
    if (n % 2 === 0) return part;
    const [, base, below = "", above = ""] = part.match(/^(F|ML)(?:_([^^]+))?(?:\^(.+))?$/) ?? [];
    const scripts = [element("sub", "", below), element("sup", "", above)].filter((script) => script.textContent);
    return element("span", "calculus", base, element("span", scripts.length > 1 ? "stacked" : "", ...scripts));
  });
}

/**
 * A sentence of the server, in which code stands between backquotes.
 * @param {string} text
 * @returns {(Node | string)[]}
 */
export function prose(text) {
  return text.split(/`([^`]+)`/).flatMap((part, n) => (n % 2 ? [element("code", "", ...unbroken(part))] : typeset(part)));
}

/**
 * `code`, in which no line will break inside `->` as it would after a hyphen.
 * @param {string} code
 * @returns {(Node | string)[]}
 */
export function unbroken(code) {
  return code.split(/(-[>o-])/).map((part, n) => (n % 2 ? element("span", "unbroken", part) : part));
}

/**
 * A calm word in place of a result.
 * @param {string} text
 */
export function notice(text) {
  return element("p", "notice", ...prose(text));
}

/**
 * `code` on one line, with the middle left out if it is longer than `width`.
 * @param {string} code
 * @param {number} width
 */
export function shortened(code, width) {
  const characters = [...code.replace(/\s+/g, " ")];
  const tail = Math.floor(width / 3);
  if (characters.length > width) characters.splice(width - tail - 1, characters.length - width + 1, "…");
  return characters.join("");
}

/**
 * Such as "1 step" or "2 steps".
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
