import gc


def pytest_collection_finish():
    """The modules of the whole suite stay, so the garbage collector need not visit them again."""
    gc.freeze()
