"""`weaklink.run`: from a job to a Result."""

from pathlib import Path

from weaklink.cautions import cautions
from weaklink.job.loads import build_loading
from weaklink.job.methods import build_criterion, build_strength, parameters_of
from weaklink.job.part import read_part
from weaklink.job.reader import JobFile, JobSource, read_job
from weaklink.reading import PathName
from weaklink.result import Result
from weaklink.summary import describe_inputs, summarise
from weaklink_adapters.files import require_writable_folder
from weaklink_core.assessment import Assessment, DomainName, Population
from weaklink_core.contours import contours
from weaklink_core.errors import located
from weaklink_core.loading.response import WorstBlock
from weaklink_core.loading.sites import gather_sites
from weaklink_core.work import Worker


def run(job: JobSource, out: PathName | None = None) -> Result:
    """Assess a job, given as the path of a TOML file or as a mapping of the same shape.

    Files are written only if `out` names a folder. Bad input raises `InputError`.

    >>> run("shaft.toml").failure_probability
    """
    return run_with(Worker(), read_job(job), None if out is None else Path(out))


def run_with(worker: Worker, job_file: JobFile, out: Path | None) -> Result:
    job = job_file.job
    if out is not None:
        require_writable_folder(out)
    with located(job_file.name):
        strength = build_strength(job.strength)
        criterion = build_criterion(job.criterion, strength)
    part = read_part(job_file)
    model, warnings = part.model, part.warnings
    with located(job_file.name):
        loading = build_loading(job, len(model.cases))
    domain: DomainName = job.strength.domain or ("surface" if job.strength.model == "lognormal" else "volume")
    if job.strength.domain is None:
        unit = "an area in mm^2" if domain == "surface" else "a volume in mm^3"
        warnings.append(f'[strength] has no `domain`: "{domain}" was taken, and `reference_size` as {unit}.')

    stresses = list(model.read_stress(loading.cases))
    warnings += [warning for stress in stresses for warning in stress.warnings]
    with located(model.sources[0]):
        names = [f"case {case + 1}" for case in loading.cases]
        sites = gather_sites(model.mesh, part.region.elements, stresses, names)
        del stresses
        response = WorstBlock(criterion, loading.blocks)
        population = Population(part.region, domain, strength, sites, response, worker)
        assessment = Assessment([population], part.symmetry)
        numbers = summarise(assessment, job.output.probabilities)
        fields = contours(assessment)
    warnings += cautions(part, response, population, numbers)

    resolved = job.model_dump(exclude_none=True)
    resolved["model"] |= {"units": part.units.name, "symmetry": part.symmetry}
    resolved["load"] = [table.model_dump(exclude_none=True) for table in loading.tables]
    resolved["criterion"] = {"name": job.criterion.name, **parameters_of(criterion)}
    resolved["strength"] = {"model": job.strength.model, "domain": domain, **parameters_of(strength)}
    inputs = [*([job_file.path] if job_file.path else []), *map(Path, model.sources)]
    summary = numbers | {
        "warnings": list(dict.fromkeys(warnings)),
        "left_out": dict(model.left_out),
        "job": resolved,
        "inputs": describe_inputs(inputs),
    }
    result = Result(summary, model, fields, assessment)
    if out is not None:
        result.write(out)
    return result
