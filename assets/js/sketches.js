// The momenta under the pointer. Each function gives the numbers for a drawing in assets/html/, or none if none fits.
const short = (length) => Number(length.toPrecision(length < 0.1 ? 2 : 3))
const isosceles = (k3) => k3 > 0 && k3 <= 1 &&
  {isosceles: {k3: short(k3), left: 17 - 15 * k3, right: 17 + 15 * k3, tip: 32 - 15 * Math.sqrt(4 - k3 * k3)}}
function triangle(k3, k2) {
  const along = (1 + k3 * k3 - k2 * k2) / 2, x = 30 + 160 * along, y = 150 - 160 * Math.sqrt(k3 * k3 - along * along)
  return k3 > 0 && k3 <= k2 && k2 <= 1 && y <= 150 && {triangle: {x, y, halfX: x / 2, halfY: y / 2, k2: short(k2), k3: short(k3)}}
}
function quadrilateral(s, t) {  // four equal sides, seen at a slant
  const u = Math.sqrt(4 - s * s - t * t), least = Math.min(s, t, u)
  const seen = (x, y, z) => [80 + 80 * (0.94 * x + 0.3 * y), 72 - 80 * (0.8 * y + 0.55 * z - 0.12 * x)]
  const [a, b, c, d] = [seen(-s / 2, 0, -u / 4), seen(0, t / 2, u / 4), seen(s / 2, 0, -u / 4), seen(0, -t / 2, u / 4)]
  const [shortest, second, third, fourth] = least === s ? "s₂₃₄" : least === t ? "t₄₂₃" : "u₃₂₄"
  return least > 0 && {quadrilateral: {a, b, c, d, s: short(s), t: short(t), shortest, second, third, fourth}}
}
const stretched = (k3, y) => triangle(k3, 1 - Math.min(k3, 1 - k3) * (1 - y)), collapsing = (s) => quadrilateral(s, 1)
const SKETCHES = {isosceles, triangle, stretched, quadrilateral, collapsing}
const latest = {...isosceles(1), ...triangle(1, 1), ...quadrilateral(1, 1)}
addEventListener("collider-point", ({detail: [name, x, y]}) => Object.assign(latest, SKETCHES[name](x, y)))
if (!customElements.get("collider-sketch")) customElements.define("collider-sketch", class extends HTMLElement {
  handleEvent() { this.innerHTML = this.dataset.html.replace(/{(\w+)}/g, (_, name) => latest[this.className][name]) }
  connectedCallback() { this.handleEvent(); addEventListener("collider-point", this) }
  disconnectedCallback() { removeEventListener("collider-point", this) }
})
