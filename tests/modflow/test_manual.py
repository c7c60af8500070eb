"""The examples of docs/mesh.md run, one after another, and do what the text says.

With VOROFIT_PICTURES=FOLDER it also keeps their pictures.
"""

import os
from pathlib import Path

import matplotlib
import numpy as np
from checkout import ROOT, blocks_of
from PIL import Image


def test_from_shapefiles_to_heads(shell):
    matplotlib.use("agg")
    Path("sample_data").symlink_to(ROOT / "sample_data")
    shell("".join(blocks_of("mesh.md", "sh")))
    names = {}
    for example in blocks_of("mesh.md", "python"):
        exec(example, names)

    cells, heads, model = names["cells"], names["heads"], names["model"]
    assert np.allclose(model.modelgrid.xcellcenters, cells["site_x"], rtol=0, atol=1e-3)
    assert len(names["wells"]) == 10 and np.all((heads > 0) & (heads < 200))
    flows = names["model"].output.list().get_incremental()
    assert np.allclose(flows["RCHA_IN"], names["recharge"] * cells["cell_area"].sum(), rtol=1e-4)
    assert flows["WEL_OUT"] == 10 * names["pumping"] and abs(flows["PERCENT_DISCREPANCY"]) < 0.01
    if folder := os.environ.get("VOROFIT_PICTURES"):
        shell("rsvg-convert mesh.svg -o quality.png")
        for name in ("quality", "heads"):
            picture = (
                Image.open(f"{name}.png").convert("RGB").quantize(255, Image.Quantize.FASTOCTREE)
            )
            picture.save(Path(folder, f"mesh-{name}.png"), optimize=True)
