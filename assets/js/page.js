// The browser's half of dashboard/page/browser.py. An input is kept until its receipt has come, so that none is lost
// to a broken connection. It gets its entry in the history at once, so that Back undoes it even before then.
const PATIENCE = 200, WRITE_EVERY = 350, HEARTBEAT = 10000, RETRY = 1500, BYTES_PER_MS = 20  // times are in ms

// Gives the function that joins the visit to a session, again after each lost connection.
function visit(ownsAddress) {
  let model, root, dragged, asked, undrawn, offline, inputs = [], answer = {}, files = {}
  let serial = 0, entry = history.state?.entry ?? 0, written = 0, deadline = Infinity, silence = 8000
  const idle = () => answer.idle && !inputs.length  // whether the latest entry is known to have changed nothing
  const behind = () => ownsAddress && !inputs.length && location.search !== new URL(answer.query ?? "", location).search
  const signal = () => mark(root.el, "aria-busy", Boolean(inputs.length || answer.pending !== false || offline || behind()))

  function send(message = {entry}, bytes = 0) {  // one refresh is asked for at a time, so a drag never runs ahead
    if (!offline) model.send_msg({...message, serial, draw: !asked})
    if (!offline && !asked) deadline = Date.now() + silence + bytes / BYTES_PER_MS
    undrawn = asked
    signal(asked = true)
  }
  function keep({action, widget, attr, value, entry}) {
    inputs.push({action, widget, attr, value, entry, serial: ++serial, since: Date.now()})
    send({action: attr === "filename" ? null : action, widget: widget?.id ?? "", attr: attr ?? "", entry}, action.join().length)
  }
  function take(input, [name] = input.action) {
    const another = name !== "drag" || dragged !== input.widget
    if (ownsAddress && another && !idle() && !model.passing.includes(name)) history.pushState({entry: ++entry}, "")
    if (input.attr === "filename") files[name] = input.action
    if (another) [dragged, written] = [input.widget, 0]
    keep({...input, entry})
  }
  function receive() {
    answer = model.answer
    for (const {widget, attr, value, serial} of inputs.filter(({attr}) => attr && attr !== "filename"))
      widget.setv({[attr]: serial > answer.serial ? value : answer.values[widget.id] ?? widget[attr]}, {sync: false})
    inputs = inputs.filter(({serial}) => serial > answer.serial)
    ;[asked, deadline] = [false, Date.now() + HEARTBEAT]
    undrawn ? send() : signal()
  }
  async function reconnect() {  // Bokeh's own gives up after half a minute, and cannot replace an expired session
    [offline, deadline, silence] = [true, Infinity, Math.min(1.2 * silence, 60000)]
    const reply = ownsAddress && fetch(location.href, {signal: AbortSignal.timeout(silence)}).then((page) => page.text())
    const token = reply && (await reply.catch(() => "")).match(/"token":\s*"([^"]+)"/)?.[1]
    if (offline) deadline = Date.now() + (token ? silence : RETRY)
    if (offline && token) Bokeh.embed.embed_items({}, [{token, elementid: "collider"}])
  }

  setInterval(() => {
    if (Date.now() > deadline) asked || offline ? reconnect() : send()
    const due = behind() && Date.now() - written > WRITE_EVERY  // browsers limit how often the address may change
    if (due) history.replaceState({entry}, "", location.pathname + answer.query), written = Date.now()
    root.el.toggleAttribute("data-waiting", Date.now() - inputs[0]?.since > PATIENCE)
    signal(root.el.toggleAttribute("data-offline", offline))
  }, 70)
  for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, ({repeat}) => repeat || (dragged = null), true)
  if (ownsAddress) addEventListener("popstate", ({state}) => {
    if (idle() && state?.entry > 0 && state.entry === entry - 1) history.back()
    take({action: ["back", entry = state?.entry ?? 0, location.search]})
  })
  return (newModel, newRoot) => {
    const again = inputs.map(({action, entry}) => ({action, entry})), {query, exports} = answer
    const restore = ["restore", query?.includes("=@") ? Object.values(files) : [], query, exports]
    if (query && again[0]?.action[0] !== "restore") again.unshift({action: restore, entry: answer.entry})
    root?.remove()
    ;[model, root, inputs, asked, offline] = [newModel, newRoot, [], false, false]
    model.on("answer", () => model === newModel && receive())
    root.model.document.on_event("connection_lost", () => model === newModel && reconnect())
    again.length ? again.forEach(keep) : send()
    return take
  }
}

export function render({model, view: {parent: root}}) {
  if (model.fonts) document.head.appendChild(document.createElement("style")).append(model.fonts)
  const tip = Object.assign(document.createElement("div"), {className: "tip", role: "tooltip", hidden: true})
  const join = model.whole && (window.colliderVisit ??= visit(Boolean(document.getElementById("collider"))))
  enhance(root, tip, model.meanings, join ? join(model, root) : ({action, widget}) => widget || model.send_msg({action}))
  const [, green] = getComputedStyle(root.el.parentElement ?? root.el.getRootNode().host).color.match(/[\d.]+/g)
  if (!join && green > 160) model.send_msg({action: ["dark_surroundings"]})  // pale words around us: a dark theme
  return tip
}
