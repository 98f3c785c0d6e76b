// The URL and the browser's history. A change gets its entry the moment it is made, so Back undoes it even before
// the server has answered; the entry learns its address from that answer.

const WRITE_EVERY = 350  // ms, within one change such as a drag: browsers limit how often the address may change
const AFTER_PAINT = 40  // and changing it is slow, so the plots go first

export class Address {
  constructor(query) {
    this.index = history.state?.index ?? 0
    this.entries = {[this.index]: {query, unanswered: 0}}
    this.written = -Infinity
  }

  get current() {
    return this.entries[this.index]
  }

  get behind() {
    return Boolean(this.timer)
  }

  get shown() {
    return Boolean(history.state) && location.search === new URL(this.current.query, location.href).search
  }

  // Whether the entry `index` is known to have changed nothing, as after a refused input.
  idle(index) {
    const [before, entry] = [this.entries[index - 1], this.entries[index]]
    return Boolean(before && entry && !before.unanswered && !entry.unanswered && before.query === entry.query)
  }

  entryFor(gesture) {
    if (gesture !== this.gesture && !this.idle(this.index)) {
      this.write()
      const {query} = this.current
      for (const index of Object.keys(this.entries)) if (index > this.index) delete this.entries[index]
      this.entries[++this.index] = {query, unanswered: 0}
      history.pushState({index: this.index}, "", query)
      this.written = -Infinity
    }
    this.gesture = gesture
    return this.current
  }

  // Calls `open(entry)` on Back and Forward.
  follow(open) {
    addEventListener("popstate", ({state}) => {
      const from = this.index
      clearTimeout(this.timer)
      Object.assign(this, {index: state?.index ?? 0, gesture: null, timer: null})
      this.entries[this.index] ??= {query: location.search, unanswered: 0}
      if (this.index === from - 1 && this.index > 0 && this.idle(from)) history.back()
      open(this.current)
    })
  }

  show(query, then) {
    this.current.query = query
    if (this.timer || this.shown) return
    const wait = Math.max(this.written + WRITE_EVERY - performance.now(), AFTER_PAINT)
    this.timer = setTimeout(() => (this.write(), then()), wait)
  }

  write() {
    clearTimeout(this.timer)
    Object.assign(this, {timer: null, written: performance.now()})
    if (!this.shown) history.replaceState({index: this.index}, "", this.current.query)
  }

  // Browsers offer the clipboard only to secure pages, which a classroom's server is not.
  copy(control) {
    const field = Object.assign(document.createElement("textarea"), {value: new URL(this.current.query, location.href).href})
    control.after(field)
    field.select()
    control.nextElementSibling.nextElementSibling.textContent = document.execCommand("copy") ? "Copied." : "Copy it from the address bar."
    field.remove()
    control.focus()
  }
}
