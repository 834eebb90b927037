"""[[load]] and [preload] to load blocks."""

from dataclasses import dataclass

import numpy as np

from weaklink.job.schema import Job, LoadTable, PreloadTable
from weaklink_core.arrays import Floats
from weaklink_core.errors import InputError, located
from weaklink_core.loading.blocks import LoadBlock


@dataclass(frozen=True)
class Loading:
    cases: list[int]
    """The result sets that the blocks combine, counted from 0."""
    blocks: tuple[LoadBlock, ...]
    tables: list[LoadTable]
    """With their defaults filled in."""


def build_loading(job: Job, case_count: int) -> Loading:
    preload = job.preload or PreloadTable()
    with located("[preload]"):
        static = _spread(preload.cases, _preload_factors(preload), case_count)[0]
    tables, factors = [], []
    for number, table in enumerate(job.load, 1):
        with located(f"[[load]] {number}"):
            if table.cases is None and case_count > 1:
                raise InputError(f"the file has {case_count} result sets. Choose with `cases`.")
            cases = table.cases or [1]
            tables.append(table.model_copy(update={"cases": cases}))
            factors.append(_spread(cases, _instants(table, len(cases)), case_count))
            if not factors[-1].any():
                raise InputError("all its factors are zero. Give it a load, or remove it.")
    used = np.flatnonzero(np.vstack([static, *factors]).any(axis=0))
    residual = np.array(preload.stress or np.zeros(6))
    blocks = tuple(
        LoadBlock(each[:, used], static[used], residual, table.cycles)
        for each, table in zip(factors, tables, strict=True)
    )
    return Loading(used.tolist(), blocks, tables)


def _instants(table: LoadTable, count: int) -> Floats:
    """(instants, the table's cases)."""
    for number, row in enumerate(table.factors or [], 1):
        if len(row) != count:
            raise InputError(
                f"row {number} of `factors` has {len(row)} numbers for {count} cases. Give a row for each "
                "instant and in it a number for each case, as in [[1, 0], [1, 1]]."
            )
    rows = np.eye(count) if table.factors is None else np.array(table.factors)
    if table.ratio is not None:
        if len(rows) > 1:
            raise InputError(
                "`ratio` needs one load as the maximum: a single case, or one row of `factors` that combines them."
            )
        rows = np.vstack([rows, table.ratio * rows])
    return rows * table.scale


def _preload_factors(preload: PreloadTable) -> Floats:
    if preload.factors is not None and len(preload.factors) != len(preload.cases):
        raise InputError(f"`factors` has {len(preload.factors)} numbers for {len(preload.cases)} cases.")
    return np.array([preload.factors or [1.0] * len(preload.cases)])


def _spread(cases: list[int], factors: Floats, case_count: int) -> Floats:
    """(instants, all the file's cases)."""
    if max(cases, default=0) > case_count:
        raise InputError(
            f"there is no case {max(cases)}: the file has {case_count}, counted from 1 as `weaklink info` lists them."
        )
    return np.asarray(factors @ np.eye(case_count)[np.array(cases, dtype=int) - 1], dtype=float)
