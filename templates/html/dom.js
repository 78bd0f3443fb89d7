// Small helpers for the document. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// A user's name, which must not turn the text round it if it runs from right to left.
export const named = (name) => element("bdi", {}, name);

// A name that is only a number says what it is the name of, as in "station 2".
export const titled = (kind, name) => named(/^\d+$/.test(name) ? `${kind} ${name}` : name);

export function namesWithCommas(names) {
  return names.flatMap((name, n) => (n === 0 ? [named(name)] : [", ", named(name)]));
}

// Text that has not changed is left alone, so that it is neither laid out nor read out again.
export function setText(node, text) {
  if (node.textContent !== text) setChildren(node, [document.createTextNode(text)]);
}

// Unlike `childNodes`, this makes the browser keep no live list.
function childrenOf(node) {
  const children = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

// Make a node's children look like these. It is quicker to alter a node than to replace it.
export function setChildren(parent, children) {
  const old = childrenOf(parent);
  children.forEach((child, n) => {
    if (n >= old.length) parent.append(child);
    else if (old[n].nodeName !== child.nodeName) old[n].replaceWith(child);
    else if (!old[n].isEqualNode(child)) makeAlike(old[n], child);
  });
  for (const extra of old.slice(children.length)) extra.remove();
}

function makeAlike(node, model) {
  if (node.nodeType === Node.TEXT_NODE) {
    node.data = model.data;
    return;
  }
  const names = model.getAttributeNames();
  for (const name of node.getAttributeNames()) {
    if (!names.includes(name)) node.removeAttribute(name);
  }
  for (const name of names) {
    const value = model.getAttribute(name);
    if (value !== node.getAttribute(name)) node.setAttribute(name, value);
  }
  setChildren(node, childrenOf(model));
}

// Show a notice, or hide it if there is nothing to say.
export function notify(id, text) {
  setText(byId(id), text);
  byId(id).toggleAttribute("hidden", text === "");
}

export function pathThrough(points) {
  const tenths = (z) => Math.round(10 * z) / 10;
  return "M" + points.map((point) => `${tenths(point[0])} ${tenths(point[1])}`).join("L");
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Some browsers give a page on the disk no clipboard, but still copy a selection.
    const focused = document.activeElement;
    const area = element("textarea", { class: "offscreen" }, text);
    document.body.append(area);
    area.select();
    const isCopied = document.execCommand("copy");
    area.remove();
    focused.focus();
    return isCopied;
  }
}

// Make a button copy some text, and say for a moment whether it did.
export function copyOnClick(button, getText) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    button.textContent = (await copyText(getText())) ? "Copied" : "Cannot copy";
    setTimeout(() => setText(button, label), 1500);
  });
}
