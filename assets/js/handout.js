// The handout computes nothing: it picks among the plots that dashboard/handout/pieces.py has packed.
const inflated = (text) => new Response(new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))])
  .stream().pipeThrough(new DecompressionStream("deflate")))
const distinct = (items) => [...new Set(items)], height = ({limits}) => limits[3] - limits[2]
const toggled = (items, item) => items.includes(item) ? items.filter((other) => other !== item) : [...items, item]
const write = (pane, html) => pane.text = html.replace(/[&<]/g, (letter) => `&#${letter.charCodeAt(0)};`)

const [code, json, bytes] = JSON.parse(document.getElementById("data").textContent).map(inflated)
document.head.appendChild(document.createElement("script")).append(await code.text())
const {values, contents: data} = await json.json(), planes = new Uint8Array(await bytes.arrayBuffer())
const numbers = new Float32Array(planes.map((_, n) => planes[(n % 4) * planes.length / 4 + (n >> 2)]).buffer)
const [root] = (await Bokeh.embed.embed_item(data.item)).roots, models = [...root.model.document.all_models]
const named = (name) => models.filter((model) => model.html_attributes?.["data-key"] === name || model.tags[0]?.[0] === name)
const state = {...data.start, tab: "shapes", scene: -1, hidden: [], zoomed: {}}, cellAt = ([i, j]) => data.cells[i][j]
const actions = {
  drag(axis, text, at = state.at.with(axis, Number(text))) {  // a slider goes as far as there are theories
    for (state.message = cellAt(at).refusal; cellAt(at).refusal;) at[axis] += Math.sign(state.at[axis] - at[axis])
    return {at}
  },
  choose: (key, others = state.chosen.filter((other) => other !== key)) =>
    ({chosen: state.tab === "shapes" && others.length ? toggled(state.chosen, key) : [...others, key]}),
  turn: (by) => ({scene: state.scene + by < data.scenes.length ? Math.max(state.scene + by, 0) : -1, zoomed: {}}),
  zoom: (key, zoomed) => ({zoomed: {...state.zoomed, [key]: zoomed}}), hide: (_, name) => ({hidden: toggled(state.hidden, name)}),
  tab: (tab) => ({tab}), tour: () => ({scene: 0, hidden: []}), leave: () => ({scene: -1}), step: (n) => ({scene: 2 * n - 2}),
  theme: () => ({dark: !state.dark}), projector: () => ({projector: !state.projector}),
}

// Several interactions as one plot. Its words are those of one that fills much of the height, and oscillates.
function drawChart({children: [words, figure, reset]}, pieces, zoomed) {
  const tallest = pieces.reduce((best, piece) => height(piece) >= height(best) ? piece : best)
  const main = pieces.findLast((piece) => piece.oscillates && 3 * height(piece) > height(tallest)) ?? tallest
  const all = (part) => distinct(pieces.flatMap((piece) => piece[part])).map((id) => values[id])
  const legend = all("legend").sort((a, b) => a.rank - b.rank).map((one) => one.html[+state.hidden.includes(one.name)])
  write(words, values[main.words].replace("@legend@", legend.join("")).replace("@notes@", all("notes").join(" ")))
  const rows = all("rows").filter((row) => !row.entries.some((name) => state.hidden.includes(name)))
  const scale = Bokeh.index.get_one(figure).base_font_size / 14, colors = data.themes[state.dark ? "dark" : "default"]
  const read = (value) => value.to ? numbers.subarray(value.from, value.to) : value.map?.(Number) ?? colors[value] ?? value
  const scaled = (row) => ({...row, size: scale * row.size, font: `${scale * parseFloat(row.font)}px`})
  for (const source of distinct(figure.renderers.map((renderer) => renderer.data_source ?? renderer.source))) {
    const own = rows.filter(({layer}) => layer === source.name).map(scaled)
    source.data = Object.fromEntries(Object.keys(source.data).map((name) => [name, own.map((row) => read(row[name]))]))
  }
  const ends = pieces.flatMap(({limits}) => limits.slice(2))
  for (const [range, start, end] of [[figure.x_range, ...main.limits], [figure.y_range, Math.min(...ends), Math.max(...ends)]])
    range.setv({reset_start: start, reset_end: end, ...!zoomed && {start, end}})
  ;[figure.toolbar.tools.at(-1).tooltips, reset.visible] = [main.tooltip, Boolean(zoomed)]
  return main.caption
}
function take({action: [name, ...args]}) {
  state.message = ""
  const {scene, tab, chosen, at, zoomed} = Object.assign(state, actions[name](...args)), staged = data.scenes[scene]
  const {words, charts} = staged ?? cellAt(at), names = staged ? Object.keys(charts) : data.tabs[tab]
  const keys = staged ? [""] : tab === "shapes" ? chosen.toSorted() : chosen.slice(-1), shown = [tab, ...names]
  root.model.css_classes = ["collider", "whole", staged ? "touring" : "browsing", ...["dark", "projector"].filter((one) => state[one])]
  for (const box of named("optional")) box.styles = {display: shown.includes(box.tags[0][1]) ? "grid" : "none"}
  const piecesOf = (chart) => keys.map((key) => values[chart[keys.length > 1 && `${key} joined`] ?? chart[key]])
  const [lead] = names.map((one) => drawChart(named(one)[0], piecesOf(charts[one]), zoomed[one]))
  if (staged) named("step")[0].setv({value: String(1 + (scene >> 1))}, {sync: false})
  for (const [key, html] of Object.entries({...words, lead, message: state.message ?? ""})) named(key).forEach((pane) => write(pane, html))
  for (const slider of named("drag")) slider.setv({value: at[slider.tags[0][1]]}, {sync: false})
  for (const chip of named("choose")) chip.html_attributes = {"data-aria-pressed": `${keys.includes(chip.tags[0][1])}`}
  ;[named("notice")[0].visible, named("onward")[0].label] = [Boolean(state.message), staged?.onward ?? ""]
}
for (const {tags: [[, key]]} of named("zoom")) named(key)[0].children[1].on_event("rangesupdate", () => take({action: ["zoom", key, true]}))
enhance(root, root.child_views[0].shadow_el.querySelector(".tip"), data.meanings, take)
take({action: ["leave"]})
mark(root.el, "aria-busy", false)
