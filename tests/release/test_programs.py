"""A program written against a release keeps working. Each release's interface.json says what it may have used."""

import json
import pkgutil
from pathlib import Path

import pytest

from cf_assets.definitions import defs
from cf_assets.runtime.selection import selected_assets
from tests.release import interface

RELEASES = sorted(Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda file: file.parent.name)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def accepts(now, before):
    """Whether every call that fitted the parameters `before` fits those of `now`, and means the same."""

    def by_position(parameters):
        stars = [i for i, text in enumerate(parameters) if text.startswith("*")]
        return [text.partition("=")[0] for text in parameters[: min(stars, default=None)]]

    def is_kept(text):
        return text in now or text == "*" or ("=" not in text and any(each.startswith(f"{text}=") for each in now))

    added = [text for text in now if text not in before and text[0] != "*"]
    return (
        by_position(now)[: len(by_position(before))] == by_position(before)
        and all(map(is_kept, before))
        and all("=" in text for text in added)
    )


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("a b=1 * c", True),
        ("a=0 b=1 d=2 * c e=3", True),
        ("a b=1 c=0", True),
        ("z b=1 * c", False),
        ("a d=2 b=1 * c", False),
        ("a b=2 * c", False),
        ("a b * c", False),
        ("a * b=1 c", False),
        ("a b=1 * c e", False),
        ("a b=1", False),
    ],
)
def test_a_signature_may_gain_optional_parameters_and_nothing_else(now, expected):
    assert accepts(now.split(), ["a", "b=1", "*", "c"]) == expected


def test_every_name_imports_from_its_old_path_and_takes_its_old_arguments(released):
    broken = []
    for module, names in released["python"].items():
        for name, calls in names.items():
            try:
                now = interface.calls_of(pkgutil.resolve_name(f"{module}:{name}"))
            except (ImportError, AttributeError) as error:
                broken.append(f"{module}.{name}: {error}")
                continue
            broken += [
                f"{module}.{name} {member}: {before} became {now.get(member, 'nothing')}"
                for member, before in calls.items()
                if member not in now or (before is not None and not accepts(now[member] or [], before))
            ]

    assert sum(map(len, released["python"].values())) > 1000
    assert broken == []


def made_optional(argument):
    """A required argument that may now be left out still takes every call that it took."""
    action, values, required = argument
    return [action, "?", False] if required and values is None else argument


def test_commands_keep_their_flags_and_require_no_new_one(released):
    now = interface.commands()

    for command, before in released["commands"].items():
        assert [name for name, was in before.items() if now[command].get(name) not in (was, made_optional(was))] == []
        assert [name for name, (*_, required) in now[command].items() if required and name not in before] == []


def test_every_setting_is_accepted_and_keeps_its_default(released):
    now = interface.settings()

    assert {name: now.get(name, "gone") for name in released["settings"]} == released["settings"]


def test_tables_keep_their_keys_columns_and_types(released):
    now = interface.tables()

    for name, before in released["tables"].items():
        assert now[name]["key"] == before["key"], name
        assert before["columns"].items() <= now[name]["columns"].items(), name


@pytest.mark.parametrize("kind", ["jobs", "checks", "automation"])
def test_dagster_keeps_its_jobs_with_their_assets_its_checks_and_its_automation(released, kind):
    now = interface.dagster_names()[kind]
    lost = {name: set(before) - set(now.get(name, ())) for name, before in released[kind].items()}

    assert {name: gone for name, gone in lost.items() if gone} == {}


def test_a_group_selects_the_assets_that_it_did_and_no_other_of_that_time(released):
    existed = {key for keys in released["groups"].values() for key in keys}
    # The first release grouped its assets by layer, and `group:` keeps that meaning. Later ones group them by subject.
    kind = "group" if "staging" in released["groups"] else "subject"

    for group, before in released["groups"].items():
        assert {key.to_user_string() for key in selected_assets(defs, f"{kind}:{group}")} & existed == set(before), (
            group
        )
