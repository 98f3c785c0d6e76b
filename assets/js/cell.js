// One field of a map's tooltip: the centre of the cell under the pointer, its value, or why it is blank.
const {i, j, flat_index: cell} = special_vars.image_index, reason = reasons[why[cell] ?? 0]
if (format !== "value") return written(format === "x" ? xs[i] : ys[j])
return Number.isFinite(values[cell]) ? written(values[cell]) : `Blank: ${reason || "there are no such momenta"}`
