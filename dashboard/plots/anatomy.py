"""The parts of the paper's solution."""

import math
from dataclasses import replace

import numpy as np

from collider_core import INTERACTIONS, NormalizationError, Theory, linear, shape, split_shape
from dashboard.plots.shapes import point_count
from dashboard.plots.spec import DASHED, DOTTED, INK, KAPPA, MUTED, STYLES, Axis, Dash, Mark, Plot, Trace, guide, limits
from dashboard.plots.words import number

# Colours that no interaction has.
_PLUS, _MINUS = "#8a63d2", "#7f9a1f"

_DECADES = 3
_ORDERS = np.arange(2, 52, 2)
_KAPPAS = ((1.0, ()), (0.3, DASHED), (0.03, DOTTED))
# Differences below this are the lattice's rounding, not the series' remainder.
_FLOOR = 1e-12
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
    return Plot(
        "kernel",
        "The kernel and its two tails",
        "Every mode is a sum of plane waves weighted by this kernel; its tails at large λ are the particles produced.",
        Axis("lambda", "λ", r"\lambda", log=True),
        Axis("kernel", "scaled Re B₊", power + r"\;\mathrm{Re}\,B_+(\lambda)"),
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
        f"Mixing amplifies π₊ and suppresses π₋; together they make the power spectrum "
        f"R = {number(theory.amplification)} times its unmixed value."
        if theory.rho
        else "Without mixing the two channels are alike, and R = 1.",
        Axis("efolds", "e-folds", r"\text{e-folds after horizon crossing, }\ln(aH/k)"),
        Axis("size", "size", r"|\pi_\pm|,\ |\sigma_\pm|", log=True),
        (float(start), 4.0),
        y_limits,
        (guide("", (0, 0), y_limits, ()), *traces, guide("√(R/2)", (start, 4), (level, level), DOTTED)),
        (Mark(0.06, y_limits[0] * 1.2, "horizon", "left"),),
        theory=theory,
        settings={"values": "absolute values at k = H = 1"},
    )


def _normalizable(theory: Theory, key: str) -> tuple[bool, tuple[str, ...]]:
    try:
        shape(theory, key, 1, 1, 1)
    except NormalizationError:
        cause = "S(1,1,1) changes sign here" if theory.rho else "At ρ = 0 this shape is zero"
        return False, (f"{cause}, so it is shown without normalising.",)
    return True, ()


def split_plot(theory: Theory, key: str, orders: int) -> Plot:
    kappa = np.logspace(-_DECADES, 0, point_count((theory,), _DECADES))
    normalize, notes = _normalizable(theory, key)
    total = shape(theory, key, 1, 1, kappa, normalize=normalize) / np.sqrt(kappa)
    traces = [Trace(f"{INTERACTIONS[key].label}, whole", kappa, total, *STYLES[key], column="shape")]
    y_limits = limits([total])
    try:
        parts, partial = (
            np.array(split_shape(theory, key, 1, 1, kappa, normalize=normalize, orders=cut)) / np.sqrt(kappa)
            for cut in (None, orders)
        )
        traces += [
            Trace("background", kappa, parts[0], _MINUS, DASHED, 0.7, column="background"),
            Trace(
                "oscillation" if theory.mu_eff else "non-analytic powers",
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
        "Background and oscillation",
        "The soft leg's integer series gives the smooth part, and its two tails give the rest.",
        KAPPA,
        Axis("S", "S/√κ", r"S(1,1,\kappa)\,/\sqrt{\kappa}"),
        (kappa[0], 1.0),
        y_limits,
        (guide("", kappa[[0, -1]], (0, 0), ()), *traces),
        notes=notes,
        theory=theory,
        settings={"interaction": key, "normalized": normalize, "values": "S/sqrt(kappa)", "orders": orders},
    )


def convergence_plot(theory: Theory, key: str) -> Plot:
    kappa = np.array([value for value, _ in _KAPPAS])
    normalize, notes = _normalizable(theory, key)
    whole, traces = shape(theory, key, 1, 1, kappa, normalize=normalize), []
    try:
        sums = np.array(
            [sum(split_shape(theory, key, 1, 1, kappa, normalize=normalize, orders=int(n))) for n in _ORDERS]
        )
        errors = np.abs(sums - whole) / (np.abs(whole).max() or 1)
        for (value, dash), error in zip(_KAPPAS, errors.T, strict=True):
            shown = np.where(error > _FLOOR / 10, error, np.nan)
            traces.append(
                Trace(f"κ = {value:g}", _ORDERS.astype(float), shown, STYLES[key][0], dash, column=f"kappa_{value:g}")
            )
    except ValueError:
        nearby = Theory(m2=theory.m2 + _OFF_POLE, rho=theory.rho)
        note = (
            f"At ν_eff = ½ the terms have poles that cancel only in the sum, so this is at m² = {number(nearby.m2, 6)}."
        )
        return replace(convergence_plot(nearby, key), notes=(*notes, note))
    return Plot(
        "convergence",
        f"The series converging, for {INTERACTIONS[key].label}",
        "Each order shrinks the error by about κ/2, so the equilateral triangle is the slowest.",
        Axis("orders", "orders", r"\text{highest power of }k_3"),
        Axis("error", "error", r"\text{relative error}", log=True),
        (0.0, float(_ORDERS[-1])),
        (_FLOOR, limits([np.ones(1), *(trace.y for trace in traces)], log=True)[1]),
        tuple(traces),
        notes=notes,
        theory=theory,
        settings={"interaction": key, "values": "|partial sum - shape| over the largest of the three shapes"},
    )


def with_orders(plot: Plot, orders: int) -> Plot:
    return replace(plot, traces=(*plot.traces, guide("the slider's order", (orders, orders), plot.y_limits)))
