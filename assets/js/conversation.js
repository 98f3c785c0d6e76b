// The browser's half of dashboard/session.py. Every input is kept until a frame has answered it, so none is lost to a
// slow start or a broken connection. One request is out at a time, and only a drag's latest value waits behind it.
import {bytesOf, decoded} from "./plot.js"
import {View} from "./view.js"

const PATIENCE = 200  // ms after which what awaits an answer is faded
const PLAY_FRAME = 120
// These change no setting, so Back has nothing of theirs to undo.
const PASSING = ["point", "export", "handout", "cancel", "cancel_exports", "resume", "dismiss", "check"]

function download({name, content}) {
  const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(new Blob([bytesOf(content)])), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

export class Conversation {
  // `address`, if there is one, keeps the URL and the browser's history.
  constructor(host, frame, address = null) {
    Object.assign(this, {host, address, queue: [], serial: Date.now(), send: null, baggage: {}, exports: new Map(), offline: false})
    this.view = new View(host, (action, how) => this.act(action, how), (control) => this.queue.some((input) => input.control === control))
    this.take(frame)
  }

  act(action, {control, gesture = {}, entry, waitsFor} = {}) {
    if (action[0] === "copy") return this.address?.copy(control)
    const passing = PASSING.includes(action[0]), last = this.queue.at(-1)
    if (last && !last.serial && last.action[0] === action[0] && (last.gesture === gesture || action[0] === "point")) last.action = action
    else {
      entry ??= passing ? null : this.address?.entryFor(gesture)
      const input = {action, control, gesture, entry, waitsFor, since: performance.now()}
      if (entry) entry.unanswered++
      this.queue.push(input)
      if (action.some((part) => part instanceof Promise)) {
        input.waitsFor = () => null
        Promise.all(action).then((whole) => Object.assign(input, {action: whole, waitsFor: null}) && this.flush())
      }
    }
    this.flush()
  }

  // Send what is ready, unless a request is out. An input with `waitsFor` is ready once that gives its action.
  flush(greeting = null) {
    if (this.send && (greeting || !this.queue[0]?.serial)) {
      const inputs = []
      for (const input of this.queue) {
        const action = input.waitsFor ? input.waitsFor() : input.action
        if (!action) break
        inputs.push([input.serial ??= ++this.serial, ...action])
      }
      if (inputs.length || greeting) this.send(JSON.stringify({...greeting, inputs}))
    }
    this.signal()
  }

  // `send` is a new way to the server. Unless it leads to the session that drew the page, the settings go first.
  connect(send, sameSession) {
    if (!sameSession) {
      const exports = [...this.exports.values()].map((action) => ({action}))
      const since = performance.now(), again = [{action: ["open", this.frame.query]}, ...exports]
      this.queue = [...again.map((input) => ({...input, since, restoring: true})), ...this.queue.filter((input) => !input.restoring)]
      for (const input of this.queue) input.serial = null
    }
    if (send !== this.send) Object.assign(this, {send, early: new Map(), next: null})
    this.flush({hello: true, baggage: sameSession ? {} : this.baggage})
  }

  disconnect() {
    this.send = null
    this.offline = true
    this.signal()
  }

  // Frames hold only what has changed, so they are taken in order from a whole one.
  receive(text) {
    const frame = JSON.parse(text)
    this.early.set(frame.number, frame)
    this.offline = false
    if (frame.whole && !(frame.number < this.next)) this.next = frame.number
    while (this.early.has(this.next)) {
      this.take(this.early.get(this.next))
      this.early.delete(this.next++)
    }
  }

  take(frame) {
    while (this.queue[0]?.serial && this.queue[0].serial <= frame.done) {
      const {serial, action, entry, restoring} = this.queue.shift()
      if (entry) Object.assign(entry, {query: frame.trail[serial], unanswered: entry.unanswered - 1})
      if (frame.exporting.includes(serial)) this.exports.set(serial, restoring ? action : [...action, frame.trail[serial]])
    }
    if (!this.queue.some((input) => input.restoring))
      for (const serial of this.exports.keys()) if (!frame.exporting.includes(serial)) this.exports.delete(serial)
    Object.assign(this.baggage, frame.baggage)
    this.frame = frame
    this.view.show(frame.html, Object.fromEntries(Object.entries(frame.plots).map(([name, plot]) => [name, decoded(plot)])))
    frame.files.forEach(download)
    this.flush()
    if (!this.queue.length) this.address?.show(frame.query, () => this.signal())
    this.signal()
    this.play()
  }

  // Play moves on only once all is drawn, so it never runs ahead of the plots.
  play() {
    if (this.playTimer || this.view.root.dataset.playing === undefined) return
    this.playTimer = setTimeout(() => {
      this.playTimer = null
      if (this.queue.length || this.frame.pending || this.view.root.dataset.playing === undefined) this.play()
      else this.act(["advance"], {entry: this.address?.current})
    }, PLAY_FRAME)
  }

  // Say whether the page is waiting: at once to a screen reader, and to the eye if it lasts.
  signal() {
    const {host, queue} = this, oldest = queue.find((input) => input.action[0] !== "point")
    const left = oldest ? oldest.since + PATIENCE - performance.now() : Infinity
    host.setAttribute("aria-busy", Boolean(queue.length || this.frame.pending || this.offline || this.address?.behind))
    host.toggleAttribute("data-waiting", left <= 0)
    host.toggleAttribute("data-offline", this.offline)
    clearTimeout(this.lateTimer)
    if (left > 0 && oldest) this.lateTimer = setTimeout(() => this.signal(), left + 1)
  }
}
