// A part of the page inside a notebook or another Panel app. Python supplies FONTS.
import {Conversation} from "./conversation.js"

const RESEND = 2000  // ms

function render({model}) {
  if (!document.getElementById("collider-fonts"))
    document.head.append(Object.assign(document.createElement("style"), {id: "collider-fonts", textContent: FONTS}))
  const host = Object.assign(document.createElement("div"), {className: "collider-host"})
  const conversation = new Conversation(host, JSON.parse(model.first))
  model.on("msg:custom", (text) => conversation.receive(text))
  // A notebook drops what is sent before its kernel listens, and some of what is sent while it is busy.
  const send = (text) => model.send_msg(text)
  const timer = setInterval(() => {
    const oldest = conversation.queue[0]?.since ?? Infinity
    if (!conversation.next || performance.now() - oldest > RESEND) conversation.connect(send, true)
  }, RESEND)
  model.on("remove", () => clearInterval(timer))
  model.on("after_render", () => conversation.connect(send, true))
  return host
}
