"""Reports, built from result files alone: sections make a document, html and tex print it."""
