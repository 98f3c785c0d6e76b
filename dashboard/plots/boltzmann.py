"""Why the suppression is halved: a weakly and a strongly mixed path, and their measured exponents."""

from dataclasses import replace
from functools import partial

import numpy as np

from collider_core import INTERACTIONS, Suppression, suppression
from dashboard.plots.amplitude import AMPLITUDE, Path, boltzmann_lines
from dashboard.plots.spec import DASHED, DOTTED, MU, Axis, Plot, Trace, guide, interaction_trace, limits
from dashboard.plots.words import number

END = 30.0
_POINTS = 60

Measured = dict[str, list[tuple[float, Suppression | None]]]


def measured(path: Path) -> Measured:
    found: Measured = {key: [] for key in INTERACTIONS}
    for mu_eff, key, result in path.measure(partial(suppression, fixed=path.fixed), _POINTS):
        found[key].append((mu_eff, result))
    return found


def _trace(found: Measured, key: str, quantity: str, suffix: str = "") -> Trace:
    y = [getattr(result, quantity) if result else np.nan for _, result in found[key]]
    return interaction_trace(key, np.array([mu_eff for mu_eff, _ in found[key]]), np.array(y), suffix)


def _notes(path: Path, keys: tuple[str, ...]) -> tuple[str, ...]:
    low, high = path.span()
    if low >= high:
        return (f"No theory with {path} has 0 < μ_eff ≤ {END:g} inside the domain.",)
    if path.fixed == "m2" and path.value < 0:
        return ("With m² < 0 the instability adds to the signal, and ½ is reached only for μ_eff ≫ |m|.",)
    return () if keys else ("Choose an interaction in the sidebar.",)


def _kind(path: Path) -> str:
    return "weak" if path.fixed == "rho" else "strong"


def path_plot(found: Measured, path: Path, keys: tuple[str, ...]) -> Plot:
    captions = {
        "weak": "The mass supplies the frequency, and the curves follow Boltzmann's slope."
        if path.cs == 1
        else "The mass supplies the frequency, but a low sound speed softens Boltzmann's law too.",
        "strong": "The mixing supplies the frequency, and the curves fall only half as fast.",
    }
    kind = _kind(path)
    return Plot(
        f"{kind}_mixing",
        f"{kind.capitalize()} mixing: {path}, fixed",
        captions[kind],
        MU,
        AMPLITUDE,
        (0.0, END),
        (1e-44, 1e4),  # the same on both paths, so that their slopes can be compared
        (*(_trace(found, key, "amplitude") for key in keys), *boltzmann_lines(END)),
        notes=_notes(path, keys),
        subtitle=f"c_s = {number(path.cs)}",
        settings=path.settings,
    )


def exponent_plot(found: tuple[Measured, Measured], paths: tuple[Path, Path], keys: tuple[str, ...]) -> Plot:
    weak, strong = (
        [
            replace(_trace(one, key, "exponent", f", {_kind(path)}"), column=f"{key}_{_kind(path)}", legend=False)
            for key in keys
        ]
        for one, path in zip(found, paths, strict=True)
    )
    legend = [interaction_trace(key, np.empty(0), np.empty(0)) for key in keys]
    return Plot(
        "exponents",
        "The measured exponent",
        f"It tends to {'1' if paths[0].cs == 1 else 'less than 1'} on the weak path (thin) "
        "and to ½ on the strong path (thick).",
        MU,
        Axis("exponent", "exponent", r"-\mathrm{d}\ln\mathcal{A}\,/\,\mathrm{d}(\pi\mu_{\mathrm{eff}})"),
        (3.0, END),  # below this lie the poles of A
        (0.0, 1.2),
        (
            *(replace(trace, column="") for trace in legend),
            guide("Boltzmann", (0, END), (1, 1), DOTTED),
            guide("half", (0, END), (0.5, 0.5), DASHED),
            *(replace(trace, weight=0.55) for trace in weak),
            *strong,
        ),
        subtitle=f"thin: weak mixing, {paths[0]}; thick: strong mixing, {paths[1]}; c_s = {number(paths[0].cs)}",
        settings={"cs": paths[0].cs, "weak": f"rho = {paths[0].value}", "strong": f"m2 = {paths[1].value}"},
    )


def prefactor_plot(found: Measured, path: Path, keys: tuple[str, ...]) -> Plot:
    traces, at = [], END
    for key in keys:
        last = next((result for _, result in reversed(found[key]) if result), None)
        power = INTERACTIONS[key].paper_power
        suffix = f": {number(round(last.slope, 2))}" if last else ""
        suffix += " (not in the paper)" if power is None else f" (paper: {power})"
        traces.append(
            replace(_trace(found, key, "prefactor", suffix), more={f"{key}_slope": _trace(found, key, "slope").y})
        )
        at = last.mu_eff if last else at
    return Plot(
        "prefactors",
        "What is left after e^{−πμ/2}",
        f"A power of μ_eff, steeper with more π̇ legs. The legend gives the slope measured at μ_eff = {number(at)}.",
        replace(MU, log=True),
        Axis("prefactor", "A·e^{πμ/2}", r"\mathcal{A}\,e^{\pi\mu_{\mathrm{eff}}/2}", log=True),
        (1.0, END),
        limits((trace.y[trace.x >= 1] for trace in traces), log=True),
        tuple(traces),
        subtitle=f"{path}, c_s = {number(path.cs)}; the legend gives the slope at μ_eff = {number(at)}",
        notes=_notes(path, keys),
        settings=path.settings,
    )
