# conda build -c conda-forge --python 3.14 packaging/conda
{% set stated = load_file_regex(load_file="../../CMakeLists.txt", from_recipe_dir=True,
                                regex_pattern="project\\(vorofit VERSION ([0-9.]+)") %}

package:
  name: vorofit
  version: {{ stated.group(1) }}

source:
  path: ../..

build:
  number: 0
  skip: true  # [not linux]
  script:
    - cmake -B conda-build -G Ninja ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE=Release -DVOROFIT_TESTS=OFF
      -DCMAKE_INSTALL_PREFIX="${PREFIX}" -DCMAKE_INSTALL_LIBDIR=lib
    - cmake --build conda-build --parallel "${CPU_COUNT}"
    - cmake --install conda-build
    - '"${PYTHON}" -m pip install . --no-deps --no-build-isolation'

requirements:
  build:
    - {{ compiler("c") }}
    - {{ compiler("cxx") }}
    - cmake >=3.22
    - ninja
    - pkg-config
  host:
    - geopandas >=1.0  # so that PROJ and GDAL are versions that it can be installed with
    - geos
    - libgdal-core
    - proj
    - pip
    - python
    - scikit-build-core >=0.10
    - sqlite >=3.45  # an old one breaks GDAL
  run:
    - geopandas >=1.0
    - python
    - sqlite >=3.45

test:
  source_files:
    - sample_data
  imports:
    - vorofit
  commands:
    - vorofit sites.gpkg sample_data/walker/zones.shp
    - vorofit thiessen areas.gpkg sample_data/walker/wells.shp sample_data/walker/zones.shp
    - vorofit mesh mesh.gpkg sample_data/walker/zones.shp --size 500m
    - vorofit places.txt sample_data/countries.geojson --schema geonames --map name=name,cc=iso_a2 --tolerance 100m

about:
  summary: Points whose Voronoi diagram has every boundary of a polygon layer
  license: MIT
  license_file: LICENSE
