"""Which of a paper's printed results follow from its equations, and why the others do not."""
