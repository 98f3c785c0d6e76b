"""The Scan tab: a quantity over a plane of parameters, coarse at first and then sharper."""

import io
import threading
import time
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any

import panel as pn
import panel_material_ui as pmui

from collider_core import format_scan, scan
from dashboard.parts.controls import (
    INTERACTION_LABELS,
    PARAMETER_LABELS,
    Download,
    button,
    column,
    number_box,
    row,
    select,
)
from dashboard.parts.text import block, escaped
from dashboard.plots.plane import (
    DEFAULT_RANGES,
    MAX_POINTS,
    QUANTITY_AXES,
    Plane,
    fixed_parameters,
    plane_plot,
    with_theory,
)
from dashboard.plots.spec import Plot
from dashboard.views.base import View
from dashboard.work import Visit, explained, pool

if TYPE_CHECKING:
    import xarray

# Points on each axis in the passes before the last.
_COARSE = (6, 16)
_PROGRESS_SECONDS = 0.2
# A drag changes the plane many times a second; a new scan starts only once it has stood for this long.
_SETTLE_SECONDS = 0.08


class ScanView(View):
    _follows = ("hold", "x", "y", "x_from", "x_to", "y_from", "y_to", "quantity", "focus", "points")

    def _build(self) -> pn.Column:
        state = self._state
        self._visit, self._stop = Visit(), threading.Event()
        self._plane: Plane | None = None
        self._found: tuple[Plane, xarray.Dataset, Plot] | None = None
        self._map = self._chart(
            "clamp(280px, min(100vh - var(--reserved, 300px) - 55px, 90vw), 720px)", on_click=self._move
        )
        self._share = 0.0
        self._status = block(sizing_mode=None)
        self._cancel = button("Cancel", self._cancelled, visible=False)
        self._again = button("Scan again", self._restart, visible=False)
        self._download = Download("Download", "scan.csv", self._csv, disabled=True)

        axes = [
            row(
                self._axis(axis, label),
                number_box(state, f"{axis}_from", "From", 80),
                number_box(state, f"{axis}_to", "To", 80),
                gap="6px",
                sizing_mode=None,
            )
            for axis, label in (("x", "Across"), ("y", "Up"))
        ]
        quantities = {axis.text.replace("_", ""): name for name, axis in QUANTITY_AXES.items()}
        return column(
            row(
                select(state, "quantity", "Quantity", quantities, 185),
                select(state, "focus", "Interaction", INTERACTION_LABELS, 105),
                *axes,
                number_box(state, "points", f"Points (≤ {MAX_POINTS})", 106),
            ),
            row(self._status, self._cancel, self._again, self._download),
            self._map,
            gap=8,
            margin=(6, 0, 0, 0),
        )

    def _axis(self, axis: str, label: str) -> Any:
        """A choice of parameter that brings its usual range along. Taking the other axis's swaps the two."""
        state, other = self._state, "y" if axis == "x" else "x"
        widget = pmui.Select(
            label=label, options=PARAMETER_LABELS, value=getattr(state, axis), size="small", width=94, margin=0
        )

        def settings(which: str, name: str) -> dict[str, object]:
            return dict(zip((which, f"{which}_from", f"{which}_to"), (name, *DEFAULT_RANGES[name]), strict=True))

        def take(event: Any) -> None:
            if event.new != getattr(state, axis):
                swapped = settings(other, getattr(state, axis)) if event.new == getattr(state, other) else {}
                state.param.update(settings(axis, event.new) | swapped)

        widget.param.watch(take, "value")
        state.param.watch(lambda event: setattr(widget, "value", event.new), axis)
        return widget

    def _set_active(self, active: bool) -> None:
        if not active and self._cancel.visible:  # an unfinished scan starts afresh on return
            self._stop.set()
            self._plane = None
        super()._set_active(active)

    def _refresh(self) -> None:
        s = self._state
        fixed = fixed_parameters(s.x, s.y, s.theory, s.hold)
        plane = Plane(s.x, s.y, (s.x_from, s.x_to), (s.y_from, s.y_to), fixed, s.quantity, s.focus, s.points)
        if plane != self._plane:
            self._plane = plane
            self._restart()
        elif self._found:
            self._map.draw(with_theory(self._found[2], s.theory))

    def _restart(self) -> None:
        self._stop.set()
        self._stop, self._found, self._download.disabled = threading.Event(), None, True
        assert self._plane is not None
        try:
            self._plane.check()
        except ValueError as error:
            self._failed(self._stop, str(error))
            return
        self._map.waiting("Scanning…")
        self._report(self._stop, 0, "Starting…")
        if self._visit.served:
            threading.Thread(target=self._run, args=(self._plane, self._stop), daemon=True).start()
        else:
            self._run(self._plane, self._stop)

    def _run(self, plane: Plane, stop: threading.Event) -> None:
        """All passes. On a server this is a thread of its own, which only waits for the workers."""
        passes = [points for points in _COARSE if 2 * points <= plane.points] + [plane.points]
        total, before, reported = sum(points**2 for points in passes), 0, time.monotonic()

        def progress(done: int, _: int) -> None:
            nonlocal reported
            if stop.is_set() or (before + done and self._visit.over):
                raise CancelledError
            if time.monotonic() - reported > _PROGRESS_SECONDS:
                reported, share = time.monotonic(), (before + done) / total
                self._visit.call(self._report, stop, share, f"Scanning: {share:.0%}")

        try:
            if self._map.plot:
                stop.wait(_SETTLE_SECONDS)
            for points in passes:
                # Few tasks are in flight, so that other visitors' work gets its turn.
                sharing: dict[str, Any] = (
                    {"executor": pool, "workers": (pool.size + 1) // 2} if self._visit.served else {}
                )
                result = scan(**plane.arguments(points), **sharing, progress=progress)
                before += points**2
                self._visit.call(self._show, stop, plane, result, plane_plot(result, plane))
        except CancelledError:
            return
        except Exception as error:
            self._visit.call(self._failed, stop, explained(error))

    def _report(self, stop: threading.Event, share: float, words: str, running: bool = True) -> None:
        if not stop.is_set():
            self._share = share
            self._status.object = f'<p role="status"><progress value="{share:.3f}"></progress> {escaped(words)}</p>'
            self._cancel.visible, self._again.visible = running, False

    def _show(self, stop: threading.Event, plane: Plane, result: "xarray.Dataset", plot: Plot) -> None:
        if stop.is_set():
            return
        self._found, self._download.disabled = (plane, result, plot), False
        self._map.draw(with_theory(plot, self._state.theory))
        self._map.waiting(None)
        if result.sizes[plane.x] == plane.points:
            self._report(stop, 1, f"Done: {plane.points} × {plane.points}", running=False)

    def _failed(self, stop: threading.Event, message: str) -> None:
        if not stop.is_set():
            self._map.failed(message)
            self._report(stop, 0, "Not scanned", running=False)

    def _cancelled(self) -> None:
        if self._found is None:
            self._map.failed("Cancelled before the first map.")
        points = self._found[1].sizes[self._found[0].x] if self._found else 0
        self._report(self._stop, self._share, f"Cancelled at {points} × {points}", running=False)
        self._stop.set()
        self._again.visible = True

    def _move(self, x: float, y: float) -> None:
        if self._found:
            plane = self._found[0]
            self._state.set_theory(**{plane.x: float(f"{x:.4g}"), plane.y: float(f"{y:.4g}")}, **dict(plane.fixed))

    def _csv(self) -> io.BytesIO:
        return io.BytesIO(format_scan(self._found[1]).encode() if self._found else b"")
