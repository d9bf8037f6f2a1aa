# For `--software-deployment-method conda`. The versions follow pyproject.toml.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - defusedxml>=0.7
  - fonttools>=4.50
  - jinja2>=3.1
  - latex2mathml>=3.77
  - llvmlite>=0.50
  - matplotlib>=3.9
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=3.1
  - pandera>=0.24
  - pillow>=10.0
  - platformdirs>=4.0
  - psutil>=5.9
  - python-libsbml>=5.20
  - pyyaml>=6.0
  - scipy>=1.15
  - sympy>=1.13
