// The served page.
import {Address} from "./address.js"
import {Connection} from "./connection.js"
import {Conversation} from "./conversation.js"

const firstFrame = JSON.parse(document.getElementById("data").textContent), pageHost = document.getElementById("page")
const pageAddress = new Address(firstFrame.query), pageConversation = new Conversation(pageHost, firstFrame, pageAddress)
pageConversation.view.takeKeys()
pageAddress.follow((entry) => {
  // The entry's own changes may still be on their way.
  const earlier = pageConversation.queue.filter((input) => input.entry === entry)
  const waitsFor = () => earlier.some((input) => pageConversation.queue.includes(input)) ? null : ["open", entry.query]
  pageConversation.act(["open"], {entry, waitsFor})
})
pageHost.insertAdjacentHTML("beforeend", `<p class="offline" role="alert">The connection is lost. Trying again; your changes are kept.</p>`)
// The plots are painted before the libraries are even asked for.
if (document.hidden) new Connection(pageConversation)
else requestAnimationFrame(() => setTimeout(() => new Connection(pageConversation)))
