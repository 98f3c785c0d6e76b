// Changes an element to match new HTML and keeps the elements that stay, so that focus and a drag survive a frame.
// Siblings are matched by tag and data-key. What is inside a data-island, and whether a <details> is open, are the
// browser's own. `spared(element)` protects a control that the user is still changing.

const keyOf = (node) => node.nodeType === 1 ? `${node.tagName} ${node.dataset.key ?? ""} ${node.hasAttribute("data-island")}` : "#"

export function morph(element, wanted, spared) {
  if (element.isEqualNode(wanted) || spared(element)) return
  for (const {name} of [...element.attributes])
    if (!wanted.hasAttribute(name) && name !== "open") element.removeAttribute(name)
  for (const {name, value} of wanted.attributes)
    if (element.getAttribute(name) !== value) element.setAttribute(name, value)
  if (!element.hasAttribute("data-island")) morphChildren(element, wanted, spared)
}

export function morphChildren(element, wanted, spared) {
  const unused = new Map()
  for (const child of element.childNodes) {
    if (!unused.has(keyOf(child))) unused.set(keyOf(child), [])
    unused.get(keyOf(child)).push(child)
  }
  const children = [...wanted.childNodes].map((child) => {
    const old = unused.get(keyOf(child))?.shift()
    if (!old) return child
    if (old.nodeType === 1) morph(old, child, spared)
    else if (old.data !== child.data) old.data = child.data
    return old
  })
  for (const child of [...unused.values()].flat()) child.remove()
  children.forEach((child, n) => {
    if (element.childNodes[n] !== child) element.insertBefore(child, element.childNodes[n] ?? null)
  })
}
