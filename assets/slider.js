// A slider with a typed value. The browser sends a request and the server answers with `shown`. Only one request
// is out at a time, and only the latest waits behind it: a drag runs as fast as the server can answer, and a slow
// answer cannot pull the thumb back.
export function render({model}) {
  const root = document.createElement("div")
  root.className = "slider"
  root.innerHTML = `<span></span><input type="text" autocomplete="off" spellcheck="false"><input type="range">`
  const [label, box, range] = root.children
  let sent = model.shown.answers, sentAt = 0, waiting = null
  const send = (request) => {
    const unanswered = model.shown.answers < sent && Date.now() - sentAt < 2000
    waiting = unanswered ? request : null
    if (unanswered) return
    sentAt = Date.now()
    model.send_msg([++sent, ...request])
  }

  const show = () => {
    const shown = model.shown
    if (shown.answers < sent) return
    sent = shown.answers
    if (waiting !== null) return send(waiting)
    label.innerHTML = shown.markup
    range.ariaLabel = shown.label
    box.ariaLabel = `${shown.label}, typed`
    Object.assign(range, {min: shown.start, max: shown.end, step: shown.step})
    range.value = shown.value
    range.ariaValueText = shown.text || shown.placeholder
    Object.assign(box, {value: shown.text, placeholder: shown.placeholder})
  }

  range.addEventListener("input", () => send([box.value = range.value, true]))
  box.addEventListener("change", () => send([box.value, false]))
  model.on("shown", show)
  show()
  return root
}
