"""The pandera schemas of the result files, one module for each stage."""
