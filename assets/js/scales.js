// Axes: positions, ticks that never collide, and numbers as a physicist writes them.

export function scaleOf(log, [low, high], [start, end]) {
  const warp = log ? Math.log10 : (value) => value
  const origin = warp(low), slope = (end - start) / (warp(high) - origin)
  const scale = (value) => start + slope * (warp(value) - origin)
  scale.invert = (pixel) => {
    const warped = origin + (pixel - start) / slope
    return log ? 10 ** warped : warped
  }
  return scale
}

const raised = (n) => String(n).replace(/./g, (letter) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(letter)])

export function written(value, digits = 4, plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e5)) {
  if (plain || value === 0) return String(Number(value.toPrecision(digits))).replace("-", "−")
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e").map(Number)
  const factor = mantissa === 1 ? "" : mantissa === -1 ? "-" : `${mantissa}×`
  return `${factor}10${raised(exponent)}`.replace("-", "−")
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9), count = Math.floor(high / step + 1e-9) - first + 1
  return Array.from({length: Math.max(0, Math.min(count, 400))}, (_, n) => (first + n) * step + 0)
}

// Sets of ticks, from the densest to the sparsest.
function* candidates(log, [low, high]) {
  const decades = log ? Math.log10(high) - Math.log10(low) : 0
  if (decades > 0.95) {
    const powers = (step) => multiples(Math.log10(low), Math.log10(high), step).map((n) => Number(`1e${n}`))
    if (decades < 2.1) {
      const all = multiples(Math.log10(low) - 1, Math.log10(high), 1).flatMap((n) => [1, 2, 5].map((m) => Number(`${m}e${n}`)))
      yield all.filter((tick) => tick >= low * 0.999 && tick <= high * 1.001)
    }
    for (const step of [1, 2, 3, 5, 10, 20, 50, 100]) yield powers(step)
    return
  }
  const unit = 10 ** Math.floor(Math.log10((high - low) / 10))
  for (const step of [1, 2, 5, 10, 20, 50, 100]) yield multiples(low, high, step * unit)
}

// [value, label] for the densest ticks that leave `room(label)` pixels for each.
export function ticksOf(log, limits, scale, room) {
  let ticks = []
  for (const values of candidates(log, limits)) {
    const sizes = values.filter((value) => value).map(Math.abs)
    const plain = Math.max(...sizes) < 1e5 && Math.min(...sizes) >= (log ? 0.01 : 0.001)
    ticks = values.map((value) => [value, written(value, 12, plain || value === 1)])
    const needed = Math.max(...ticks.map(([, label]) => room(label)))
    if (values.length <= 11 && values.every((value, n) => !n || Math.abs(scale(value) - scale(values[n - 1])) >= needed)) break
  }
  return ticks
}
