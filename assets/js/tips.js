// A symbol explains itself on hover or tap, in the words of the page's glossary.

export function explainTerms(host) {
  const tip = Object.assign(document.createElement("div"), {className: "tip", role: "tooltip", hidden: true})
  host.append(tip)
  const show = (event) => {
    const term = event.target.closest?.("abbr[data-term]")
    tip.hidden = !term
    if (!term) return
    tip.innerHTML = host.querySelectorAll(".glossary dd")[term.dataset.term].innerHTML
    const {left, right, top, bottom} = term.getBoundingClientRect(), {offsetWidth: width, offsetHeight: height} = tip
    tip.style.left = `${Math.max(6, Math.min((left + right - width) / 2, innerWidth - width - 6))}px`
    tip.style.top = `${top - height - 6 < 0 ? bottom + 6 : top - height - 6}px`
  }
  for (const kind of ["pointerover", "focusin"]) host.addEventListener(kind, show)
  for (const kind of ["scroll", "keydown"]) host.addEventListener(kind, () => tip.hidden = true, true)
}
