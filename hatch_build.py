"""Put the workflow inside the wheel, so that `rnought run` works without a checkout."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class IncludeWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        for path in [root / "Snakefile", root / "workflow", *root.glob("scripts/*.py")]:
            inside = path.relative_to(root).as_posix()
            build_data["force_include"][str(path)] = f"rnought/_home/{inside}"
