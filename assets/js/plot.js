// Draws a plot, as dashboard/page/encode.py describes it: SVG lines, a canvas for a map, and HTML for typeset words.
import {scaleOf, ticksOf} from "./scales.js"

export const bytesOf = (text) => {
  const letters = atob(text), bytes = new Uint8Array(letters.length)
  for (let n = 0; n < letters.length; n++) bytes[n] = letters.charCodeAt(n)
  return bytes
}
export const doublesOf = (text) => new Float64Array(bytesOf(text).buffer)

export function decoded({arrays, ...plot}) {
  const numbers = arrays.map(doublesOf), map = plot.map
  return {
    ...plot,
    traces: plot.traces.map((trace) => ({...trace, x: numbers[trace.x], y: numbers[trace.y]})),
    map: map && {...map, values: doublesOf(map.values), shades: bytesOf(map.shades), why: map.why && new Uint16Array(bytesOf(map.why).buffer)},
  }
}

export const inkOf = (color) => color.startsWith("#") ? color : `var(--${color})`
// SVG draws nothing of a path whose coordinates are enormous.
const pixel = (value) => Math.max(-1e5, Math.min(1e5, value)).toFixed(2)

function outline({x, y}, toX, toY) {
  let path = "", down = false
  for (let n = 0; n < x.length; n++) {
    const [across, up] = [toX(x[n]), toY(y[n])], there = Number.isFinite(across) && Number.isFinite(up)
    if (there) path += `${down ? "L" : "M"}${pixel(across)} ${pixel(up)}`
    down = there
  }
  return path
}

function traceMarkup(trace, toX, toY, em, onMap) {
  // Over a map a line is dark in a pale casing, in either theme, so that it shows on any cell.
  const color = onMap && trace.color === "ink" ? "#1c2330" : inkOf(trace.color), width = 0.165 * em * trace.weight
  const look = `style="color:${color}" opacity="${trace.alpha}"`
  if (trace.marker === "area") return `<path d="${outline(trace, toX, toY)}Z" fill="currentColor" stroke="none" ${look}/>`
  if (trace.marker === "dot" || trace.marker === "circle") {
    const points = [...trace.x].map((x, n) => [toX(x), toY(trace.y[n])]).filter((at) => at.every(Number.isFinite))
    const circles = points.map(([x, y]) => `<circle cx="${pixel(x)}" cy="${pixel(y)}" r="${0.32 * em * trace.weight}"/>`)
    const paint = trace.marker === "dot" ? `fill="currentColor" stroke="${onMap ? "#fff" : "var(--paper)"}"` : ""
    return `<g ${paint} stroke-width="${0.11 * em}" ${look}>${circles.join("")}</g>`
  }
  let path = outline(trace, toX, toY)
  if (trace.marker === "bracket")
    for (const y of trace.y) path += `M${pixel(toX(trace.x[0]) - 0.4 * em)} ${pixel(toY(y))}h${0.8 * em}`
  const dashes = trace.dash.length ? `stroke-dasharray="${trace.dash.map((length) => length * width).join(" ")}"` : ""
  const casing = onMap ? `<path d="${path}" stroke="#fff" stroke-width="${2.2 * width}" opacity="${0.8 * trace.alpha}"/>` : ""
  return `${casing}<path class="trace" d="${path}" stroke-width="${width}" ${dashes} ${look}/>`
}

function picture(map) {
  const [columns, rows] = map.size, image = new ImageData(columns, rows), last = map.palette.length - 1
  const stops = map.palette.map((color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16)))
  const colors = Array.from({length: 255}, (_, shade) => {
    const at = shade / 254 * last, below = Math.min(Math.floor(at), last - 1)
    return [...stops[below].map((part, n) => part + (at - below) * (stops[below + 1][n] - part)), 255]
  })
  map.shades.forEach((shade, n) => {
    if (shade < 255) image.data.set(colors[shade], 4 * ((rows - 1 - Math.floor(n / columns)) * columns + n % columns))
  })
  const canvas = Object.assign(document.createElement("canvas"), {width: columns, height: rows})
  canvas.getContext("2d").putImageData(image, 0, 0)
  return canvas
}

// A long title shrinks to the room that there is.
const fitted = (title, room) => `font-size:min(1em,${room / (0.5 * title.replace(/<[^>]*>/g, "").length)}px)`

function colorBar(map, box, em, toBar) {
  const left = box.right + 0.8 * em, place = `left:${left}px;top:${box.top}px;height:${box.bottom - box.top}px`
  const ticks = map.ticks.map(([at, label]) => `<text x="${left + 1.3 * em}" y="${toBar(at)}" dy="0.35em">${label}</text>`)
  const bar = `<div class="bar" style="${place};background:linear-gradient(to top,${map.palette.join(",")})"></div>`
  return [ticks.join(""), bar + `<div class="title up" style="right:0;top:0;height:${box.bottom}px;${fitted(map.axis.title, box.bottom)}">${map.axis.title}</div>`]
}

// Draws `plot` between `limits` in `element`, and returns the geometry that the pointer needs.
export function draw(element, plot, limits) {
  const {clientWidth: width, clientHeight: height} = element, map = plot.map
  if (!width || !height) return null
  const em = parseFloat(getComputedStyle(element).fontSize), letter = 0.55 * em
  const box = {top: 0.6 * em, bottom: height - 3.1 * em}
  const toY = scaleOf(plot.y.log, limits[1], [box.bottom, box.top])
  const yTicks = ticksOf(plot.y.log, limits[1], toY, () => 2.6 * em)
  const widest = (ticks, least) => Math.max(least, ...ticks.map(([, label]) => label.length)) * letter
  box.left = 2 * em + widest(yTicks, 4)
  box.right = width - (map ? 3.8 * em + widest(map.ticks, 4) : em)
  const toX = scaleOf(plot.x.log, limits[0], [box.left, box.right])
  const xTicks = ticksOf(plot.x.log, limits[0], toX, (label) => Math.max(3.2 * em, label.length * letter + em))
  const [wide, tall] = [box.right - box.left, box.bottom - box.top]
  if (wide <= 0 || tall <= 0) return null

  const grid = xTicks.map(([x]) => `M${pixel(toX(x))} ${box.bottom + 4}V${map ? box.bottom : box.top}`).join("") +
    yTicks.map(([y]) => `M${box.left - 4} ${pixel(toY(y))}H${map ? box.left : box.right}`).join("")
  const labels = xTicks.map(([x, label]) => `<text class="across" x="${toX(x)}" y="${box.bottom + 1.3 * em}">${label}</text>`).join("") +
    yTicks.map(([y, label]) => `<text class="up" x="${box.left - 0.45 * em}" y="${toY(y)}" dy="0.35em">${label}</text>`).join("")
  const [barTicks, bar] = map ? colorBar(map, box, em, scaleOf(false, map.axis.limits, [box.bottom, box.top])) : ["", ""]
  const marks = plot.marks.map((mark) => {
    const [x, y] = [toX(mark.x), mark.y > 1e299 ? box.top : toY(mark.y)]
    if (!(x >= box.left - 1 && x <= box.right + 1 && y >= box.top - 1 && y <= box.bottom + 1)) return ""
    const place = `left:${x}px;top:${y}px;color:${inkOf(mark.color)}`
    return `<div class="mark ${mark.align} at-${mark.baseline}${mark.bold ? " bold" : ""}" style="${place}">${mark.html}</div>`
  })
  const area = `left:${box.left}px;top:${box.top}px;width:${wide}px;height:${tall}px`
  element.innerHTML = `<div class="area" style="${area}"></div>
    <svg width="${width}" height="${height}"><path class="grid" d="${grid}"/><g class="ticks">${labels}${barTicks}</g>
      <path class="spine" d="M${box.left} ${box.top}V${box.bottom}H${box.right}"/>
      <svg class="traces" x="${box.left}" y="${box.top}" width="${wide}" height="${tall}" viewBox="${box.left} ${box.top} ${wide} ${tall}">
        ${plot.traces.map((trace) => traceMarkup(trace, toX, toY, em, map)).join("")}</svg></svg>
    <div class="title across" style="left:${box.left}px;width:${wide}px"><span>${plot.x.title}</span></div>
    <div class="title up" style="left:0;top:0;height:${height}px;${fitted(plot.y.title, height)}">${plot.y.title}</div>${bar}${marks.join("")}`
  if (map) {
    const [[left, right], [bottom, top]] = map.edges, ratio = devicePixelRatio
    const canvas = Object.assign(document.createElement("canvas"), {width: wide * ratio, height: tall * ratio})
    const context = Object.assign(canvas.getContext("2d"), {imageSmoothingEnabled: false})
    context.scale(ratio, ratio)
    context.drawImage(map.picture ??= picture(map), toX(left) - box.left, toY(top) - box.top, toX(right) - toX(left), toY(bottom) - toY(top))
    element.firstChild.append(canvas)
  }
  return {box, toX, toY}
}
