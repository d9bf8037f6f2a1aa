"""Global sensitivity and uncertainty: sample, evaluate, analyse. See docs/uncertainty.md."""
