"""A sketch of the triangle under the pointer, drawn in the browser alone."""

import param
from panel.custom import JSComponent


class Sketch(JSComponent):
    channel = param.String(doc="The name of the browser event that carries (k₂, k₃).")

    _esm = """
    export function render({model}) {
      const box = document.createElement("div")
      const draw = ([k2, k3]) => {
        const along = (1 + k3 * k3 - k2 * k2) / 2
        const x = 30 + 160 * along
        const y = 150 - 160 * Math.sqrt(Math.max(k3 * k3 - along * along, 0))
        const short = (k) => Number(k.toPrecision(3))
        box.innerHTML = `<b style="font-size: 1.14em">The triangle under the pointer</b>
          <svg viewBox="0 0 220 172" role="img" aria-label="triangle" fill="currentColor" font-size="13"
               text-anchor="middle" style="display: block; max-height: 15em; margin: auto">
            <path d="M30 150H190L${x} ${y}Z" fill="#8883" stroke="currentColor"
                  stroke-width="2" stroke-linejoin="round"/>
            <text x="110" y="168">k₁</text>
            <text x="${(x + 190) / 2 + 12}" y="${(y + 150) / 2 - 7}">k₂</text>
            <text x="${(x + 30) / 2 - 12}" y="${(y + 150) / 2 - 7}">k₃</text>
          </svg>
          <div class="sides" style="text-align: center">1 : ${short(k2)} : ${short(k3)}</div>`
      }
      const listen = (event) => draw(event.detail)
      window.addEventListener(model.channel, listen)
      model.on("remove", () => window.removeEventListener(model.channel, listen))
      draw([1, 1])
      return box
    }
    """

    def __init__(self) -> None:
        super().__init__(margin=0, sizing_mode="stretch_width", styles={"font-size": "var(--text-size, 14px)"})
        self.channel = f"triangle-{self.name}"

    def pointer_code(self, stretched: bool) -> str:
        """JavaScript for a pointer event on the map, whose vertical axis is k₂ or, if `stretched`, its range."""
        k2 = "1 - Math.min(k3, 1 - k3) * (1 - cb_obj.y)" if stretched else "cb_obj.y"
        return f"""
        const k3 = cb_obj.x, k2 = {k2}
        if (k3 > 0 && k2 <= 1 && k2 >= Math.max(k3, 1 - k3))
          window.dispatchEvent(new CustomEvent("{self.channel}", {{detail: [k2, k3]}}))
        """
