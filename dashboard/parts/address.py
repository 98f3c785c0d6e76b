"""The browser's side of the page: its address bar, and the width of its screen."""

import param
from panel.custom import JSComponent


class Address(JSComponent):
    """Writes `query` into the URL. It replaces the history's entry, so a drag leaves no trail of them."""

    query = param.String()
    narrow = param.Boolean(False, doc="Whether the sidebar would cover the plots.")

    _esm = """
    export function render({model}) {
      let timer
      model.on("query", () => {
        clearTimeout(timer)  // browsers limit how often the address may change
        timer = setTimeout(() => history.replaceState(null, "", model.query), 150)
      })
      model.narrow = window.innerWidth < 600
      return document.createElement("span")
    }
    """
