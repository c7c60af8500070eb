"""The examples of docs/reference/python.md run, one after another, and do what the text says."""

import warnings

import pytest
from checkout import ROOT, blocks_of

import vorofit


def test_the_examples(tmp_path, monkeypatch, capsys):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {}
    with warnings.catch_warnings():
        for example in blocks_of("reference/python.md", "python"):
            exec(example, names)

    assert names["found"]["name"].tolist() == ["Wake", "Buncombe"]
    assert names["found"]["town"].tolist() == ["Cary", "Asheville"]
    assert names["cells"].area.sum() == pytest.approx(names["counties"].area.sum(), rel=1e-6)
    assert names["model"].modelgrid.ncpl == len(names["mesh"].cells)
    raleigh = names["towns"].to_crs(32119).geometry[0]
    assert names["model"].modelgrid.intersect(raleigh.x, raleigh.y) in set(names["wells"])
    assert vorofit.report(names["sites"])["points"]["kept"] == 3
    assert "raise max_sites" in capsys.readouterr().out
