"""The browser's side of the page: its address bar, and the width of its screen."""

import param
from panel.custom import JSComponent


class Address(JSComponent):
    """Writes `query` into the URL. It replaces the history's entry, so a drag leaves no trail of them.

    On a phone it also closes the sidebar, which would cover the plots.
    """

    query = param.String()

    _esm = """
    export function render({model, view}) {
      let timer
      model.on("query", () => {
        clearTimeout(timer)  // browsers limit how often the address may change
        timer = setTimeout(() => history.replaceState(null, "", model.query), 150)
      })
      if (window.innerWidth < 600) view.root.model.data.sidebar_open = false
      return document.createElement("span")
    }
    """
