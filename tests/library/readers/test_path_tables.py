"""Path systems given as tables."""

import pytest

from tests.library.readers.samples import read, refusal, warned, workbook

ELEMENTS = "id,capacity,transit,storage\nsource,3,1,\na,2,1,10\nb-1,1,2,\nt,,0,\n"
PATHS = {
    "arrows": "path\nsource > a > t\nsource -> b-1 -> t\n",
    "named": 'path,elements\nP1,"source, a, t"\nP2,"source, b-1, t"\n',
    "spaces": "id,path\nP1,source a t\nP2,source b-1 t\n",
    "a cell each": "path\nsource,a,t\nsource,b-1,t\n",
    "named, a cell each": "Path,1,2,3\nP1,source,a,t\nP2,source,b-1,t\n",
    "a row each": "path,element\n1,source\n1,a\n1,t\n2,source\n2,b-1\n2,t\n",
    "rows out of order": "path,order,element\n1,3,t\n2,1,source\n1,1,source\n2,2,b-1\n1,2,a\n2,10,t\n",
}


@pytest.mark.parametrize("form", PATHS)
def test_every_form_gives_the_same_system(form):
    network = read({"paths.csv": PATHS[form], "elements.csv": ELEMENTS})
    assert network.paths == ((0, 1, 3), (0, 2, 3))
    assert (network.units, network.elements.capacity[1], network.elements.storage[1]) == ("steps", 2, 10)
    assert "read as steps" in warned(network)


def test_a_workbook_in_the_papers_letters():
    book = workbook(
        Paths=[["path"], ["s-t"]], Elements=[["element", "u", "τ (min)", "v"], ["s", 900, 2], ["t"]]
    )
    network = read({"system.xlsx": book})
    assert (network.units, network.paths, network.elements.transit[0]) == ("seconds", ((0, 1),), 120)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (
            "path\nsource > a > t\nsourse > t\n",
            "row 3: 'sourse' is not among the elements; did you mean 'source'",
        ),
        ("path\nsource > a > source\n", "row 2: a path may pass 'source' only once"),
        ("path\nsource\n", "row 2: a path needs at least two elements"),
        ("path,order,element\n1,1,source\n1,1,t\n", "row 3, column 'order'"),
    ],
)
def test_faults(paths, message):
    assert message in refusal({"paths.csv": paths, "elements.csv": ELEMENTS})


def test_paths_need_their_elements():
    assert "table of elements" in refusal(PATHS["arrows"])
