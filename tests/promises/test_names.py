"""Programs written against a release keep working: its commands and its Python names."""

import json
from pathlib import Path

import pytest
from pytest import approx

import observing
import weaklink
from promises.comparing import differences
from promises.records import RECORDS, each, each_release


@each("commands")
def test_a_command_takes_its_arguments_and_flags(release, name, recorded):
    now, count = observing.usage(name), len(recorded["arguments"])
    assert set(recorded["commands"]) <= set(now["commands"])
    assert len(now["arguments"]) >= count
    assert sum(one["required"] for one in now["arguments"]) <= sum(
        one["required"] for one in recorded["arguments"]
    )
    for flag, was in recorded["flags"].items():
        assert now["flags"][flag]["takes_value"] == was["takes_value"], flag
    assert required_flags(now) <= required_flags(recorded)


def required_flags(usage):
    return {flag for flag, how in usage["flags"].items() if how["required"]}


@each("command_lines")
def test_a_command_prints_its_json(release, name, recorded):
    found = json.loads(observing.command(f"{recorded['line']} --json"))
    assert differences(name, observing.portable(recorded["gives"]), observing.portable(found)) == []


@each_release
def test_the_examples_keep_their_names(release):
    assert set(RECORDS[release]["examples"]) <= set(observing.command("examples").split())


@each_release
def test_each_host_is_known(release):
    for host in RECORDS[release]["plugin_hosts"]:
        assert observing.command(f"plugin install {host} --into plugins/{host}").strip()


@each_release
def test_bad_input_ends_with_status_2(release):
    done = observing.started("run absent.toml --json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "absent.toml" in done.stderr


def test_the_version_is_printed():
    assert weaklink.__version__ in observing.command("--version")


@each_release
def test_the_python_names_remain(release):
    assert [name for name in RECORDS[release]["names"] if not hasattr(weaklink, name)] == []
    assert set(RECORDS[release]["names"]) <= set(weaklink.__all__)
    assert issubclass(weaklink.InputError, ValueError)
    with pytest.raises(weaklink.InputError):
        weaklink.run(Path("absent.toml"))


@each("signatures")
def test_a_function_takes_its_arguments(release, name, recorded):
    now = observing.signature(name)
    places = {parameter["name"]: place for place, parameter in enumerate(now)}
    for place, was in enumerate(recorded):
        parameter = now[places.pop(was["name"])]
        assert parameter["kind"] in (was["kind"], "POSITIONAL_OR_KEYWORD")
        assert was["kind"] == "KEYWORD_ONLY" or now[place] is parameter
        assert "default" not in was or parameter["default"] == was["default"]
    added = [now[place] for place in places.values()]
    assert [one for one in added if "default" not in one and not one["kind"].startswith("VAR_")] == []


@each("calls")
def test_a_function_returns_what_it_did(release, name, recorded):
    assert differences(name, recorded["gives"], observing.of_call(*recorded["call"])) == []


@each("units")
def test_units_keep_their_meaning(release, name, recorded):
    assert observing.of_units(name) == approx(recorded, rel=1e-5)
