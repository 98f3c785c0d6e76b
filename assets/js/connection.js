// The way to the server, through Bokeh and Panel. If it breaks, or falls silent as when a phone sleeps, a new
// session is opened behind the page, which stays as it is.

const HEARTBEAT = 10000  // ms between signs of life when nothing else is said
const SILENCE = 8000  // and how long an answer may take, at first
const BYTES_PER_MS = 20  // the slowest upload that is waited for
const RETRY = 700  // ms, and up to four times that after repeated failures

const loadedScripts = new Set()

function loadScript({src, type, textContent}) {
  const key = src || textContent
  return loadedScripts.has(key) || new Promise((resolve, reject) => {
    const done = () => resolve(loadedScripts.add(key))
    const script = Object.assign(document.createElement("script"), {type, textContent, async: false, onload: done, onerror: reject})
    if (src) script.src = src
    document.head.append(script)
    if (!src) done()
  })
}

// Panel's script needs Bokeh's, so after a failure all are run again in order.
async function loadLibraries(template) {
  const scripts = [...document.importNode(template.content, true).querySelectorAll("script[src], script[type=esms-options]")]
  const results = await Promise.allSettled(scripts.filter(({src}) => !src.includes("bokeh-gl")).map(loadScript))
  if (results.every(({status}) => status === "fulfilled")) return
  loadedScripts.clear()
  delete window.Bokeh
  throw new Error("a script did not load")
}

export class Connection {
  constructor(conversation) {
    Object.assign(this, {conversation, attempt: null, silence: SILENCE})
    window.collider = {attach: (model) => this.attach(model)}
    setInterval(() => this.check(), HEARTBEAT)
    for (const kind of ["online", "pageshow", "focus", "visibilitychange"]) addEventListener(kind, () => this.check())
    this.open(document.getElementById("libraries"))
  }

  // Without `libraries`, which names the page's own session, a new one is asked for.
  async open(libraries = null) {
    const attempt = this.attempt = {first: Boolean(libraries), element: document.createElement("div")}
    try {
      if (!libraries) {
        const response = await fetch(location.pathname, {cache: "no-store", signal: AbortSignal.timeout(this.silence)})
        libraries = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("libraries")
      }
      await loadLibraries(libraries)
      this.expect(attempt, 0)
      const url = `${location.origin.replace("http", "ws")}${location.pathname.replace(/\/+$/, "")}/ws`
      attempt.session = await Bokeh.require("client/connection").pull_session(url, libraries.dataset.token, "")
      if (attempt !== this.attempt) return attempt.session.close()
      attempt.session.document.on_event("connection_lost", () => this.lose(attempt))
      document.body.append(Object.assign(attempt.element, {hidden: true}))
      await Bokeh.embed.add_document_standalone(attempt.session.document, attempt.element)
    } catch {
      this.lose(attempt)
    }
  }

  // Panel calls this once the session's component is in the page.
  attach(model) {
    const attempt = this.attempt
    if (!attempt?.session || attempt.send) return
    model.on("msg:custom", (text) => {
      if (attempt !== this.attempt) return
      clearTimeout(attempt.deadline)
      attempt.deadline = null
      this.conversation.receive(text)
    })
    attempt.send = (text) => {
      this.expect(attempt, text.length)
      model.send_msg(text)
    }
    this.conversation.connect(attempt.send, attempt.first)
  }

  // A slow network earns more patience each time that it runs out.
  expect(attempt, bytes) {
    attempt.deadline ??= setTimeout(() => {
      this.silence = Math.min(1.5 * this.silence, 8 * SILENCE)
      this.lose(attempt)
    }, this.silence + bytes / BYTES_PER_MS)
  }

  check() {
    if (!document.hidden && !this.attempt?.deadline) this.attempt?.send?.("{}")
  }

  lose(attempt) {
    if (attempt !== this.attempt) return
    this.attempt = null
    clearTimeout(attempt.deadline)
    attempt.session?.close()
    attempt.session?.document.clear()
    attempt.element.remove()
    this.conversation.disconnect()
    this.failures = attempt.send ? 0 : (this.failures ?? 0) + 1
    setTimeout(() => this.open(), RETRY * Math.min(this.failures, 4))
  }
}
