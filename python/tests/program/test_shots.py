from pathlib import Path

import pytest

from undula import load


def stamps():
    return {file.name: file.stat().st_ino for file in Path().iterdir()}


def test_each_shot_has_its_own_files_and_source(undula):
    assert "shot 2 of 2: " in undula()
    assert sorted(stamps()) == ["a-0001.h5", "a-0001.line.sgy", "a-0002.h5", "a-0002.line.sgy", "a.toml"]
    second = load("a-0002.h5")
    assert second.sources.tolist() == [source["position"] for source in second.case["source"]] == [[330, -170.5]]
    assert second.attributes["shot"] == 2


def test_a_complete_survey_needs_no_set_up(undula, monkeypatch):
    with_gmsh = ["solver.method=fem", "solver.size=50"]
    undula(settings=with_gmsh)
    before = stamps()
    monkeypatch.setenv("PATH", "")  # so that there is no Gmsh
    assert "all 2 shots are complete" in undula(settings=with_gmsh)
    assert stamps() == before
    assert "needs Gmsh" in undula(settings=[*with_gmsh, "layer.0.vp=1501"], status=2)


def test_only_what_is_missing_or_outdated_is_made_again(undula):
    undula(settings=["layer.0.vp=1600"])
    outdated = Path("a-0001.line.sgy").read_bytes()
    assert "skipping" not in undula()
    gather, before = Path("a-0001.line.sgy").read_bytes(), stamps()
    for spoiled in (outdated, gather[:-1], b""):
        Path("a-0001.line.sgy").write_bytes(spoiled)
        Path("a-0002.h5").write_bytes(Path("a-0002.h5").read_bytes()[:-100])
        assert "skipping 1 of 2 shots" in undula()
        assert Path("a-0001.line.sgy").read_bytes() == gather
        assert stamps()["a-0001.h5"] == before["a-0001.h5"]
        assert load("a-0002.h5").attributes["shot"] == 2


@pytest.mark.parametrize("name", ["a-0002.h5", "a-0001.line.sgy"])
def test_a_users_file_is_never_replaced(undula, name):
    Path(name).write_text("150 -90\n")
    assert "would replace the input" in undula(settings=[f"receivers.0={{name='line', file='{name}'}}"], status=2)
    assert f"is kept as {name}.kept-1" in undula()
    assert Path(f"{name}.kept-1").read_text() == "150 -90\n"


def test_verify_says_whether_the_tolerance_holds(undula):
    assert "the tolerance of 0.01 holds" in undula(command="verify")
    coarse = undula("--shot", "2", command="verify", settings=["solver.space_order=2", "solver.size=15"], status=1)
    assert "verifying shot 2 of 2" in coarse
    assert "does not hold" in coarse
    assert "choose one from 1 to 2" in undula("--shot", "3", command="verify", status=2)
    assert list(stamps()) == ["a.toml"]


def test_shots_side_by_side_have_the_bits_of_one_after_the_other(undula, monkeypatch):
    # They run so only if the first one steps for longer than it took to set up, which spinning threads would delay.
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    line = [
        "solver.method=fem",
        "time.end=15",
        "source=[{from=[60, -110], to=[330, -110], count=9, frequency=10}]",
        "receivers.0={name='line', positions=[[-50, -200], [40, -200]], relative_to='source'}",
        "solver.error_check=false",
    ]
    assert "side by side" not in undula("-o", "one.h5", "--threads", "1", settings=line)
    assert "shots run side by side" in undula("-o", "two.h5", "--threads", "2", settings=line)
    for shot in range(1, 10):
        one, two = (load(f"{name}-{shot:04}.h5").receivers["line"].quantities["pressure"] for name in ("one", "two"))
        assert two.values.any()
        assert two.values.tolist() == one.values.tolist()
