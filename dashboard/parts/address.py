"""The browser's side of the page: its address bar, the width of its screen, and its connection."""

import param
from panel.custom import JSComponent


class Address(JSComponent):
    """Writes `query` into the URL. It replaces the history's entry, so a drag leaves no trail of them.

    On a phone it also closes the sidebar, which would cover the plots. If the server goes, it says so.
    """

    query = param.String()

    _esm = """
    export function render({model, view}) {
      let timer
      model.on("query", () => {
        clearTimeout(timer)  // browsers limit how often the address may change
        timer = setTimeout(() => history.replaceState(null, "", model.query), 150)
      })
      model.document.on_event("connection_lost", () => {
        const notice = document.createElement("div")
        notice.role = "alert"
        notice.textContent = "The connection was lost, so the plots no longer follow the controls. Reload the page."
        notice.style = "position: fixed; inset: 0 0 auto; z-index: 9999; padding: 1.3em;" +
          "background: #fdd88b; color: #000"
        document.body.append(notice)
      })
      if (window.innerWidth < 600) view.root.model.data.sidebar_open = false
      return document.createElement("span")
    }
    """
