"""Exchanging models as SBML. docs/sbml.md says what is translated, and how."""
