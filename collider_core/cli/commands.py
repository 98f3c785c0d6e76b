"""What each subcommand does."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

import collider_core as core
from collider_core.cli.published import PAPER, PUBLISHED
from collider_core.model.operators import label_of, selection
from collider_core.model.request import ACCURACY
from collider_core.tools.files import atomically, check_writable
from collider_core.tools.scan.files import check_suffix

_CONNECT_SECONDS = 10
_NOT_CSV = (".png", ".pdf", ".svg", ".jpg", ".nc", ".h5", ".hdf5", ".npy", ".npz", ".xlsx", ".json")


def _bar(items: Iterable[Any] | None, unit: str) -> Any:
    """A progress bar on standard error, which appears only if the work is long."""
    return tqdm(items, unit=unit, delay=1, mininterval=0.2 if sys.stderr.isatty() else 2, file=sys.stderr)


def _theory(options: Namespace) -> core.Theory:
    return core.Theory(m2=options.m2, rho=options.rho, mu_eff=options.mu_eff, cs=options.cs)


def _interactions(options: Namespace) -> dict[str, dict[str, float]]:
    return {label_of(couplings): couplings for couplings in selection(options.interaction or core.INTERACTIONS)}


def _method(options: Namespace) -> dict[str, Any]:
    return {"method": options.method, "digits": options.digits}


@contextmanager
def _naming_flags() -> Iterator[None]:
    try:
        yield
    except core.NormalizationError as error:
        raise ValueError(str(error).replace("normalize=False", "--raw")) from None


def _check_output(options: Namespace, binary: str = "") -> None:
    """Refuse, before any work, a file that cannot be written or whose name promises another format."""
    if options.output:
        if (suffix := options.output.suffix.lower()) in _NOT_CSV and suffix != binary:
            raise ValueError(
                f"this command writes CSV, not {suffix}: name a file that ends in .csv" + f" or {binary}" * bool(binary)
            )
        check_writable(options.output)


def _emit(table: str, path: Path | None) -> None:
    if path is None:
        sys.stdout.write(table)
        sys.stdout.flush()
    else:
        with atomically(path) as temporary:
            temporary.write_text(table, encoding="utf-8")


def _transposed(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row.get(name) for row in rows] for name in rows[0]}


def shape(options: Namespace) -> int:
    _check_output(options)
    theory = _theory(options)
    if options.triangle:
        columns = dict(zip(("k1", "k2", "k3"), np.transpose(options.triangle), strict=True))
        sides: list[Any] = list(columns.values())
    else:
        columns = {"kappa": np.atleast_1d(options.kappa)}
        sides = [1, 1, columns["kappa"]]
    with _naming_flags():
        for label, couplings in _bar(_interactions(options).items(), "shape"):
            columns[label] = core.shape(theory, couplings, *sides, normalize=not options.raw, **_method(options))
    _emit(core.format_table(columns, theory=theory, notes={"normalized": not options.raw}), options.output)
    return 0


def signal(options: Namespace) -> int:
    _check_output(options)
    theory, rows = _theory(options), []
    with _naming_flags():
        for label, couplings in _bar(_interactions(options).items(), "signal"):
            found = core.collider_signal(theory, couplings, normalize=not options.raw, **_method(options))
            fnl = core.fnl(theory, couplings, options.power, **_method(options))
            rows.append({"interaction": label, "amplitude": found.amplitude, "phase": found.phase, "fnl": fnl})
    columns = _transposed(rows) | {"amplification": [theory.amplification] * len(rows)}
    notes = {"normalized": not options.raw, "power": options.power}
    _emit(core.format_table(columns, theory=theory, notes=notes), options.output)
    return 0


@contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask: install the extra with pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        if not client.nthreads():
            print("collider: the scheduler has no workers yet; waiting for one", file=sys.stderr)
        yield client.get_executor(pure=False)


def scan(options: Namespace) -> int:
    _check_output(options, binary=".nc")
    checkpoint = options.checkpoint
    if options.output:
        check_suffix(options.output)
        checkpoint = checkpoint or options.output.with_name(options.output.name + ".checkpoint")
        if checkpoint.resolve() == options.output.resolve():
            raise ValueError("--checkpoint and --output must be different files")
    with _executor(options.scheduler) as executor, _bar(None, "cell") as bar:

        def progress(done: int, total: int) -> None:
            if bar.total is None:
                bar.total, bar.initial, bar.n, bar.last_print_n = total, done, done, done
                if done:
                    print(f"collider: resuming with {done} of {total} cells done", file=sys.stderr)
            bar.update(done - bar.n)

        try:
            result = core.scan(
                **{name: getattr(options, name) for name in ("m2", "rho", "mu_eff", "cs", "power", "workers")},
                quantities=options.quantity or ("amplitude", "fnl"),
                interactions=_interactions(options).values(),
                executor=executor,
                checkpoint=checkpoint,
                progress=progress,
            )
        except KeyboardInterrupt:
            raise KeyboardInterrupt(*(["(run the same command to resume)"] if checkpoint else [])) from None
    if options.output:
        core.save_scan(result, options.output)
    else:
        _emit(core.format_scan(result), None)
    if checkpoint and not options.checkpoint:
        checkpoint.unlink()
    return 0


def check(options: Namespace) -> int:
    _check_output(options)
    given = any(value is not None for value in (options.m2, options.rho, options.mu_eff))
    theory = _theory(options) if given else core.Theory(m2=PAPER.m2, mu_eff=PAPER.mu_eff, cs=options.cs)
    rows = []

    def add(
        what: str, where: core.Theory, difference: float, tolerance: float, agree: bool = True, **values: Any
    ) -> None:
        status = "ok" if agree and difference <= tolerance else "MISMATCH"
        blank = dict.fromkeys(("lattice", "series", "published", "source"))
        parameters = {"m2": where.m2, "rho": where.rho, "cs": where.cs}
        outcome = {
            "difference": float(f"{difference:.1e}"),
            "tolerance": float(f"{tolerance:.1e}"),
            "status": status,
        }
        rows.append({"check": what, **parameters, **blank, **values, **outcome})

    for label, couplings in _bar(_interactions(options).items(), "interaction"):
        found = core.compare_methods(theory, couplings)
        add(
            f"{label}: largest relative difference",
            theory,
            found.difference,
            ACCURACY,
            source=" against ".join(found.methods),
        )
    for entry in PUBLISHED:
        lattice, series = entry.compute(method="lattice"), entry.compute(method="series")
        difference = max(abs(lattice - entry.value), abs(series - entry.value))
        agree = abs(lattice - series) <= ACCURACY * abs(series)
        add(
            entry.what,
            entry.theory,
            difference,
            entry.tolerance,
            agree,
            lattice=lattice,
            series=series,
            published=entry.value,
            source=entry.source,
        )
    _emit(core.format_table(_transposed(rows)), options.output)
    failed = sum(row["status"] != "ok" for row in rows)
    print(f"collider: {len(rows) - failed} of {len(rows)} checks passed", file=sys.stderr)
    return 1 if failed else 0
