"""The manual's two lines for R's sf, which reads sites through the OGR driver."""

import os
from pathlib import Path

from checkout import ROOT, blocks_of, run

BUILD = Path(os.environ.get("VOROFIT", ROOT / "build" / "vorofit")).resolve().parent

QUESTION = """
raleigh <- sf::st_sfc(sf::st_point(c(-78.64, 35.78)), crs = 4326)
cat("\\n", sites$name[sf::st_nearest_feature(sf::st_transform(raleigh, sf::st_crs(sites)), sites)])
"""


def test_sf_reads_sites(tmp_path):
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    (example,) = blocks_of("reference/driver.md", "r")
    (tmp_path / "example.R").write_text(example + QUESTION)
    assert run("Rscript", "example.R", cwd=tmp_path).split()[-1] == "Wake"
