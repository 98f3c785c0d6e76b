// What Panel has no means for: labels for a screen reader, symbols that explain themselves, and a clicker's keys.
const TURNS = {ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1}
const VALUE = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value")
const widgetsIn = (view) => view.model.children ? view.child_views.flatMap(widgetsIn) : view.model.tags[0] ? [view] : []
const mark = (element, name, value) => element.getAttribute(name) === String(value) || element.setAttribute(name, value)

function tend({el, model, shadow_el}, act) {
  const controls = [...shadow_el.querySelectorAll("[role=slider], button, input")], [input] = controls
  for (const {name, value} of el.attributes) if (name.startsWith("data-aria-")) mark(input, name.slice(5), value)
  for (const button of model.labels && input.tagName === "BUTTON" ? controls : []) {
    if (el.role === "tablist") mark(button, "role", "tab")
    mark(button, button.role ? "aria-selected" : "aria-pressed", button.matches(".bk-active"))
  }
  if (!input || input.tended) return
  input.tended = true
  input.closest(".noUi-target")?.noUiSlider.updateOptions({animate: false}, false)  // a gliding handle cannot be caught
  if (input.type === "file") input.addEventListener("change", (event) => {  // of too large a file, only the name goes
    if (!(input.files[0]?.size > el.dataset.limit)) return
    event.stopImmediatePropagation()
    act([...model.tags[0], input.files[0].name, null])
    input.value = ""
  }, true)
  if (input.type !== "text") return
  // A refresh leaves alone what is being typed, and keeps selected what is about to be typed over.
  Object.defineProperty(input, "value", {get: VALUE.get, set(text) {
    const selected = input.matches(":focus") && input.selectionEnd - input.selectionStart === input.value.length
    if (!input.typing) VALUE.set.call(input, text)
    if (!input.typing && selected) input.select()
  }})
  input.addEventListener("input", () => input.typing = true)
  for (const kind of ["blur", "keydown"]) input.addEventListener(kind, ({key = "Enter"}) => {
    if (key === "Enter" && input.typing) input.dispatchEvent(new Event("change"), input.typing = false)
  })
}

// The action that a change to Bokeh's document stands for. A widget's tags hold its start, and any options' keys.
function actionOf({tags: [action, keys], value: content, filename}, {attr, value, msg_data: event}) {
  if (event?.event_name === "tap") return [...action, event.x, event.y]
  if (event?.event_name === "button_click" && !keys) return action
  if (attr === "filename" && value) return [...action, value, content]
  const text = keys?.[value] ?? (Array.isArray(value) ? value.length : +value?.toPrecision?.(10) || value)
  return action[0].startsWith("upload") || !["value", "active"].includes(attr) ? null : [...action, String(text)]
}

function copyLink(button) {  // browsers offer the clipboard only to secure pages, which a classroom's server is not
  const field = document.body.appendChild(Object.assign(document.createElement("textarea"), {value: location.href}))
  field.select()
  button.dataset.remark = document.execCommand("copy") ? "Copied." : "Copy it from the address bar."
  field.remove()
}

// Looks after the widgets under the view `root`. `take` gets each input, with its widget if one has reported it.
function enhance(root, tip, meanings, take) {
  const host = root.el, act = (action) => take({action}), focus = {}
  const on = (kind, handler) => host.addEventListener(kind, (event) => handler(event.composedPath()))
  const tendAll = () => {
    for (const view of widgetsIn(root)) tend(view, act)
    // Bokeh makes a button anew when its words change, and it would lose the keyboard's focus.
    if (document.activeElement === document.body) focus.within?.querySelectorAll("button")[focus.index]?.focus()
  }
  root.model.document.on_change((event) => {
    root.tending ??= setTimeout(() => tendAll(root.tending = null))
    const widget = event.model ?? event.msg_data?.origin, view = event.sync && widgetsIn(root).find(({model}) => model === widget)
    const action = view && actionOf(widget, event), name = action?.[0]
    if (name === "menu") host.toggleAttribute("data-menu")
    if (name === "drawer") host.toggleAttribute(matchMedia("(max-width: 760px)").matches ? "data-drawer" : "data-folded")
    else if (name === "copy") copyLink(view.el)
    else if (action) take({action, widget, attr: event.attr, value: event.value})
  })
  on("focusin", ([one]) => focus.index = [...(focus.within = one.getRootNode()).querySelectorAll("button")].indexOf(one))
  on("click", (path) => path.forEach(({dataset}) => dataset?.curve && act(["hide", dataset.plot, dataset.curve])))
  on("pointerdown", (path) => [["data-menu", ".menu, .exporter"], ["data-drawer", ".side, .opener"]].forEach(
    ([name, inside]) => path.some((one) => one.matches?.(inside)) || host.removeAttribute(name), focus.index = -1))
  for (const kind of ["pointermove", "pointerdown", "wheel"]) on(kind, (path) => {
    const term = kind !== "wheel" && path.find(({dataset}) => dataset?.term), box = term && term.getBoundingClientRect()
    Object.assign(tip, {hidden: !term, innerHTML: term ? meanings[term.dataset.term] : ""})
    if (term) tip.style.cssText = `--x: ${box.left + box.width / 2}px; --y: ${box.bottom}px; --below: ${+(box.top < 120)}`
  })
  if (host.id === "page") document.onkeydown = (event) => {
    const [target] = event.composedPath(), {key} = event, by = event.altKey || event.ctrlKey || event.metaKey ? 0 : TURNS[key]
    const open = ["data-menu", "data-drawer"].find((name) => host.hasAttribute(name)), touring = host.matches(".touring")
    if (key === "Escape") open ? host.removeAttribute(open) : touring && act(["leave"])
    if (by && target.role === "tab") (by > 0 ? target.nextSibling : target.previousSibling)?.focus()
    const inUse = target.matches("input, [role=slider]:focus-visible") && key.startsWith("Arrow")
    if (by && touring && !inUse) act(["turn", by], event.preventDefault())
  }
  tendAll()
}
