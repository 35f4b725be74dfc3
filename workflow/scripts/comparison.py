from pathlib import Path

from job import Job

from eepas_core.artefacts import read_json
from eepas_core.summary import comparison_row, write_comparison

with Job(snakemake) as job:
    fits, evaluations = (
        {Path(path).parent.name: read_json(path) for path in paths}
        for paths in (job.input.fits, job.input.evaluations)
    )
    rows = [comparison_row(name, fit, evaluations.get(name)) for name, fit in fits.items()]
    job.simulated = any(row["simulated"] for row in rows)
    job.write(job.output.record, {"studies": rows})
    write_comparison(rows, job.output.table)
