# For `--software-deployment-method conda`. The versions follow pyproject.toml.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - defusedxml>=0.7
  - jinja2>=3.1
  - latex2mathml>=3.77
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pandera>=0.24
  - python-libsbml>=5.20
  - pyyaml>=6.0
  - scipy>=1.15
  - sympy>=1.13
