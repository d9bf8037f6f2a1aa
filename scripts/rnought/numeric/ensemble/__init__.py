"""Many runs of one model at once, in machine code. `engine.Ensemble` is the way in."""
