// A figure tells the sketches where the pointer is. A finger pans it only once it is zoomed, and else scrolls the page.
const moved = cb_obj.event_name === "mousemove", [, sketch] = figure.tags, {x_range: x, y_range: y} = figure
if (cb_obj.event_name) figure.hovered = moved && matchMedia("(hover: hover)").matches
pan.active = figure.hovered || [x, y].some((range) => range.start !== range.reset_start || range.end !== range.reset_end)
if (moved && sketch) dispatchEvent(new CustomEvent("collider-point", {detail: [sketch, cb_obj.x, cb_obj.y]}))
