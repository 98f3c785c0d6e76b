// The handout. It computes nothing: it picks among the plots that the core made, and lays interactions together.
import {unpack} from "./unpack.js"
import {View} from "./view.js"

const distinct = (items, key = (item) => item) => [...new Map(items.map((item) => [key(item), item])).values()]
const heightOf = ({plot: {y: {limits: [low, high]}}}) => high - low

// Several interactions' plots as one. The words are those of one that fills much of the height, and oscillates if any does.
function joined(pieces) {
  const tallest = pieces.reduce((best, piece) => heightOf(piece) >= heightOf(best) ? piece : best)
  const all = (part) => pieces.flatMap(part), ends = all(({plot}) => plot.y.limits)
  const traces = distinct(all(({plot}) => plot.traces), (trace) => trace.id).sort((a, b) => Boolean(a.marker) - Boolean(b.marker))
  const marks = all(({plot}) => plot.marks).filter((mark, n, marks) =>
    !marks.slice(0, n).some((other) => other.html === mark.html && Math.abs(other.x - mark.x) < 0.08 * tallest.plot.x.limits[1]))
  return {
    ...pieces.findLast((piece) => piece.telling && 3 * heightOf(piece) > heightOf(tallest)) ?? tallest,
    legend: distinct(all(({legend}) => legend).sort(([a], [b]) => b - a).map(([, entry]) => entry)),
    notes: distinct(all(({notes}) => notes.flatMap((note) => note.split(/(?<=\.) (?=[A-Z])/)))),
    plot: {...tallest.plot, traces, marks, y: {...tallest.plot.y, limits: [Math.min(...ends), Math.max(...ends)]}},
  }
}

class Handout {
  constructor(host, data) {
    Object.assign(this, {data, at: [...data.start], chosen: [...data.chosen], tab: "shapes", scene: -1, message: ""})
    this.view = new View(host, ([name, ...values]) => {
      this.message = ""
      this[name]?.(...values)
      this.draw()
    })
    this.view.takeKeys()
    this.draw()
    host.setAttribute("aria-busy", false)
  }

  cell([i, j]) {
    return this.data.cells[i][j]
  }

  // A slider goes as far as there are theories.
  drag(axis, text) {
    const at = [...this.at]
    at[axis] = Number(text)
    this.message = this.cell(at).refusal ?? ""
    while (this.cell(at).refusal) at[axis] += Math.sign(this.at[axis] - at[axis])
    this.at = at
  }

  choose(key) {
    const others = this.chosen.filter((other) => other !== key)
    this.chosen = this.tab === "shapes" && others.length && others.length < this.chosen.length ? others : [...others, key]
  }

  set(_, tab) { this.tab = tab }
  theme() { this.dark = !this.dark }
  projector() { this.large = !this.large }
  tour() { this.scene = this.data.scenes.length ? 0 : -1 }
  turn(by) { this.scene = this.scene + by < this.data.scenes.length ? Math.max(this.scene + by, 0) : -1 }
  leave() { this.scene = -1 }

  draw() {
    const {data} = this, scene = data.scenes[this.scene]
    const {html, plots} = scene ? {html: scene.html, plots: this.staged(scene)} : this.tabbed()
    const message = this.message && `<p class="message" role="alert"><span>${this.message}</span></p>`
    const look = `${this.dark ? "dark" : ""} ${this.large ? "projector" : ""} ${data.scenes.length ? "" : "tourless"}`
    const step = scene ? `data-step="${this.scene}"` : ""
    this.view.show(`<div class="collider whole ${look}" ${step}>${html}<div class="notices">${message}</div></div>`, plots)
  }

  staged(scene) {
    return Object.fromEntries(Object.entries(scene.plots).map(([name, index]) => [name, this.data.piece(index).plot]))
  }

  tabbed() {
    const {data, chosen, at} = this, cell = this.cell(at), plots = {}
    const drawn = Object.keys(data.chips).filter((key) => this.tab === "shapes" ? chosen.includes(key) : key === chosen.at(-1))
    const chip = (key) => data.chips[key][drawn.includes(key) ? "pressed" : chosen.includes(key) ? "held" : "plain"]
    const blanks = {theory: cell.theory, ...Object.fromEntries(Object.keys(data.chips).map((key) => [key, chip(key)]))}
    at.forEach((index, n) => Object.assign(blanks, {[`index${n}`]: index, [`value${n}`]: data.values[n][index]}))
    for (const name of data.charts[this.tab]) {
      const {title, caption, legend, notes, plot} = joined(drawn.map((key) => data.piece(cell.pieces[name][key])))
      const parts = {title, legend: legend.join(""), notes: notes.length ? `<p class="note">${notes.join(" ")}</p>` : ""}
      blanks[name] = data.figures[name].replace(/@(\w+)@/g, (_, part) => parts[part])
      blanks.lead ??= caption
      plots[name] = plot
    }
    return {html: data.layouts[this.tab].replace(/@(\w+)@/g, (_, name) => blanks[name]), plots}
  }
}

unpack(JSON.parse(document.getElementById("data").textContent)).then((data) => new Handout(document.getElementById("page"), data))
