"""One module for each part of a modelling paper. Each turns result files into blocks."""
