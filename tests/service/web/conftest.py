import json

import pytest
from jinja2 import FileSystemBytecodeCache

from tests.data import ROOT
from tests.service.web.visitor import Visitor


@pytest.fixture(scope="session")
def compiled_templates(tmp_path_factory):
    return FileSystemBytecodeCache(tmp_path_factory.mktemp("templates"))


@pytest.fixture
def visitor(app, client, work, compiled_templates):
    # Each test has its own application, which would compile every template again.
    app.jinja_env.bytecode_cache = compiled_templates
    return Visitor(client, work)


@pytest.fixture
def harbour():
    return json.loads((ROOT / "examples" / "harbour.json").read_text())
