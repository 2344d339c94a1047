# From the checkout: conda env create -f envs/environment.yaml
# The versions come from constraints.txt, so that conda and `make` give the same packages.
name: dampheat
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable ..
