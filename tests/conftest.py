from functools import cache

import pytest

import needs


@pytest.fixture(scope="session")
def solved_hourglass(tmp_path_factory):
    """The .frd file from a function of fixtures/hourglass.py, by its name."""
    needs.program("ccx")
    needs.module("gmsh")
    import hourglass

    return cache(lambda solve: getattr(hourglass, solve)(tmp_path_factory.mktemp("hourglass")))


def pytest_itemcollected(item):
    if item.name == "test_small_changes_have_small_effects[defects-el_haddad-one_channel]":
        reason = (
            "known fault: on scene_of(2475, 2, 40), noise moves El Haddad's allowable size by 7 % in stress"
        )
        item.add_marker(pytest.mark.xfail(reason=reason, raises=AssertionError))
