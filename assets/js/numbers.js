// Numbers as a physicist writes them, for Bokeh's ticks and tooltips.
function written(value, digits = 4, plain = Math.abs(value) >= 1e-3 && Math.abs(value) < 1e5) {
  if (plain || [0, 1, 10].includes(value)) return String(Number(value.toPrecision(digits))).replace("-", "−")
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e").map(Number)
  const raised = String(exponent).replace(/./g, (letter) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(letter)])
  return `${mantissa}×10${raised}`.replace(/^(-?)1×/, "$1").replace("-", "−")
}
const tickLabel = (tick, ticks) => written(tick, 12, ticks.every((one) => !one || Math.abs(one) > 0.004 && Math.abs(one) < 1e5))
// Bokeh's own ticks on a log axis can skip 1, and crowd a narrow plot.
function logTicks({start, end}) {
  const steps = (low, high, step) => Array.from({length: (high - low) / step + 3}, (_, n) => (Math.floor(low / step) + n) * step)
  const [low, high] = [start, end].map(Math.log10), unit = 10 ** Math.floor(Math.log10((end - start) / 2.5))
  if (high - low < 0.95) return steps(start, end, unit * [1, 2, 5].find((step) => end - start <= 6 * unit * step))
  const powers = steps(low, high, [1, 2, 3, 5, 10, 20, 100].find((step) => high - low <= 7 * step))
  return powers.flatMap((power) => (high - low < 2.1 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)))
}
