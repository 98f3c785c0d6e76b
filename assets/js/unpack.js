// Reads what dashboard/handout/pieces.py has packed.
import {bytesOf, doublesOf} from "./plot.js"

const inflated = (text) => new Response(new Blob([bytesOf(text)]).stream().pipeThrough(new DecompressionStream("deflate")))

export async function unpack(packed) {
  const [{values, arrays, contents}, shuffled] = await Promise.all([inflated(packed[0]).json(), inflated(packed[1]).arrayBuffer()])
  const planes = new Uint8Array(shuffled), bytes = new Uint8Array(planes.length), count = planes.length / 4
  for (let plane = 0; plane < 4; plane++) for (let n = 0; n < count; n++) bytes[4 * n + plane] = planes[plane * count + n]
  const singles = new Float32Array(bytes.buffer)
  let used = 0
  const numbers = arrays.map((entry) => typeof entry === "string" ? doublesOf(entry) : singles.subarray(used, used += entry))
  const piece = (index) => {
    const {plot, ...words} = values[index]
    const traces = plot.traces.map((id) => ({...values[id], id, x: numbers[values[id].x], y: numbers[values[id].y]}))
    return {...words, plot: {...plot, traces, x: values[plot.x], y: values[plot.y]}}
  }
  return {...contents, piece}
}
