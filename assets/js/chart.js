// One plot on the page, and what the pointer does to it: read a value, click, or drag a box to zoom.
import {draw} from "./plot.js"
import {scaleOf, written} from "./scales.js"
import {SKETCHES} from "./sketches.js"

const REACH = 36  // pixels within which a curve answers the pointer
const DRAG = 6  // and beyond which a press is a drag

const escaped = (text) => text.replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`)
const reading = (axis, value) => `<span>${axis.name}</span><span>${written(value)}</span>`

export class Chart {
  // `memory` outlives the element, and holds the zoom and the held axes. `act` sends an action.
  constructor(element, act) {
    Object.assign(this, {element, act, plot: null, geometry: null, memory: null, press: null, pointed: false})
    new ResizeObserver(() => this.size !== `${element.clientWidth} ${element.clientHeight}` && this.paint()).observe(element)
    element.addEventListener("pointerdown", (event) => this.down(event))
    element.addEventListener("pointermove", (event) => this.move(event))
    element.addEventListener("pointerup", (event) => this.up(event))
    element.addEventListener("pointercancel", () => this.leave())
    element.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.leave())
    element.addEventListener("dblclick", () => element.dataset.click || this.zoomTo(null))
  }

  show(plot, memory, hold, look) {
    if (plot) memory.held = hold ? memory.held ?? memory.last ?? [plot.x.limits, plot.y.limits] : null
    const changed = plot !== this.plot || memory !== this.memory || look !== this.look
    Object.assign(this, {plot, memory, look})
    if (changed) this.paint()
    else this.mark()
  }

  // The limits that the user has set, if any.
  get chosen() {
    return this.memory?.zoom ?? this.memory?.held ?? null
  }

  paint() {
    const {element, plot} = this
    this.size = `${element.clientWidth} ${element.clientHeight}`
    if (!plot) element.replaceChildren()
    else this.memory.last = this.memory.held ?? [plot.x.limits, plot.y.limits]
    this.geometry = plot && draw(element, plot, this.chosen ?? this.memory.last)
    this.mark()
    if (plot?.sketch && !this.sketchBox()?.firstChild) this.sketch(...SKETCHES[plot.sketch].start)
    if (this.hover && !this.press) this.read(this.hover, false)
  }

  mark() {
    this.element.closest(".chart")?.toggleAttribute("data-zoomed", Boolean(this.memory?.zoom))
    this.element.closest(".chart")?.toggleAttribute("data-zooming", Boolean(this.zooming))
  }

  zoomTo(limits) {
    if (!this.plot) return
    this.memory.zoom = limits
    this.zooming = false
    this.paint()
  }

  // A finger scrolls the page, unless it is first told to zoom.
  toggleZooming() {
    this.zooming = !this.zooming
    this.mark()
  }

  sketchBox() {
    return this.element.closest(".chart")?.querySelector(".sketch") ?? this.element.closest(".pair")?.querySelector(".sketch.large")
  }

  sketch(x, y) {
    const drawing = SKETCHES[this.plot.sketch].at(x, y), box = this.sketchBox()
    if (drawing && box) box.innerHTML = drawing
  }

  place(event) {
    const {left, top} = this.element.getBoundingClientRect()
    return [event.clientX - left, event.clientY - top]
  }

  inside([x, y]) {
    const box = this.geometry?.box
    return Boolean(box) && x >= box.left && x <= box.right && y >= box.top && y <= box.bottom
  }

  down(event) {
    const at = this.place(event)
    if (event.button || !this.inside(at) || event.target.closest("abbr")) return
    this.press = {at, zooms: event.pointerType === "mouse" || this.zooming}
    this.element.setPointerCapture(event.pointerId)
    this.read(this.hover = at)
  }

  // The box from the press to `at`, within the axes: left, top, right, bottom.
  dragged(at) {
    const {box} = this.geometry, [x, y] = this.press.at
    const across = Math.max(box.left, Math.min(box.right, at[0])), up = Math.max(box.top, Math.min(box.bottom, at[1]))
    return [Math.min(x, across), Math.min(y, up), Math.max(x, across), Math.max(y, up)]
  }

  move(event) {
    this.hover = this.place(event)
    if (!this.press?.zooms || !this.geometry) return this.read(this.hover)
    const [left, top, right, bottom] = this.dragged(this.hover)
    this.float(`<div class="zoom-box" style="left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px"></div>`)
  }

  up(event) {
    if (!this.press || !this.geometry) return
    const at = this.place(event), {toX, toY} = this.geometry, {zooms} = this.press, [left, top, right, bottom] = this.dragged(at)
    this.press = null
    if (Math.max(right - left, bottom - top) < DRAG) {
      if (this.element.dataset.click) this.act([this.element.dataset.click, toX.invert(at[0]), toY.invert(at[1])])
      return
    }
    const limits = [[toX.invert(left), toX.invert(right)], [toY.invert(bottom), toY.invert(top)]]
    const resolved = limits.every(([low, high]) => high - low > 1e-7 * Math.max(Math.abs(low), Math.abs(high)))
    if (zooms && resolved && Math.min(right - left, bottom - top) >= DRAG) this.zoomTo(limits)
    else this.float("")
  }

  leave() {
    this.press = this.hover = null
    this.float("")
    this.point(null)
  }

  float(html) {
    const layer = this.element.querySelector(".floating") ?? this.element.appendChild(document.createElement("div"))
    layer.className = "floating"
    layer.innerHTML = html
  }

  // Tell the server which cell the pointer is on, if this plot asks for that.
  point(at) {
    if (!this.element.dataset.point || String(at) === String(this.pointed || null)) return
    this.pointed = at
    this.act([this.element.dataset.point, ...at ?? []])
  }

  read(at, moved = true) {
    if (!this.inside(at)) {
      this.float("")
      return moved && this.point(null)
    }
    const {toX, toY, box} = this.geometry, [x, y] = [toX.invert(at[0]), toY.invert(at[1])]
    if (this.plot.sketch) this.sketch(x, y)
    const found = this.plot.map ? this.cellAt(x, y) : this.curveAt(at)
    if (moved) this.point(found ? [found.x, found.y] : null)
    if (!found) return this.float("")
    const [left, top] = [toX(found.x), toY(found.y)]
    const side = `${left > (box.left + box.right) / 2 ? "before" : ""} ${top > (box.top + box.bottom) / 2 ? "above" : ""}`
    const place = `style="left:${left}px;top:${top}px"`
    this.float(`<div class="spot" ${place}></div><div class="reading ${side}" role="tooltip" ${place}>${found.html}</div>`)
  }

  curveAt([across, up]) {
    const {toX, toY} = this.geometry
    let best = null, least = REACH
    for (const trace of this.plot.traces.filter((trace) => trace.label)) {
      trace.x.forEach((x, n) => {
        const distance = Math.hypot(toX(x) - across, toY(trace.y[n]) - up) - (trace.marker ? 4 : 0)
        if (distance < least) [least, best] = [distance, {x, y: trace.y[n], label: trace.label}]
      })
    }
    return best && {...best, html: `<b>${escaped(best.label)}</b>${reading(this.plot.x, best.x)}${reading(this.plot.y, best.y)}`}
  }

  cellAt(...at) {
    const {map, x: across, y: up} = this.plot
    const scales = [across, up].map((axis, n) => scaleOf(axis.log, map.edges[n], [0, map.size[n]]))
    const cell = scales.map((scale, n) => Math.floor(scale(at[n])))
    if (cell.some((index, n) => !(index >= 0 && index < map.size[n]))) return null
    const [x, y] = scales.map((scale, n) => Number(scale.invert(cell[n] + 0.5).toPrecision(12))), index = cell[1] * map.size[0] + cell[0]
    const reason = map.why && map.reasons[map.why[index]], where = reading(across, x) + reading(up, y)
    if (Number.isFinite(map.values[index])) return {x, y, html: where + reading(map.axis, map.values[index])}
    return reason ? {x, y, html: `${where}<p>Blank: ${reason}</p>`} : null
  }
}
