// Drawings of the momenta under the pointer. Each takes a point of its plot and gives HTML, or nothing if none fits.

const short = (length) => Number(length.toPrecision(length < 0.1 ? 2 : 3))

function triangle(k2, k3) {
  if (!(k3 > 0 && k2 <= 1 && k2 >= Math.max(k3, 1 - k3) - 1e-9)) return null
  const along = (1 + k3 * k3 - k2 * k2) / 2
  const x = 30 + 160 * along, y = 150 - 160 * Math.sqrt(Math.max(k3 * k3 - along * along, 0))
  return `<svg viewBox="0 4 220 168" role="img" aria-label="triangle"><path d="M30 150H190L${x} ${y}Z"/>
    <text x="110" y="168">k₁</text><text x="${(x + 190) / 2 + 12}" y="${(y + 150) / 2 - 7}">k₂</text>
    <text x="${(x + 30) / 2 - 12}" y="${(y + 150) / 2 - 7}">k₃</text></svg>
    <span class="sides">1 : ${short(k2)} : ${short(k3)}</span>`
}

// A small one on its side, with the short side upright, for a plot's heading.
function isosceles(kappa) {
  if (!(kappa > 0 && kappa <= 1.001)) return null
  const half = 15 * kappa, length = Math.sqrt(900 - half * half)
  return `<span class="sides">1 : 1 : ${short(Math.min(kappa, 1))}</span>
    <svg viewBox="0 0 34 34" role="img" aria-label="triangle"><path d="M2 ${17 - half}V${17 + half}L${2 + length} 17Z"/></svg>`
}

// Four equal sides with the diagonals s and t, seen at a slant; below it, the exchange along the shortest diagonal.
function quadrilateral(s, t) {
  if (!(s > 0 && t > 0 && s * s + t * t < 4)) return null
  const u = Math.sqrt(4 - s * s - t * t)
  const seen = (x, y, z) => [80 + 80 * (0.94 * x + 0.3 * y), 72 - 80 * (0.8 * y + 0.55 * z - 0.12 * x)]
  const [a, b, c, d] = [seen(-s / 2, 0, -u / 4), seen(0, t / 2, u / 4), seen(s / 2, 0, -u / 4), seen(0, -t / 2, u / 4)]
  const least = Math.min(s, t, u), [name, partner, others] = least === s ? ["s", "₂", "₃₄"] : least === t ? ["t", "₄", "₂₃"] : ["u", "₃", "₂₄"]
  const label = (x, y, words) => `<text x="${x}" y="${y}">${words}</text>`
  return `<svg viewBox="0 0 160 140" role="img" aria-label="quadrilateral"><path d="M${a}L${b}L${c}L${d}Z"/>
      <path class="diagonal" d="M${a}L${c}"/><path class="diagonal other" d="M${b}L${d}"/></svg>
    <span class="sides"><span class="diagonal">s = ${short(s)}</span>, <span class="diagonal other">t = ${short(t)}</span></span>
    <svg viewBox="0 0 160 92" role="img" aria-label="exchange diagram"><path class="leg" d="M6 22H154M16 22L44 66L66 22M94 22L116 66L144 22"/>
      <path class="diagonal ${{s: "", t: "other", u: "third"}[name]}" d="M44 66H116"/><circle cx="44" cy="66" r="3.5"/><circle cx="116" cy="66" r="3.5"/>
      ${label(16, 16, "k₁")}${label(66, 16, `k${partner}`)}${label(94, 16, `k${others[0]}`)}${label(144, 16, `k${others[1]}`)}${label(80, 84, name)}</svg>
    <span class="small soft">Exchange along the shortest diagonal</span>`
}

export const SKETCHES = {
  isosceles: {start: [1, 0], at: isosceles},
  triangle: {start: [1, 1], at: (k3, k2) => triangle(k2, k3)},
  quadrilateral: {start: [1, 1], at: quadrilateral},
  collapsing: {start: [1, 0], at: (s) => quadrilateral(s, 1)},
  stretched: {start: [1, 1], at: (k3, y) => triangle(1 - Math.min(k3, 1 - k3) * (1 - y), k3)},
}
