# How a run begins and ends. This comes after the stages, as it completes each of them.

import time

STARTED = time.time()
SCRIPTED = [each for each in workflow.rules if "script" in each.params.keys()]
# rnought's own terminal says how a run ended.
SPEAKS = "rnought" not in workflow.output_settings.log_handler_settings

for each in SCRIPTED:
    FRESHNESS["watch"](each, getattr(rules, each.name), start_job, workflow.is_main_process)
    # Mistakes in the files and R0 are what a user waits for.
    if each.name in ("ingest", "derive_r0", "evaluate_r0"):
        each.priority = 1

if workflow.is_main_process:
    with STUDY["explaining_refusals"]():
        RESUME = run_path(str(HOME / "workflow" / "resume.py"))
        RESUME["clear_up_killed_runs"](Path(".snakemake"))
        FRESHNESS["settle_times"](Path("results"))


onstart:
    if workflow.is_main_process and workflow.local_exec:
        LOCAL = run_path(str(HOME / "workflow" / "local.py"))
        LOCAL["use_workers"](SCRIPTED, HOME, STAGES["library_of"](HOME))


onsuccess:
    if SPEAKS and {"all", "everything", "core"} & {
        job.rule.name for job in workflow.dag.targetjobs
    }:
        print(flush=True)
        print(Path("results/summary.txt").read_text(encoding="utf-8"), flush=True)


onerror:
    if SPEAKS:
        print(STUDY["failures"](STARTED), file=sys.stderr)
