// A slider with a typed value. The browser sends `request` and the server answers with `shown`. An answer
// to any request but the latest is passed over, so that a slow reply cannot pull the thumb back.
export function render({model}) {
  const root = document.createElement("div")
  root.innerHTML = `<span></span><input type="text" autocomplete="off" spellcheck="false"><input type="range">`
  const [label, box, range] = root.children
  let sent = 0
  const send = (text) => { model.request = [++sent, text] }

  const show = () => {
    const shown = model.shown
    if (shown.answers < sent) return
    sent = shown.answers
    label.innerHTML = shown.markup
    range.ariaLabel = shown.label
    box.ariaLabel = `${shown.label}, typed`
    Object.assign(range, {min: shown.start, max: shown.end, step: shown.step})
    range.value = shown.value
    range.ariaValueText = shown.text || shown.placeholder
    Object.assign(box, {value: shown.text, placeholder: shown.placeholder})
  }

  range.addEventListener("input", () => send(box.value = range.value))
  box.addEventListener("change", () => send(box.value))
  model.on("shown", show)
  show()
  return root
}
