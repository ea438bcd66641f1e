"""Each public name says what it returns, and has an example that runs."""

import doctest
import inspect

import pytest

import explorer
import solver_core
from explorer.files import readers
from explorer.notebook import app


def public(module):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from public(value)
        elif not (inspect.isclass(value) and issubclass(value, Warning)):
            yield pytest.param(value, id=name)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    app._SERVER.stop()


@pytest.mark.parametrize("value", [*public(solver_core), *public(explorer), *public(readers)])
def test_the_docstring_has_an_example_that_runs(value):
    assert inspect.isclass(value) or "Returns\n" in value.__doc__
    names = vars(inspect.getmodule(value)) | vars(solver_core)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(value, globs=names):
        runner.run(test)
    assert runner.tries
    assert not runner.failures
