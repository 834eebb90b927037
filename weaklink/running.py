"""`weaklink.run`: from a job to a Result."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from weaklink.job.design_schema import DesignTable
from weaklink.job.loads import Loading, build_loading
from weaklink.job.methods import Methods, build_methods
from weaklink.job.part import Part, read_part, read_sites
from weaklink.job.reader import JobFile, JobSource, read_job
from weaklink.job.reading import PathName
from weaklink.methods.defects.findings import defect_findings
from weaklink.methods.design.chain import run_design
from weaklink.methods.design.summary import summarise_design
from weaklink.methods.design.warnings import design_cautions
from weaklink.methods.findings import Findings
from weaklink.methods.finite_life import finite_life
from weaklink.methods.regions import by_region
from weaklink.methods.uncertainty import uncertainty
from weaklink.methods.weakest_link.findings import assess, weakest_link
from weaklink.methods.weakest_link.summary import describe_inputs
from weaklink.resources import equipped
from weaklink.result import Result
from weaklink_adapters.files import require_writable_folder
from weaklink_core.design.chain import LoadedPart
from weaklink_core.errors import located
from weaklink_core.hazard.contours import contours
from weaklink_core.work import Worker


def run(
    job: JobSource,
    out: PathName | None = None,
    *,
    report: bool = True,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Assess a job, given as the path of a TOML file or as a mapping of the same shape.

    Files are written only if `out` names a folder; report.html is one of them if `report` is true. Bad input raises
    `InputError`. The work runs on `threads`, by default one for each core, or on the Dask cluster whose `scheduler`
    has that address.

    >>> run("shaft.toml").failure_probability
    """
    job_file = read_job(job)
    with equipped(Worker(), threads, scheduler) as worker:
        return run_with(worker, job_file, None if out is None else Path(out), report)


def run_with(worker: Worker, job_file: JobFile, out: Path | None, report: bool = True) -> Result:
    job = job_file.job
    if out is not None:
        require_writable_folder(out)
    methods = build_methods(job_file)
    part = read_part(job_file)
    loading = build_loading(job_file, len(part.model.cases))
    sites, stress_warnings = read_sites(part, loading.cases)
    may_skip = not job.output.count_everywhere
    loaded = LoadedPart(part.region, sites, loading.blocks, part.symmetry, worker, may_skip)
    findings = [Findings(warnings=part.warnings + stress_warnings + loading.warnings + methods.warnings)]
    inspection = job_file.resolve(job.defects.found) if job.defects and job.defects.found else None
    if methods.defects:
        with located(job_file.name):
            findings.append(defect_findings(methods.defects, loaded, inspection, part.units.length))

    with located(part.model.sources[0]):
        design = methods.component and run_design(job.design or DesignTable(), methods.component, loaded)
        if design:
            methods = build_methods(job_file, design.component)
        assessment = assess(loaded, methods.populations)
        findings.append(weakest_link(part, assessment, methods.populations, job.output.probabilities))
        numbers = findings[-1].summary
        findings.append(finite_life(assessment, job.output))
        findings.append(by_region(assessment, job.output.sets))
        findings.append(uncertainty(assessment, methods.populations, job.uncertainty, numbers))
        if design:
            chain = {"design": summarise_design(design)}
            findings.append(Findings(chain, design.point_fields(), warnings=design_cautions(design, numbers)))
        fields = contours(assessment)

    found = Findings.joined(findings)
    inputs = [
        job_file.path,
        *map(Path, part.model.sources),
        *loading.files,
        inspection,
        *(each.chosen.fit_path for each in methods.populations),
    ]
    summary = found.summary | {
        "warnings": found.warnings,
        "left_out": dict(part.model.left_out),
        "job": _resolved(job_file, part, loading, methods),
        "inputs": describe_inputs([path for path in inputs if path]),
    }
    fields = replace(
        fields, points={**fields.points, **found.point_fields}, cells={**fields.cells, **found.cell_fields}
    )
    result = Result(summary, part.model, fields, assessment, design.component if design else None)
    if out is not None:
        result.write(out, report)
    return result


def _resolved(job_file: JobFile, part: Part, loading: Loading, methods: Methods) -> dict[str, Any]:
    """The job with its defaults filled in, which gives the same result if run."""
    resolved = job_file.job.model_dump(exclude_none=True) | methods.tables
    resolved["model"] |= {"units": part.units.name, "symmetry": part.symmetry}
    resolved["load"] = [table.model_dump(exclude_none=True) for table in loading.tables]
    return resolved
