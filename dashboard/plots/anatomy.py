"""The parts of the paper's solution."""

import math
from dataclasses import replace

import numpy as np

from collider_core import NormalizationError, Theory, linear, split_shape
from dashboard.plots.parts.attempt import why_not_normalised
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import NORMS, divisor, scaled_shape
from dashboard.plots.parts.spec import (
    DASHED,
    DOTTED,
    INK,
    KAPPA,
    MUTED,
    OLIVE,
    VIOLET,
    Axis,
    Dash,
    Mark,
    Plot,
    Trace,
    guide,
    limits,
)
from dashboard.plots.parts.words import number
from dashboard.plots.shapes import kappa_grid
from dashboard.work.later import need

_PLUS, _MINUS = VIOLET, OLIVE

_DECADES = 3
_ORDERS = np.arange(2, 52, 2)
_KAPPAS = ((1.0, ()), (0.3, DASHED), (0.03, DOTTED))
# Differences below this are the lattice's rounding, not the series' remainder.
_FLOOR = 1e-12
_CONVERGED = 1e-3
# A step in m² that takes the series clear of its pole at ν_eff = 1/2.
_OFF_POLE = 0.01


def _tail(name: str, column: str, lam: np.ndarray, tail: np.ndarray, other: np.ndarray, ink: str, dash: Dash) -> Trace:
    """A tail, magnified by a power of ten if the other would dwarf it."""
    size = np.abs(tail).max()
    factor = 10.0 ** max(math.floor(math.log10(np.abs(other).max() / size / 1.1)), 0) if size > 1e-200 else 1.0
    label = f"tail {name}" + (f" × {number(factor)}" if factor > 1 else "")
    return Trace(label, lam, factor * tail.real, ink, dash, 0.7, column=f"{column}_as_drawn", more={column: tail.real})


def kernel_plot(theory: Theory) -> Plot:
    # About four periods of the tails, after the λ ≈ √μ_eff at which they take over.
    mu_eff = theory.mu_eff or 0
    end = 3 * math.sqrt(1 + theory.rho + mu_eff) * math.exp(min(4.5, 25 / (mu_eff + 1e-9)))
    lam = np.geomspace(1.05, end, 400)
    scale = lam ** (0.5 - theory.nu_eff.real)
    kernel = scale * linear.kernel(theory, 1, lam)
    traces = [Trace("kernel B₊", lam, kernel.real, column="kernel_real", more={"kernel_imag": kernel.imag})]
    notes = []
    try:
        tails = [scale * linear.tail(theory, 1, sign) * lam ** (sign * theory.nu_eff - 0.5) for sign in (1, -1)]
        traces += [
            _tail("D₊", "tail_plus", lam, tails[0], tails[1], _PLUS, DASHED),
            _tail("D₋", "tail_minus", lam, tails[1], tails[0], _MINUS, DOTTED),
            Trace("their sum", lam, (tails[0] + tails[1]).real, MUTED, (), 2.6, 0.35, column="tails"),
        ]
    except ValueError:
        notes.append(f"At ν_eff = {number(abs(theory.nu_eff))} the two tails merge into a logarithm, so none is drawn.")
    power = r"\sqrt{\lambda}" if theory.mu_eff is not None else r"\lambda^{1/2-\nu_{\mathrm{eff}}}"
    factor = "√λ" if theory.mu_eff is not None else "λ^{½−ν}"
    return Plot(
        "kernel",
        "The kernel and its two tails",
        "Every mode is a sum of plane waves weighted by this kernel, whose tails at large λ "
        + ("are the particles produced." if theory.mu_eff else f"set the light field's late-time {_late(theory)}."),
        Axis("lambda", "λ", r"\lambda", log=True, label="Laplace frequency λ"),
        Axis("kernel", "scaled Re B₊", power + r"\;\mathrm{Re}\,B_+(\lambda)", label=f"{factor} Re B₊(λ)"),
        (1.0, end),
        limits(trace.y for trace in traces),
        tuple(traces),
        notes=tuple(notes),
        theory=theory,
        settings={"values": "channel +1 times lambda^(1/2 - Re nu_eff)"},
    )


def mode_plot(theory: Theory) -> Plot:
    start = -math.ceil(math.log(8 + 3 * theory.rho))
    efolds = np.linspace(start, 4, 281)
    traces = []
    for a, sign, name, color in ((1, "₊", "plus", _PLUS), (-1, "₋", "minus", _MINUS)):
        modes = linear.mode_functions(theory, a, -np.exp(-efolds))
        traces += [
            Trace(f"|π{sign}|", efolds, np.abs(modes.pi), color, column=f"pi_{name}"),
            Trace(f"|σ{sign}|", efolds, np.abs(modes.sigma), color, DASHED, 0.6, column=f"sigma_{name}"),
        ]
    y_limits = limits((trace.y for trace in traces), log=True)
    level = math.sqrt(theory.amplification / 2)
    return Plot(
        "modes",
        "The two channels through horizon crossing",
        f"Mixing leaves π₊ {number(math.exp(math.pi * theory.rho / 2))} times as large as π₋; together they make the "
        f"power spectrum R = {number(theory.amplification)} times its unmixed value."
        if theory.rho
        else "Without mixing the two channels are alike, and R = 1.",
        Axis(
            "efolds",
            "e-folds",
            r"\text{e-folds after horizon crossing, }\ln(aH/k)",
            label="E-folds after horizon crossing",
        ),
        Axis("size", "size", r"|\pi_\pm|,\ |\sigma_\pm|", log=True, label="Size of the mode functions"),
        (float(start), 4.0),
        y_limits,
        (guide("", (0, 0), y_limits, ()), *traces, guide("√(R/2)", (start, 4), (level, level), DOTTED)),
        (Mark(0, y_limits[0], "horizon", "left"),),
        theory=theory,
        settings={"values": "absolute values at k = H = 1"},
    )


def _late(theory: Theory) -> str:
    """What takes the oscillation's place."""
    return "powers" if theory.nu_eff else "logarithm"


def _usable(theory: Theory, choice: Choice, norm: str) -> tuple[str, tuple[str, ...]]:
    """`norm` if the shape can be normalised so, and otherwise "none" with the reason."""
    try:
        scaled_shape(theory, choice, norm, 1, 1, 1)
    except NormalizationError:
        return "none", (f"{why_not_normalised(theory, choice)}, so it is shown without normalising.",)
    return norm, ()


def _parts(theory: Theory, choice: Choice, norm: str, kappa: np.ndarray, orders: int | None) -> np.ndarray:
    parts = np.array(split_shape(theory, choice.spec, 1, 1, kappa, normalize=norm == "equilateral", orders=orders))
    return parts / divisor(theory, choice, norm) if norm == "peak" else parts


def split_plot(theory: Theory, choice: Choice, norm: str, orders: int) -> Plot:
    kappa = kappa_grid(theory.mu_eff or 0, _DECADES)
    norm, notes = _usable(theory, choice, norm)
    total = scaled_shape(theory, choice, norm, 1, 1, kappa) / np.sqrt(kappa)
    traces = [replace(choice.trace(kappa, total, ", whole"), column="shape")]
    y_limits = limits([total])
    try:
        parts, partial = (_parts(theory, choice, norm, kappa, cut) / np.sqrt(kappa) for cut in (None, orders))
        traces += [
            Trace("background", kappa, parts[0], _MINUS, DASHED, 0.7, column="background"),
            Trace(
                "oscillation" if theory.mu_eff else f"non-analytic {_late(theory)}",
                kappa,
                parts[1],
                _PLUS,
                (),
                0.7,
                column="oscillation",
            ),
            Trace(f"series up to k₃^{{{orders}}}", kappa, partial.sum(0), INK, DOTTED, 0.7, column="partial_sum"),
        ]
        # The two parts may cancel strongly near κ = 1; they are followed only as far as twice the whole.
        y_limits = limits([total, np.clip(parts, -2 * np.abs(total).max(), 2 * np.abs(total).max())])
    except ValueError:
        notes += ("At ν_eff = ½ the two parts diverge while their sum stays finite, so there is no split.",)
    return Plot(
        "split",
        f"Background and {'oscillation' if theory.mu_eff else _late(theory)}, for {choice.formula}",
        "The soft leg's integer series gives the smooth part, and its two tails give the rest.",
        KAPPA,
        NORMS[norm].axis("S", "S/√κ", r"S(1,1,\kappa)\,/\sqrt{\kappa}"),
        (kappa[0], 1.0),
        y_limits,
        (guide("", kappa[[0, -1]], (0, 0), ()), *traces),
        notes=notes,
        theory=theory,
        settings={"interaction": choice.key, **choice.settings, **NORMS[norm].settings}
        | {"values": "S/sqrt(kappa)", "orders": orders},
    )


def _convergence(theory: Theory, choice: Choice) -> Plot:
    kappa = np.array([value for value, _ in _KAPPAS])
    norm, notes = _usable(theory, choice, "equilateral")
    whole, traces = scaled_shape(theory, choice, norm, 1, 1, kappa), []
    try:
        sums = np.array([_parts(theory, choice, norm, kappa, int(n)).sum(0) for n in _ORDERS])
        errors = np.abs(sums - whole) / (np.abs(whole).max() or 1)
        for (value, dash), error in zip(_KAPPAS, errors.T, strict=True):
            shown = np.where(error > _FLOOR / 10, error, np.nan)
            traces.append(
                Trace(f"κ = {value:g}", _ORDERS.astype(float), shown, choice.color, dash, column=f"kappa_{value:g}")
            )
    except ValueError:
        nearby = Theory(m2=theory.m2 + _OFF_POLE, rho=theory.rho)
        note = (
            f"At ν_eff = ½ the terms have poles that cancel only in the sum, so this is at m² = {number(nearby.m2, 6)}."
        )
        return replace(_convergence(nearby, choice), notes=(*notes, note))
    if not whole.any():
        caption = "The shape is zero, so there is no error to draw."
    elif errors[-1, 0] < _CONVERGED:
        caption = "In the end each order shrinks the error by about κ/2, so the equilateral triangle is the slowest."
    else:
        caption = f"For this theory the equilateral triangle needs more than {_ORDERS[-1]} orders."
    return Plot(
        "convergence",
        f"The series converging, for {choice.formula}",
        caption,
        Axis("orders", "orders", r"\text{highest power of }k_3", label="Highest power of k₃"),
        Axis("error", "error", r"\text{relative error}", log=True, label="Relative error"),
        (0.0, float(_ORDERS[-1])),
        (_FLOOR, limits([np.ones(1), *(trace.y for trace in traces)], log=True)[1]),
        tuple(traces),
        notes=notes,
        theory=theory,
        settings={
            "interaction": choice.key,
            **choice.settings,
            "values": "|partial sum - shape| over the largest of the three shapes",
        },
    )


def convergence_plot(theory: Theory, choice: Choice, orders: int) -> Plot:
    plot = need(_convergence, theory, choice)
    return replace(plot, traces=(*plot.traces, guide("the slider's order", (orders, orders), plot.y_limits)))
