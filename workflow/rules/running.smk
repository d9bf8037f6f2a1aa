# How a run begins and ends.

import time

STARTED = time.time()

if workflow.is_main_process and workflow.dag_settings is not None:
    run_path(str(HOME / "workflow" / "resume.py"))["release_abandoned_locks"](Path(".snakemake"))
    # What --rerun-incomplete does. A profile cannot say it for the Snakefile at the top level.
    workflow.dag_settings.force_incomplete = True


onsuccess:
    if {"all", "core"} & {job.rule.name for job in workflow.dag.targetjobs}:
        print("\n" + Path("results/summary.txt").read_text(encoding="utf-8"), flush=True)


onerror:
    print(STUDY["failures"](STARTED), file=sys.stderr)
