// The page in the browser: it shows HTML and plots, and turns what the user does into actions.
import {Chart} from "./chart.js"
import {morphChildren} from "./morph.js"
import {explainTerms} from "./tips.js"

// A presenter's clicker sends these.
const TURNS = {ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1}

export class View {
  // `act(action, {control, gesture})` takes each action; those of one drag share a gesture.
  // `unanswered(control)` says whether an input from that control is still on its way.
  constructor(host, act, unanswered = () => false) {
    Object.assign(this, {host, act, unanswered, plots: {}, memories: new Map(), gesture: {}, held: null, html: ""})
    this.stage = host.appendChild(document.createElement("div"))
    this.stage.className = "collider-stage"
    explainTerms(host)
    const on = (kind, handler) => host.addEventListener(kind, handler.bind(this))
    on("click", this.clicked)
    on("input", this.edited)
    on("change", this.changed)
    on("keydown", this.keyed)
    on("submit", (event) => event.preventDefault())
    on("focusout", (event) => event.target.typing && this.changed(event))
    on("pointerdown", this.pressed)
    for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => this.released())
  }

  get root() {
    return this.stage.firstElementChild
  }

  show(html, plots = {}) {
    this.html = html ?? this.html
    if (html !== null || this.skipped) {
      const template = Object.assign(document.createElement("template"), {innerHTML: this.html})
      this.skipped = false
      morphChildren(this.stage, template.content, (element) => element.tagName === "INPUT" && this.spare(element))
    }
    for (const control of this.stage.querySelectorAll("input[data-act], select[data-act]")) this.restore(control)
    this.showPlots(plots)
  }

  // A control that the user is still changing is left alone, and is put right by a later call.
  spare(control) {
    const busy = control === this.held || control.typing || this.unanswered(control)
    this.skipped ||= busy
    return busy
  }

  // Give a control the value that the HTML says, so that a refused input springs back.
  restore(control) {
    if (control.type === "file" || this.spare(control)) return
    if (control.type === "checkbox") control.checked = control.defaultChecked
    else {
      const value = control.options ? [...control.options].find((option) => option.defaultSelected)?.value ?? "" : control.defaultValue
      if (control.value === value) return
      const whole = control.type === "text" && control.selectionEnd - control.selectionStart === control.value.length
      control.value = value
      if (whole && control.matches(":focus")) control.select()  // what is about to be typed over stays selected
    }
  }

  showPlots(plots) {
    const {hold, step} = this.root.dataset, elements = [...this.stage.querySelectorAll(".plot")], kept = {}
    if (step !== this.step) this.memories.clear()
    this.step = step
    for (const element of elements) {
      const name = element.dataset.plot, plot = name && (kept[name] = plots[name] ?? this.plots[name])
      // A zoom lasts for as long as the axes mean the same.
      const key = plot && [name, plot.x.title, plot.x.log, plot.y.title].join()
      if (!this.memories.has(key)) this.memories.set(key, {})
      element.chart ??= new Chart(element, (action) => this.act(action, {}))
      element.chart.show(plot || null, this.memories.get(key), hold !== undefined, `${this.root.className} ${hold}`)
    }
    if (hold === undefined) for (const memory of this.memories.values()) memory.held = null
    this.plots = kept
  }

  send(control, ...values) {
    this.act([...JSON.parse(control.dataset.act), ...values], {control, gesture: control.type === "range" ? this.gesture : {}})
  }

  pressed(event) {
    this.gesture = {}
    if (event.target.type === "range") this.held = event.target
    if (!event.target.closest(".export")) this.stage.querySelector(".export")?.removeAttribute("open")
    if (!event.target.closest("aside, [data-tool=drawer]")) delete this.host.dataset.drawer
  }

  released() {
    if (!this.held) return
    if (this.step) this.held.blur()  // so that the arrow keys turn the page again
    this.held = null
    this.show(null)
  }

  edited({target}) {
    if (!target.dataset.act) return
    if (target.type === "text") target.typing = true
    if (target.type === "range") this.send(target, target.value)
  }

  changed({target}) {
    // A menu may offer a text, for each of its entries, to the box beside it.
    if (target.dataset.offers) target.nextElementSibling.value = JSON.parse(target.dataset.offers)[target.selectedIndex]
    if (!target.dataset.act || target.type === "range") return
    // Enter and leaving a box both count, since the browser's own event misses a value that was typed over a frame's.
    if (target.type === "text" && !target.typing) return
    target.typing = false
    if (target.type === "file") this.upload(target)
    else this.send(target, target.type === "checkbox" ? String(Number(target.checked)) : target.value)
  }

  // A file above the control's limit is not read: its name goes alone, and the server says why.
  upload(control) {
    const [file] = control.files
    if (!file) return
    const content = file.size > control.dataset.limit ? null : new Promise((resolve) => {
      const reader = Object.assign(new FileReader(), {onloadend: () => resolve(reader.result?.split(",")[1] ?? "")})
      reader.readAsDataURL(file)
    })
    this.send(control, file.name, content)
    control.value = ""
  }

  clicked(event) {
    const control = event.target.closest("button")
    if (!control) return
    const chart = control.closest(".chart")?.querySelector(".plot").chart
    const tools = {
      drawer: () => this.host.toggleAttribute(matchMedia("(max-width: 760px)").matches ? "data-drawer" : "data-folded"),
      reset: () => chart.zoomTo(null),
      zoom: () => chart.toggleZooming(),
      copy: () => this.act(["copy"], {control}),
    }
    if (control.dataset.tool) tools[control.dataset.tool]()
    else if (control.form) this.send(control, this.exportOptions(control))
    else if (control.dataset.act) this.send(control)
  }

  exportOptions(control) {
    const options = Object.fromEntries(new FormData(control.form))
    const chart = [...this.stage.querySelectorAll(".plot")].find((element) => element.dataset.plot === options.plot)?.chart
    return {...options, format: control.dataset.format, limits: chart?.chosen}
  }

  keyed(event) {
    const {target, key} = event
    if (!event.repeat) this.gesture = {}
    if (key === "Enter" && target.typing) this.changed(event)
    if (key === "Escape") {
      const menu = this.stage.querySelector(".export[open]")
      menu?.removeAttribute("open")
      delete this.host.dataset.drawer
      if (menu) event.stopPropagation()
    }
    if (target.role === "tab" && key.startsWith("Arrow") && key in TURNS && !event.altKey)
      (TURNS[key] > 0 ? target.nextElementSibling : target.previousElementSibling)?.focus()
  }

  // For a whole page: in the tour, the arrow keys and a clicker turn the steps.
  takeKeys() {
    addEventListener("keydown", (event) => {
      const typing = event.target.matches("input, select") && !event.key.startsWith("Page")
      if (!this.step || typing || event.altKey || event.ctrlKey || event.metaKey) return
      if (event.key === "Escape") this.act(["leave"], {})
      if (!(event.key in TURNS)) return
      event.preventDefault()
      this.act(["turn", TURNS[event.key]], {})
    })
  }
}
