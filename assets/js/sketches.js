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

export const SKETCHES = {
  isosceles: {start: [1, 0], at: isosceles},
  triangle: {start: [1, 1], at: (k3, k2) => triangle(k2, k3)},
  stretched: {start: [1, 1], at: (k3, y) => triangle(1 - Math.min(k3, 1 - k3) * (1 - y), k3)},
}
