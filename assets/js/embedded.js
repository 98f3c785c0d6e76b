// A part of the page inside a notebook or another Panel app. Python supplies FONTS.
import {Conversation} from "./conversation.js"

function render({model}) {
  if (!document.getElementById("collider-fonts"))
    document.head.append(Object.assign(document.createElement("style"), {id: "collider-fonts", textContent: FONTS}))
  const host = Object.assign(document.createElement("div"), {className: "collider-host"})
  const conversation = new Conversation(host, JSON.parse(model.first))
  model.on("msg:custom", (text) => conversation.receive(text))
  const greet = () => conversation.connect((text) => model.send_msg(text), true)
  if (model.document.is_idle) greet()
  else model.document.idle.connect(greet)
  return host
}
