# The environment that `--sdm conda` gives every job. It also serves to work in; from a checkout:
#   conda env create --file envs/environment.yaml && conda activate eepas && pip install --no-deps .
name: eepas
channels: [conda-forge]
dependencies:
  - python=3.11
  - cartopy>=0.24
  - charset-normalizer>=3.3
  - contourpy>=1.2
  - filelock>=3.15
  - jinja2>=3.1
  - joblib>=1.4
  - markupsafe>=2.1
  - matplotlib-base>=3.9
  - netcdf4>=1.7
  - numba>=0.61
  - numpy>=2.0
  - pandas>=3.0
  - pillow>=10
  - platformdirs>=4
  - pyarrow>=17
  - pycsep>=0.8
  - pydantic>=2.12
  - pygments>=2.17
  - pyogrio>=0.10
  - pyproj>=3.6
  - python-calamine>=0.4
  - python-dateutil>=2.8
  - pyyaml>=6
  - rasterio>=1.4
  - requests>=2.31
  - scipy>=1.15
  - shapely>=2.0.4
  - tabulate>=0.9
  - threadpoolctl>=3.5
  - tzdata
  - urllib3>=2.6.3
  - xarray>=2025.1.2
  - pip
  - pip: # not on conda-forge
      - seismostats>=1.0.1
      - snakemake>=9.27
