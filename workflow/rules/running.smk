# How a run begins and ends.

import time

STARTED = time.time()

if workflow.is_main_process:
    RESUME = run_path(str(HOME / "workflow" / "resume.py"))
    RESUME["clear_up_killed_runs"](Path(".snakemake"))


onstart:
    if workflow.is_main_process and workflow.local_exec:
        STAGES["preloaded"] = STAGES["preload"](HOME)


onsuccess:
    if {"all", "everything", "core"} & {job.rule.name for job in workflow.dag.targetjobs}:
        print(flush=True)
        print(Path("results/summary.txt").read_text(encoding="utf-8"), flush=True)


onerror:
    print(STUDY["failures"](STARTED), file=sys.stderr)
