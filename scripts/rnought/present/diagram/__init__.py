"""The flow diagram: arrows from the terms, then rows, a layout and the drawing."""
