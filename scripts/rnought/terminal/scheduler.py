"""Snakemake's greedy scheduler, which gives an idle worker its own kind of job where there is one.

Drawing and computing each have a second of imports and other first costs, which a worker that
keeps to one of them pays only once. No worker waits while there is a job of either kind.
"""

from typing import Any

from snakemake.scheduling import greedy

from rnought.workers import WORKERS, draws

# Snakemake starts with the largest inputs. But figures wait for these jobs, or they are long.
_HEAD_START = {"simulate": 2} | dict.fromkeys(
    (
        *("analyse_uncertainty", "derive_stability", "find_equilibria", "simulate_starts"),
        *("draw_flow_diagram", "draw_dynamics", "draw_uncertainty", "draw_scenario"),
    ),
    1,
)


class Scheduler(greedy.Scheduler):
    def __post_init__(self) -> None:
        super().__post_init__()
        self.settings = greedy.SchedulerSettings()

    def job_reward(self, job: Any, input_sizes: Any) -> Any:
        priority, *sizes = super().job_reward(job, input_sizes)
        suits = draws(job.name) == WORKERS.only_drawers_idle()
        return priority, suits, _HEAD_START.get(job.name, 0), *sizes
